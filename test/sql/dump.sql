-- Constraints and views survive dumps and a restart.
CREATE DATABASE original;
CREATE DATABASE whole;
CREATE DATABASE one_table;
\connect original
SET client_min_messages = warning;
CREATE SCHEMA "my eod";
CREATE EXTENSION eod SCHEMA "my eod";
ALTER DATABASE original SET search_path = public, "my eod";
ALTER DATABASE whole SET search_path = public, "my eod";
ALTER DATABASE one_table SET search_path = public, "my eod";
SET search_path = public, "my eod";
CREATE TYPE nothing AS (a int);
CREATE TABLE t (gone int, g int, "X" text, y int, e int);
ALTER TABLE t DROP gone;
INSERT INTO t VALUES (1, 'B', 2, 0), (1, 'a', 1, 0), (1, 'c', 7, NULL);
CREATE TABLE p (x int, y int, e nothing) PARTITION BY LIST (x);
CREATE TABLE p1 PARTITION OF p FOR VALUES IN (1);
CREATE TABLE p2 PARTITION OF p DEFAULT;
INSERT INTO p VALUES (1, 1, '()');
SELECT eod_add_constraint('t', 'X COLLATE "POSIX"', 'y DESC', 'e', 'g', '<', 'c', true),
	eod_add_constraint('p', 'x', 'y', 'e', name => 'd');
CREATE VIEW verdict AS SELECT status FROM eod_validate('t', ARRAY['X'], 'y', '"g", e');
CREATE FUNCTION half(int) RETURNS int LANGUAGE sql IMMUTABLE RETURN $1 / 2;
CREATE VIEW large AS SELECT half(x) AS x, y::text COLLATE "POSIX" FROM p WHERE y IN (70, 100) AND x BETWEEN 10 AND 99;
SELECT eod_add_constraint('large', 'x', 'y', name => 'e') FROM (SELECT set_config('client_min_messages', 'error', true)) s;
DROP VIEW large;
CREATE TABLE r (g int, at timestamptz, y int);
INSERT INTO r VALUES (NULL, '2025-01-01 00:00+00', 0);
SET intervalstyle = sql_standard;
SELECT eod_add_constraint('r', 'at', 'y', partition_by => 'g NULLS NOT DISTINCT', op => 'step BETWEEN 0 AND 23 PER 1 day -1 hour', name => 'f');
CREATE TABLE s (x int, y int, at timestamptz, day date, note varchar(9));
SET datestyle = 'sql, dmy';
SET timezone = 'America/Lima';
SELECT eod_add_constraint('s', 'x', 'y', $$at >= '01/02/2025', day NOT BETWEEN '2025-04-03' AND '2025-04-05', EXCEPT note IN ('it''s', 'a\b')$$, name => 'g');
CREATE TABLE late (x int NOT NULL, y int NOT NULL, z int NOT NULL);
INSERT INTO late VALUES (1, 1, 2), (2, 2, 1);
CREATE INDEX ON late (x, y);
CREATE INDEX ON late (x, z);
SELECT eod_add_constraint_not_valid('late', 'x', 'y', name => 'h'), eod_add_constraint_not_valid('late', 'x', 'z', name => 'i');
COMMENT ON TRIGGER h ON late IS 'A comment of the user''s';
SELECT eod_validate_constraint('late', 'h');
ALTER DATABASE whole SET intervalstyle = iso_8601;
ALTER DATABASE whole SET datestyle = 'german, dmy';
ALTER DATABASE whole SET timezone = 'Asia/Tokyo';

\! pg_dump -Fc original | pg_restore -d whole
\connect whole
SELECT * FROM eod_constraint_details ORDER BY name;
SELECT name, eod_constraint_def(relation, name) FROM eod_constraints WHERE relation = 'late'::regclass ORDER BY name;
TABLE verdict;
\set VERBOSITY terse
INSERT INTO t VALUES (1, 'C', 0, 0);
INSERT INTO t VALUES (1, 'b', 0, 0);
INSERT INTO p VALUES (2, 0, '()');
INSERT INTO p VALUES (10, 100), (12, 70), (14, 5);
INSERT INTO p VALUES (13, 100);
INSERT INTO r VALUES (NULL, '2025-01-01 10:00+00', 11);
INSERT INTO r VALUES (NULL, '2025-01-01 10:00+00', 10);
INSERT INTO s VALUES (1, 1, '2025-02-01 05:00+00', '2025-03-04'), (2, 0, '2025-02-01 04:59+00', '2025-03-04'), (3, 0, 'infinity', '2025-04-03');
INSERT INTO s VALUES (4, 0, 'infinity', '2025-03-04', 'a\b');
INSERT INTO s VALUES (5, 0, 'infinity', '2025-03-04');
SELECT eod_add_constraint('s', 'x', 'y', $$at >= '2025-02-01 14:00+09', day NOT BETWEEN '2025-04-03' AND '2025-04-05', EXCEPT note IN ('it''s', 'a\b')$$);

\connect one_table
CREATE SCHEMA "my eod";
CREATE EXTENSION eod SCHEMA "my eod";
\! pg_dump -t t original | psql -Xq -v ON_ERROR_STOP=1 -o /dev/null one_table
SELECT name, lhs, rhs FROM eod_constraints;
INSERT INTO t VALUES (1, 'C', 0, 0);

\! bash ./scratch.sh server_control main restart
\connect original
INSERT INTO t VALUES (1, 'C', 0, 0);
