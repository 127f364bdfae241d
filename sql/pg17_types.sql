-- What PostgreSQL 17 added: builtin collations and infinite intervals.
SELECT setseed(0.1);
SELECT brute.collates_alike('pg_c_utf8', brute.strings(400)), brute.ranks_alike('pg_c_utf8', brute.many_strings(0.5));
SELECT brute.orders_alike('interval', '{-infinity,-178000000 years,0,1 day,24 hours,178000000 years,infinity}');

CREATE TABLE wait (x int, y interval);
SELECT eod_add_constraint('wait', 'x', 'y', name => 'c');
INSERT INTO wait VALUES (1, '-infinity'), (2, '1 day'), (3, 'infinity');
INSERT INTO wait VALUES (4, '1000 years');
DROP TABLE wait;

-- A materialized view is filled with a search_path of its own
CREATE COLLATION mine FROM "C";
CREATE TABLE word AS SELECT * FROM (VALUES ('a', 1), ('b', 2)) v (x, y);
CREATE MATERIALIZED VIEW lost AS SELECT eod_holds('word', 'x COLLATE mine', 'y');
CREATE MATERIALIZED VIEW found AS SELECT eod_holds('word', 'x COLLATE public.mine', 'y');
TABLE found;
DROP MATERIALIZED VIEW found;
DROP TABLE word;
DROP COLLATION mine;

-- Under a constraint that is not valid yet, SET EXPRESSION is not refused for an old fault in another partition
CREATE TABLE unvalidated (x int NOT NULL, z int NOT NULL, y int GENERATED ALWAYS AS (z) STORED NOT NULL) PARTITION BY RANGE (x);
CREATE TABLE unvalidated_low PARTITION OF unvalidated FOR VALUES FROM (0) TO (10);
CREATE TABLE unvalidated_high PARTITION OF unvalidated FOR VALUES FROM (10) TO (20);
INSERT INTO unvalidated VALUES (1, 2), (2, 1), (3, 3), (11, 11), (12, 12);
CREATE INDEX ON unvalidated (x, y);
SELECT eod_add_constraint_not_valid('unvalidated', 'x', 'y');
DROP INDEX unvalidated_x_y_idx; -- PostgreSQL could not rebuild it for one partition.
SELECT sqlstate_of('ALTER TABLE unvalidated_high ALTER y SET EXPRESSION AS (z * 2)') AS good,
	sqlstate_of('ALTER TABLE unvalidated_high ALTER y SET EXPRESSION AS (z - 10)') AS too_low;
DROP TABLE unvalidated;

-- SET EXPRESSION checks the values that it computes, also in a partition's own constraint
SET client_min_messages = warning;
CREATE TABLE computed (x int, y int GENERATED ALWAYS AS (x * 2) STORED, e int GENERATED ALWAYS AS (nullif(x, 3)) STORED, z int)
	PARTITION BY RANGE (x);
CREATE TABLE computed_low PARTITION OF computed FOR VALUES FROM (0) TO (2);
CREATE TABLE computed_high PARTITION OF computed DEFAULT;
INSERT INTO computed (x, z) VALUES (1, 1), (2, 2), (3, 0);
SELECT eod_add_constraint('computed', 'x', 'y', name => 'c'), eod_add_constraint('computed_high', 'x', 'z', 'e', name => 'd');
ALTER TABLE computed ALTER y SET EXPRESSION AS (x * 3);
ALTER TABLE computed ADD w int, ALTER y SET EXPRESSION AS (abs(x - 2));
ALTER TABLE computed ALTER e SET EXPRESSION AS (0);
DROP TABLE computed;

-- The same for a command that reaches the table through a foreign parent
CREATE FOREIGN DATA WRAPPER nothing;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nothing;
CREATE FOREIGN TABLE far_parent (x int, y int GENERATED ALWAYS AS (x * 2) STORED) SERVER nowhere;
CREATE TABLE near_child () INHERITS (far_parent);
INSERT INTO near_child VALUES (1), (2);
SELECT eod_add_constraint('near_child', 'x', 'y', name => 'c');
ALTER FOREIGN TABLE far_parent ALTER y SET EXPRESSION AS (x * 3);
ALTER FOREIGN TABLE far_parent ALTER y SET EXPRESSION AS (-x);
DROP FOREIGN DATA WRAPPER nothing CASCADE;
