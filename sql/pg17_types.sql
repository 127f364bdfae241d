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
