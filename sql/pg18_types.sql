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
SELECT rows_total, rows_checked, eod_holds('derived', 'x', 'raw', 'y < 18') FROM eod_measure('derived', 'x', 'raw', 'y < 18');
SELECT eod_add_constraint('derived', 'x', 'raw', 'y < 18');
DROP TABLE derived;

-- A NOT NULL that was not validated does not keep NULLs out of an index
CREATE TABLE late (x int NOT NULL, y int);
INSERT INTO late VALUES (1, NULL), (2, 2);
ALTER TABLE late ADD NOT NULL y NOT VALID;
CREATE INDEX ON late (x, y);
SELECT eod_add_constraint('late', 'x', 'y', name => 'c');
SELECT pg_get_indexdef('c_idx'::regclass);
INSERT INTO late VALUES (0, 3);
DROP TABLE late;
