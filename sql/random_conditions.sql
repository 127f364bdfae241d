-- Seeded conditions give the same answers as the same WHERE in a view, with and without workers and the sieve.
SELECT setseed(0.27);
\getenv source PG_ABS_SRCDIR
\set same_as_where :source /test/same_as_where.sql
\set ECHO none
\i :same_as_where
\set ECHO all
CREATE SCHEMA picked;
SET search_path = picked, public;

-- Tables whose stored tuples are just their rows, with indexes and without, and one that has dropped a column
CREATE TABLE plain WITH (parallel_workers = 2) AS TABLE seeded_rows;
CREATE TABLE indexed WITH (parallel_workers = 2) AS TABLE plain;
CREATE INDEX ON indexed (id);
CREATE INDEX ON indexed (n);
CREATE TABLE altered WITH (parallel_workers = 2) AS SELECT 0 AS gone, * FROM plain;
ALTER TABLE altered DROP gone;

-- Partitions with unlike column orders
CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (id);
CREATE TABLE early PARTITION OF parted FOR VALUES FROM (0) TO (3000) WITH (parallel_workers = 2);
CREATE TABLE late (d date, b boolean, t text, n numeric, y int, x int, g int, id int);
ALTER TABLE parted ATTACH PARTITION late DEFAULT;
INSERT INTO parted TABLE plain;

-- Views: one that filters, one that computes behind a barrier, and one that is not simple
CREATE VIEW filtered AS SELECT * FROM plain WHERE id % 7 > 0;
CREATE VIEW computed WITH (security_barrier) AS SELECT d, NOT b AS b, t COLLATE "C", -n AS n, y + 1 AS y, x, g, id FROM parted WHERE id > 5;
CREATE VIEW united AS SELECT * FROM plain WHERE id < 3000 UNION ALL SELECT id, g, x, y, n, t, b, d FROM late;
ANALYZE plain, indexed, altered, parted;

SELECT relation, c.* FROM unnest('{plain,indexed,altered,parted,filtered,computed,united}'::regclass[]) relation, pg_temp.compare(relation, 10) c;

SET client_min_messages = warning;
DROP SCHEMA picked CASCADE;
