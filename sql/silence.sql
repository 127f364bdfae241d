-- A pass that rests on nothing, or leaves out a NULL group, says so.
\pset format unaligned
\pset tuples_only on
CREATE TABLE meter (id int PRIMARY KEY, g int, x int, y int, e int);
CREATE VIEW misspelt AS SELECT * FROM meter WHERE id < 0;

-- An empty table stays quiet, and one row is not enough
SELECT status, rows_total FROM eod_validate('meter', 'x', 'y');
INSERT INTO meter VALUES (1, 1, 1, 5, 0);
SELECT status, rows_total FROM eod_validate('meter', 'x', 'y');

-- The rows with a NULL group fall, but are not compared
INSERT INTO meter VALUES (2, 1, 2, 6, 0), (3, NULL, 1, 9, 0), (4, NULL, 2, 3, 0), (5, NULL, NULL, 0, 0);
SELECT status, rows_total, rows_checked FROM eod_validate('meter', 'x', 'y', partition_by => 'g');
SELECT eod_holds('meter', 'x', 'y', embedding => 'g', partition_by => 'g') AS asked_for;

-- A key as the group, and a filter that leaves nothing
SELECT status, rows_checked FROM eod_validate('meter', 'x', 'y', partition_by => 'id');
SELECT status, rows_checked FROM eod_validate('misspelt', 'x', 'y');

-- Every function gives each of the three warnings
CREATE FUNCTION pg_temp.call_each(relation text, partition_by text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	name text;
	lists text;
BEGIN
	FOR name, lists IN SELECT proname, CASE proargnames[2] WHEN 'lhs' THEN $q$'x', 'y'$q$ ELSE $q$'x, y'$q$ END FROM pg_proc
		WHERE proname LIKE 'eod\_%' AND proargnames[2] IN ('lhs', 'columns') AND proname !~ '^eod_add_constraint' ORDER BY 1
	LOOP
		RAISE INFO '%', name;
		EXECUTE format('SELECT count(*) FROM %s(%L, %s, partition_by => %L)', name, relation, lists, partition_by);
	END LOOP;
END $$;
\set VERBOSITY terse
SELECT pg_temp.call_each('meter', 'id');
SELECT pg_temp.call_each('misspelt', NULL);
SELECT pg_temp.call_each('meter', 'g');
SELECT line FROM eod_explain('meter', 'x', 'y', partition_by => 'id') line WHERE line ~ 'compare|alone';

-- A tolerance is a pass too, and so is an embedding that leaves one row in each group
INSERT INTO meter VALUES (6, 2, 1, 7, 0), (7, 2, 2, 4, NULL);
SELECT eod_assert('meter', 'x', 'y', partition_by => 'g', max_error => 0.5);
UPDATE meter SET e = NULL WHERE id = 2;
DELETE FROM meter WHERE g IS NULL;
SELECT status, added, rows_kept FROM eod_validate('meter', 'x', 'y', partition_by => 'g');

-- One's own TRUNCATE, earlier in the statement, is seen
CREATE FUNCTION pg_temp.reload() RETURNS boolean LANGUAGE sql
AS 'TRUNCATE meter; INSERT INTO meter VALUES (1, 1, 1, 2), (2, 1, 2, 1); SELECT true';
SELECT pg_temp.reload(), eod_holds('meter', 'x', 'y');
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT pg_temp.reload(), eod_holds('meter', 'x', 'y');
COMMIT;
DROP VIEW misspelt;
DROP TABLE meter;

-- A period that is left out for a NULL start may be open below, and overlap the next
CREATE TEMP TABLE tier (starts, ends) AS VALUES (NULL, 12), (8, 40), (40, NULL);
SELECT eod_assert('tier', 'starts', 'starts, ends NULLS LAST', op => 'gap = 0');
SELECT eod_assert('tier', 'starts', 'starts NULLS FIRST, ends NULLS LAST', op => 'gap = 0');
SELECT eod_assert('tier', 'starts NULLS FIRST', 'starts NULLS FIRST, ends NULLS LAST', op => 'gap = 0');
SELECT eod_assert('tier', 'starts', 'starts, ends NULLS LAST', embedding => 'starts', op => 'gap = 0');
