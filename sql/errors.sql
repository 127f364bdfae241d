-- Bad input gets a clear error and the right SQLSTATE.
CREATE TABLE e (id int PRIMARY KEY, salary int, doc json, name text);
CREATE SEQUENCE e_sequence;
CREATE TYPE e_type AS (id int);

SELECT eod_holds('e', 'id', 'salery');
SELECT eod_holds('e', 'id', 'doc');
SELECT eod_holds('e', 'id', 'salary', op => '>=');
SELECT eod_holds('e_pkey', 'id', 'id');
SELECT eod_assert(to_regclass('typo'), 'id', 'salary');

-- Every function that takes a question refuses the same things.
SELECT arguments, string_agg(DISTINCT sqlstate_of(format('SELECT %s(%s)', proname, arguments)), ' ') AS sqlstate
FROM pg_proc, unnest(ARRAY[
	$$'e', 'nope', 'id'$$, $$'e', 'id', 'id', 'nope'$$, $$'e', 'id', 'id', NULL, 'nope'$$,
	$$'e', 'doc', 'id'$$, $$'e', 'id', 'id', NULL, 'doc'$$,
	$$'e', 'id id', 'id'$$,
	$$'e', '', 'id'$$, $$'e', 'id', '{}'$$, $$'e', 'id', 'id', op => '>'$$,
	$$NULL, 'id', 'id'$$, $$'e', NULL, 'id'$$, $$'e', 'id', NULL$$, $$'e', 'id', 'id', op => NULL$$,
	$$'e_pkey', 'id', 'id'$$, $$'e_type', 'id', 'id'$$, $$'e_sequence', 'id', 'id'$$,
	$$0, 'id', 'id'$$,
	$$'e', 'id COLLATE "C"', 'id'$$, $$'e', 'name COLLATE nope', 'id'$$,
	$$'e', repeat('id,', 1600) || 'id', 'id'$$, $$'e', repeat(' ', 2000000) || 'id', 'id'$$
	]) WITH ORDINALITY AS a (arguments, place)
WHERE proname LIKE 'eod\_%' AND proargnames[3] = 'rhs' AND (arguments !~ 'op =>' OR proname <> 'eod_diagnose')
	AND (arguments !~ 'op => NULL' OR proname <> 'eod_runs') AND proname <> 'eod_check' -- That answers with a row.
GROUP BY place, arguments ORDER BY place;

SELECT call, sqlstate_of('SELECT ' || call) FROM unnest(ARRAY[
	$$eod_validate('e', 'id', 'id', method => 'fast')$$,
	$$eod_validate('e', 'id', 'id', method => NULL)$$,
	$$eod_validate('e', 'id', 'id', candidates => 'nope')$$,
	$$eod_validate('e', 'id', 'id', 'doc', candidates => 'doc')$$,
	$$eod_validate('e', repeat('id,', 1599) || 'id', 'id')$$,
	$$eod_assert('e', 'id', 'id', max_error => -0.1)$$,
	$$eod_assert('e', 'id', 'id', max_error => 1.1)$$,
	$$eod_assert('e', 'id', 'id', max_error => 'NaN')$$,
	$$eod_assert('e', 'id', 'id', max_error => NULL)$$,
	$$eod_violations('e', 'id', 'id', max_pairs => -1)$$,
	$$eod_profile('e', '')$$, $$eod_profile('e', 'doc')$$, $$eod_profile('e', columns => 'nope')$$,
	$$eod_profile('e', min_strength => 1.5)$$, $$eod_profile(NULL)$$,
	$$eod_embeddings('e', 'id', 'id', max_results => 0)$$]) call;

-- The naive method takes 20 candidates, not counting those already in E.
SELECT format('CREATE TABLE e23 (%s)', string_agg(format('c%s int', i), ', '))
FROM generate_series(1, 23) i \gexec
SELECT status FROM eod_validate('e23', 'c1', 'c2', method => 'naive');
SELECT status FROM eod_validate('e23', 'c1', 'c2', 'c3', method => 'naive');

-- Every object has a comment, and the extension works from any schema.
SELECT pg_describe_object(classid, objid, 0) AS uncommented FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'eod') AND deptype = 'e'
	AND NOT EXISTS (SELECT FROM pg_description WHERE objoid = objid AND classoid = classid)
	AND NOT EXISTS (SELECT FROM pg_type WHERE oid = objid AND (typelem <> 0 OR typrelid <> 0 AND
		(SELECT relkind FROM pg_class WHERE oid = typrelid) = 'v'));
BEGIN;
CREATE SCHEMA "else where";
ALTER EXTENSION eod SET SCHEMA "else where";
SELECT status FROM "else where".eod_validate('e', ARRAY['id'], 'salary');
ROLLBACK;
DROP TABLE e, e23;
DROP SEQUENCE e_sequence;
DROP TYPE e_type;
