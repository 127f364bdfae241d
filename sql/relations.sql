-- Every kind of relation gives the same answer: add n, and keep 3 of 4 rows.
CREATE TABLE base (id int PRIMARY KEY, x int, y int, m int, n int);
INSERT INTO base VALUES (1, 1, 1, NULL, 0), (2, 2, 9, NULL, NULL), (3, 3, 3, 0, 0),
	(4, 4, 4, 0, 0), (5, NULL, 0, 0, 0);
CREATE VIEW a_view AS TABLE base;
CREATE MATERIALIZED VIEW a_matview AS TABLE base;
CREATE TEMP TABLE a_temp AS TABLE base;

CREATE TABLE a_parent (LIKE base);
CREATE TABLE a_child (extra text, n int, y int);
ALTER TABLE a_child ADD id int NOT NULL, ADD x int, ADD m int, INHERIT a_parent;
INSERT INTO a_parent SELECT * FROM base WHERE id <> 2;
INSERT INTO a_child (id, x, y, m, n) SELECT * FROM base WHERE id = 2;

CREATE TABLE a_parted (LIKE base) PARTITION BY RANGE (id);
CREATE TABLE a_low PARTITION OF a_parted FOR VALUES FROM (1) TO (3) PARTITION BY LIST (id);
CREATE TABLE a_lowest PARTITION OF a_low DEFAULT;
CREATE TABLE a_high PARTITION OF a_parted DEFAULT;
INSERT INTO a_parted TABLE base;

CREATE TABLE a_dropped (gone text, id int, x int, also_gone int, y int, m int, n int);
INSERT INTO a_dropped (id, x, y, m, n) TABLE base;
ALTER TABLE a_dropped DROP gone, DROP also_gone;

-- Stored tuples that are shorter than the table
CREATE TABLE a_defaulted AS SELECT id, x, y, m FROM base;
ALTER TABLE a_defaulted ADD n int DEFAULT 0;
UPDATE a_defaulted SET n = NULL WHERE id = 2;
CREATE TABLE a_widened AS SELECT id, x, y, m FROM base;
ALTER TABLE a_widened ADD n int;
UPDATE a_widened SET n = 0 WHERE id <> 2;

SELECT t, added, rows_total, rows_checked, rows_kept, witness
FROM unnest('{base,a_view,a_matview,a_temp,a_parent,a_parted,a_dropped,a_defaulted,a_widened}'::regclass[]) t,
	eod_validate(t, 'x', 'y');
SELECT t, o.* FROM unnest('{a_view,a_matview,a_parent,a_parted,a_dropped,a_widened}'::regclass[]) t,
	eod_outliers(t, 'x', 'y') o;

-- A partitioned table without partitions, and a catalog
CREATE TABLE a_hollow (x int) PARTITION BY LIST (x);
SELECT status, rows_total FROM eod_validate('a_hollow', 'x', 'x');
SELECT eod_holds('pg_class', 'oid', 'relname', op => '=');

-- A view is read once, whatever the verdict
CREATE SEQUENCE calls;
CREATE VIEW a_volatile AS SELECT nextval('calls') AS x, y * 1e300 AS y, n FROM base WHERE id < 5;
SELECT status, witness -> 0 -> 'x' AS x, currval('calls') FROM eod_validate('a_volatile', 'x', 'y');

-- A table is read at most twice, even if a numeric outgrows its key halfway
CREATE TABLE a_numeric AS SELECT i AS x, i + CASE i WHEN 100 THEN 1e-50 WHEN 150 THEN -9 ELSE 0 END AS y FROM generate_series(1, 200) i;
BEGIN;
SELECT status FROM eod_validate('a_numeric', 'x', 'y');
SELECT pg_stat_get_xact_numscans('a_numeric'::regclass) AS readings;
COMMIT;

-- A hopeless dependency stops the reading early, even if it turns hopeless late
CREATE VIEW a_long AS SELECT nextval('calls') AS x, i % 7 AS y, CASE WHEN i < 100000 THEN i ELSE -i END AS z
FROM generate_series(1, 1000000) i;
ALTER SEQUENCE calls RESTART;
SELECT status, currval('calls') < 1000 AS early FROM eod_validate('a_long', 'x', 'y');
ALTER SEQUENCE calls RESTART;
SELECT status, currval('calls') < 600000 AS early FROM eod_validate('a_long', 'x', 'z');

-- Calls nest, and see the transaction's own changes
CREATE VIEW a_nested AS SELECT id AS x, (eod_validate('base', 'x', 'y')).rows_kept + id AS y FROM base;
SELECT status, rows_total FROM eod_validate('a_nested', 'x', 'y');
BEGIN;
DELETE FROM base WHERE id = 2;
SET TRANSACTION READ ONLY;
SELECT eod_holds('base', 'x', 'y'), eod_assert('base', 'x', 'y');
ROLLBACK;

-- A view that asks about itself runs out of stack, not over it
CREATE VIEW a_loop AS SELECT true AS x;
CREATE OR REPLACE VIEW a_loop AS SELECT eod_holds('a_loop'::text, 'x', 'x') AS x;
SELECT sqlstate_of('TABLE a_loop');

-- 1,600 nullable columns; only the last one mends it
SELECT format('CREATE TABLE a_wide (%s)', string_agg(format('c%s int2', i), ', ')) AS create_wide
FROM generate_series(1, 1600) i \gset
:create_wide;
SELECT format('INSERT INTO a_wide VALUES %s', string_agg(format('(%s, %s%s, %s)', x, y, repeat(', 0', 1597), last), ', ')) AS fill_wide
FROM (VALUES (1, 1, '0'), (2, 9, 'NULL'), (3, 3, '0')) v (x, y, last) \gset
:fill_wide;
CREATE VIEW a_wide_view AS TABLE a_wide;
SELECT t, added, rows_kept, (SELECT count(*) FROM eod_outliers(t, 'c1', 'c2'), jsonb_each(row_data)) AS shown,
	eod_holds(t, every, every) AS all_columns
FROM unnest('{a_wide,a_wide_view}'::regclass[]) t, eod_validate(t, 'c1', 'c2'),
	(SELECT array_agg('c' || i) AS every FROM generate_series(1, 1600) i) s;

-- A stored tuple that ends a whole word of columns early
CREATE TABLE a_grown AS SELECT * FROM (VALUES (1, 1), (2, 9), (3, 3)) v (x, y);
SELECT 'ALTER TABLE a_grown ' || string_agg(format('ADD c%s int', i), ', ') AS grow FROM generate_series(1, 70) i \gset
:grow;
UPDATE a_grown SET c70 = 0 WHERE x <> 2;
SELECT added, rows_kept FROM eod_validate('a_grown', 'x', 'y');

SET client_min_messages = warning;
DROP TABLE base, a_parent, a_parted, a_dropped, a_defaulted, a_widened, a_hollow, a_wide, a_grown, a_numeric CASCADE;
DROP VIEW a_loop;
DROP SEQUENCE calls CASCADE;
