-- What PostgreSQL 18 added: virtual generated columns, and one more builtin collation.
SELECT setseed(0.1);
SELECT brute.collates_alike('pg_unicode_fast', brute.strings(400));

-- A virtual column is NULL in the stored tuple, whatever its value
CREATE TABLE derived (x int, raw int, y int GENERATED ALWAYS AS (raw * 2) VIRTUAL,
	e int GENERATED ALWAYS AS (nullif(raw, 9)) VIRTUAL);
INSERT INTO derived VALUES (1, 1), (2, 9), (3, 3), (4, 4), (5, NULL);
SELECT status, added, rows_total, rows_checked, rows_kept, witness FROM eod_validate('derived', 'x', 'y');
SELECT eod_holds('derived', 'x', 'raw', 'e');
SELECT * FROM eod_outliers('derived', 'x', 'y');
SELECT * FROM eod_discover('derived', 'x, y');
SELECT eod_add_constraint('derived', 'x', 'y', 'e');
DROP TABLE derived;
