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

-- An index that starts with X serves a few groups, but not many.  Nor does one on the groups alone serve.
DROP INDEX indexed_g_x_idx, indexed_x_idx, indexed_name_label_idx;
CREATE INDEX ON indexed (g);
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'g', 'id > 29900');
CREATE INDEX ON indexed (x);
DROP INDEX indexed_g_idx;
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'g', 'id > 29900');
SELECT * FROM pg_temp.rows_read('indexed', 'x', 'label', 'id > 29900');
DROP TABLE bare, indexed, parted CASCADE;
