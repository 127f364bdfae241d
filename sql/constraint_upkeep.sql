-- A constraint in the routine work of years: deploys, renames, and commands in odd places.
CREATE TABLE gauge (site text, at timestamptz, level numeric, ok boolean);
CREATE VIEW approved AS SELECT site, at, level, at AT TIME ZONE 'UTC' AS utc FROM gauge WHERE ok AND level > 0;

-- A deploy can add the same constraint each time, however it is spelled
SELECT eod_add_constraint('gauge', 'at', 'level', partition_by => 'site');
SELECT eod_add_constraint('gauge', 'AT ASC', '{level}', 'site', 'site');
SELECT eod_add_constraint('gauge', 'at', 'level', partition_by => 'site', name => 'gauge_at_level_eod');
SET client_min_messages = warning;
CREATE TEMP TABLE deploy AS SELECT format('SELECT eod_add_constraint(%s)', arguments) AS statement FROM unnest(ARRAY[
	$$'gauge', 'at', 'level', op => '~'$$,
	$$'gauge', 'at', 'level DESC'$$,
	$$'gauge', 'at', 'level NULLS LAST'$$,
	$$'gauge', 'at', 'level'$$,
	$$'gauge', 'at', 'level', 'ok'$$,
	$$'gauge', 'at', 'level', deferred => true$$,
	$$'gauge', 'at', 'level', name => 'twin'$$,
	$$'gauge', 'at', 'level', op => 'step BETWEEN 0 AND 5 PER 1 day'$$,
	$$'gauge', 'at', 'level', op => 'step BETWEEN 0 AND 6 PER 1 day'$$,
	$$'approved', 'at', 'level'$$,
	$$'approved', 'utc', 'level'$$]) arguments;
SELECT sqlstate_of(statement), count(*) FROM deploy, generate_series(1, 3) GROUP BY 1;
SELECT sqlstate_of($$SELECT eod_add_constraint('gauge', 'at', 'level', op => 'step >= 0 and step <= 5.0 per 24 h')$$);
SELECT count(*) - 1 = (SELECT count(*) FROM deploy) AS one_each FROM eod_constraints WHERE relation = 'gauge'::regclass;
SELECT count(eod_drop_constraint(relation, name)) FROM eod_constraints WHERE relation = 'gauge'::regclass AND name <> 'twin';

-- Also while its own checks are pending
BEGIN;
SELECT eod_add_constraint('gauge', 'at', 'level', name => 'later', deferred => true);
INSERT INTO gauge VALUES ('a', '2024-01-01', 1, true), ('a', '2024-01-02', 2, true);
SELECT eod_add_constraint('gauge', 'at', 'level', deferred => true);
ROLLBACK;

-- The name with another definition is an error.  Adding it again checks the rows, and says if it is off.
SELECT eod_add_constraint('gauge', 'at', 'level DESC', partition_by => 'site', name => 'twin', deferred => true);
ALTER TABLE gauge DISABLE TRIGGER twin;
SELECT eod_add_constraint('gauge', 'at', 'level');
INSERT INTO gauge VALUES ('a', '2025-01-01', 2, true), ('a', '2025-01-02', 1, true);
SELECT sqlstate_of($$SELECT eod_add_constraint('gauge', 'at', 'level')$$);
DROP TABLE gauge CASCADE;

-- A constraint has one name, by whichever command it is renamed
CREATE TABLE log (x int, y int) PARTITION BY RANGE (x);
CREATE TABLE log_0 PARTITION OF log FOR VALUES FROM (0) TO (10);
SELECT eod_add_constraint('log', 'x', 'y', name => 'first', deferred => true);
CREATE TEMP VIEW names AS
SELECT tgrelid::regclass, tgname, conname FROM pg_trigger JOIN pg_constraint c ON c.oid = tgconstraint
WHERE tgrelid::regclass::text LIKE 'log%' ORDER BY tgrelid::regclass::text;
ALTER TABLE log RENAME CONSTRAINT first TO second;
TABLE names;
ALTER TRIGGER second ON log RENAME TO third;
TABLE names;
BEGIN;
SET CONSTRAINTS third IMMEDIATE;
INSERT INTO log VALUES (1, 10), (2, 5);
ROLLBACK;

-- A statement that is under way would not fire the triggers that its table gains
INSERT INTO log VALUES (1, 10);
CREATE TABLE log_1 (x int, y int);
CREATE FUNCTION pg_temp.run(statement text, result int) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE statement;
	RETURN result;
END $$;
\set VERBOSITY terse
INSERT INTO log_1 VALUES (pg_temp.run('ALTER TABLE log ATTACH PARTITION log_1 FOR VALUES FROM (10) TO (20)', 11), 0);
\set VERBOSITY default
CREATE TABLE log_2 (x int, y int) PARTITION BY RANGE (x);
CREATE TABLE log_2a PARTITION OF log_2 DEFAULT;
SELECT sqlstate_of(format('INSERT INTO %s VALUES (21, 50), (pg_temp.run(%L, 22), 0)', target, statement)), target, statement
FROM (VALUES
	('log_2a', 'ALTER TABLE log ATTACH PARTITION log_2 FOR VALUES FROM (20) TO (30)'),
	('log_2', 'ALTER TABLE log ATTACH PARTITION log_2 FOR VALUES FROM (20) TO (30)'),
	('log_1', $$SELECT eod_add_constraint('log_1', 'x', 'y')$$),
	('log_2a', $$SELECT eod_add_constraint('log_2', 'x', 'y')$$)) v (target, statement);
DROP TABLE log, log_1, log_2;

-- A filter is stored as the view means it, or not at all
CREATE TABLE word (a text COLLATE "default", b text COLLATE "C", x int, y int);
CREATE VIEW inner_word AS SELECT a COLLATE "default" AS a, b, x, y FROM word;
CREATE VIEW outer_word AS SELECT x, y FROM inner_word WHERE a < b;
CREATE VIEW direct_word AS SELECT x, y FROM word WHERE a < b COLLATE "POSIX";
SELECT eod_add_constraint('outer_word', 'x', 'y');
SELECT eod_add_constraint('direct_word', 'x', 'y');

-- Filters of many forms come back from their stored text unchanged
CREATE DOMAIN code AS varchar(5);
CREATE TYPE mood AS ENUM ('low', 'high');
CREATE FUNCTION twice(n int, extra int DEFAULT 0) RETURNS int LANGUAGE sql IMMUTABLE RETURN 2 * n + extra;
ALTER TABLE word ADD c code, ADD m mood, ADD v varchar(9), ADD j jsonb, ADD r int4range, ADD n numeric(5, 1), ADD f float4, ADD l int[];
SELECT filter, state FROM unnest(ARRAY[
	'x IN (1, 2, y)', 'x NOT BETWEEN SYMMETRIC 5 AND -1', $$c IN ('a', 'b')$$, $$v LIKE 'a%' ESCAPE '!'$$, $$v || c <> ''$$,
	$$m > 'low'$$, $$j->>'k' = v$$, $$j['k'] IS NOT NULL$$, 'r @> x', 'n > 1 AND (f < 0.1 OR NOT n = -2.50)', 'x = ANY (l[1:2])',
	'(x, y) < (3, 4)', '(x, y) IS DISTINCT FROM (3, 4)', 'ROW(x, y) IS NOT NULL', 'coalesce(x, n, 0) > greatest(y, 1)',
	'CASE x WHEN 1 THEN true WHEN y THEN NULL END', $$CASE c WHEN 'a' THEN twice(x) END > 0$$, 'twice(extra => 1, n => x) > twice(2)',
	$$nullif(v, 'x') IS NULL$$, '(x > 0) IS NOT FALSE', $$trim(v) SIMILAR TO 'a%'$$, 'ARRAY[x, y] && l', 'x::text::code > v',
	$$substring(a FROM 2) < 'b' COLLATE "C"$$, 'true', '1 < 2 AND (x > 0 AND y > 0)', $$l::bigint[] <> '{}'$$]) filter,
	sqlstate_of(format($$CREATE VIEW some_words AS SELECT x, y FROM word WHERE %s;
		SELECT eod_add_constraint('some_words', 'x', 'y'), eod_add_constraint('some_words', 'x', 'y');
		DO 'BEGIN RAISE SQLSTATE ''ADDED''; END'$$, filter)) state
WHERE state <> 'ADDED';
DROP TABLE word CASCADE;
DROP FUNCTION twice;
DROP TYPE code, mood;

-- A role that may add triggers cannot make one that tells it what it may not read
CREATE TABLE pay (grade int NOT NULL, salary int NOT NULL);
INSERT INTO pay VALUES (0, 0), (1, 5000);
SELECT eod_add_constraint('pay', 'grade', 'salary', name => 'c');
SELECT pg_get_triggerdef(oid) AS definition FROM pg_trigger WHERE tgrelid = 'pay'::regclass \gset
SELECT eod_drop_constraint('pay', 'c');
DROP INDEX c_idx;
CREATE ROLE regress_eod_prober;
GRANT INSERT, TRIGGER ON pay TO regress_eod_prober;
SET ROLE regress_eod_prober;
:definition;
SELECT salary, sqlstate_of(format('INSERT INTO pay VALUES (2, %s)', salary)) FROM unnest('{4999, 5000}'::int[]) salary;
RESET ROLE;
CREATE INDEX ON pay (grade, salary);
SET ROLE regress_eod_prober;
SELECT salary, sqlstate_of(format('INSERT INTO pay VALUES (2, %s)', salary)) FROM unnest('{4999, 5000}'::int[]) salary;
RESET ROLE;
DROP TABLE pay;
DROP ROLE regress_eod_prober;

-- Dropping a compared attribute is a way around, and eod_assert finds the damage
CREATE TYPE version AS (major int, minor int);
CREATE TABLE release (n int, v version);
INSERT INTO release VALUES (1, (1, 9)), (2, (2, 0));
SELECT eod_add_constraint('release', 'n', 'v');
ALTER TYPE version DROP ATTRIBUTE major;
SELECT sqlstate_of($$SELECT eod_assert('release', 'n', 'v')$$);
DROP TABLE release;
DROP TYPE version;
