-- New breaks are what their definition says, however the rows are read.
SELECT setseed(0.29);
\getenv source PG_ABS_SRCDIR
\set new_breaks :source /test/new_breaks.sql
\set ECHO none
\i :new_breaks
\set ECHO all

CREATE TABLE bare (LIKE source);
CREATE TABLE indexed (LIKE source, PRIMARY KEY (id));
CREATE INDEX ON indexed (g, x);
CREATE INDEX ON indexed (name, label);
CREATE INDEX ON indexed (x);
CREATE VIEW bare_view AS SELECT id, g, name, x + 0 AS x, label, y, finish, e FROM bare WHERE id > 0;
CREATE VIEW indexed_view AS SELECT * FROM indexed WHERE id > 0;
CREATE VIEW joined AS SELECT i.* FROM indexed i JOIN bare USING (id);
CREATE TABLE parted (LIKE indexed INCLUDING ALL) PARTITION BY RANGE (id);
CREATE TABLE parted_old PARTITION OF parted FOR VALUES FROM (0) TO (40);
CREATE TABLE parted_new (e int, finish int, y numeric, label text, x int, name text, g int, id int NOT NULL);
ALTER TABLE parted ATTACH PARTITION parted_new DEFAULT;

-- Small tables, in which any probe is cheap; and then larger ones, of which "bare" is sieved, with a worker.
CREATE TEMP TABLE trial AS SELECT * FROM pg_temp.compare('{bare,indexed,parted}', '{bare,indexed,bare_view,indexed_view,joined,parted}', 25, 60);
ALTER TABLE bare SET (parallel_workers = 1);
INSERT INTO trial SELECT * FROM pg_temp.compare('{bare,indexed}', '{bare,indexed,bare_view}', 3, 5000);
SELECT status, count(*) >= 100 AS often, count(*) FILTER (WHERE wrong) AS wrong FROM trial GROUP BY status ORDER BY status;

-- With default settings, a check reads little more than the new rows if there are indexes to find them and their predecessors.
TRUNCATE indexed;
INSERT INTO indexed SELECT i, i % 10, 'g' || i % 10, i / 10, to_char(i / 10, '0000'), i, i / 10 + 1 FROM generate_series(1, 30000) i;
VACUUM ANALYZE indexed;
CREATE FUNCTION pg_temp.rows_read(relation regclass, lhs text, partition_by text, new_rows text, OUT status text, OUT reads text) LANGUAGE plpgsql AS $$
DECLARE
	before bigint := seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relid = 'indexed'::regclass;
BEGIN
	status := (eod_check(relation, lhs, 'y', NULL, partition_by, '~', new_rows)).status;
	SELECT CASE WHEN seq_tup_read + idx_tup_fetch - before < 2000 THEN 'few' WHEN seq_tup_read + idx_tup_fetch - before BETWEEN 30000 AND 31000 THEN 'all once' END
	INTO reads FROM pg_stat_xact_user_tables WHERE relid = 'indexed'::regclass;
END $$;
RESET eod.sieve;
SELECT q.*, r.* FROM (VALUES ('indexed', 'x', 'g', 'id > 29900'), ('indexed_view', 'x', 'g', 'id > 29900'), ('indexed', 'label', 'name', 'id > 29900'),
	('indexed', 'x', NULL, 'id > 29900'), ('indexed', 'x', 'g', 'id > 100'), ('indexed', 'x', 'g', 'y > 29900'), ('indexed', 'finish', 'g', 'id > 29900'),
	('indexed', 'x', 'name', 'id > 29900')) q (relation, lhs, partition_by, new_rows), pg_temp.rows_read(relation::regclass, lhs, partition_by, new_rows) r;

-- A new group has no predecessor, which an index on X alone could only tell by reading all rows.
INSERT INTO indexed SELECT 30000 + i, 10 + i, 'h' || i, 3001, '3001', 1, 1 FROM generate_series(1, 10) i;
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'g', 'id > 29900');
DROP INDEX indexed_g_x_idx;
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'g', 'id > 29900');

-- Nor will an index on the groups alone do, or one that has them after X.
DROP INDEX indexed_x_idx;
CREATE INDEX ON indexed (g);
CREATE INDEX ON indexed (x, g);
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'g', 'id > 29900');

-- The query for new rows names types and collations, of which the caller may have no right to name some.
CREATE SCHEMA hidden;
CREATE COLLATION hidden.bytes FROM "C";
CREATE TYPE colour AS ENUM ('red');
CREATE DOMAIN paint AS colour;
CREATE DOMAIN code AS char(3);
CREATE TABLE typed (p paint, c code, t text COLLATE hidden.bytes, x int, y int);
INSERT INTO typed VALUES ('red', 'ab', 'a', 1, 5), ('red', 'ab', 'a', 2, 4), ('red', 'ac', 'b', 3, 9);
CREATE ROLE regress_eod_stranger;
GRANT SELECT ON typed TO regress_eod_stranger;
SET ROLE regress_eod_stranger;
SET eod.sieve = on;
SELECT g, status, rows_checked, breaks FROM unnest('{p,c,t}'::text[]) g, eod_check('typed', 'x', 'y', NULL, g, new_rows => 'x > 1');
RESET ROLE;
DROP TABLE typed;
DROP TYPE paint, code, colour;
DROP SCHEMA hidden CASCADE;
DROP ROLE regress_eod_stranger;
DROP TABLE bare, indexed, parted CASCADE;
