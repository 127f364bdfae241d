-- Every function that reads a relation gives the same answers with and without the sieve.
--
-- The functions come from the catalog, so a new one is asked too.  It then shows up in the output, which must be
-- accepted.  If it has a required argument that "question" has no value for, its calls fail until one is added.
\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SET jit = off;
SET max_parallel_workers_per_gather = 0;
SELECT setseed(0.7);

CREATE TEMP VIEW reader AS
SELECT proname::text COLLATE "C" AS name, proargnames[1:pronargs] AS arguments
FROM pg_proc p JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e'
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'eod') AND 'regclass'::regtype = ANY (proargtypes)
	AND proname NOT IN ('eod_drop_constraint', 'eod_add_constraint_not_valid', 'eod_constraint_def') -- These read no rows.
	AND proname <> 'eod_validate_constraint'; -- It takes no question, and reads as eod_assert does.

-- A question is an object of arguments.  Each function gets those that it has, and its default for a NULL.
CREATE FUNCTION pg_temp.question(op text, partition_by text, rhs text DEFAULT 'y') RETURNS jsonb LANGUAGE sql
RETURN jsonb_build_object('relation', 'series', 'lhs', 'x', 'rhs', rhs, 'columns', 'x, y, z', 'partition_by', partition_by, 'op', op);

CREATE FUNCTION pg_temp.call(name text, arguments text[], question jsonb) RETURNS text LANGUAGE sql
RETURN format('%s(%s)', name, (SELECT string_agg(format('%I => %L', key, value), ', ')
	FROM jsonb_each_text(question) WHERE key = ANY (arguments) AND value IS NOT NULL));

-- The SQLSTATE, and the rows or the whole error.  Whatever the call changes is rolled back.
CREATE FUNCTION pg_temp.answer(call text, sieve text, OUT state text, OUT answer text) LANGUAGE plpgsql AS $$
DECLARE
	detail text;
	hint text;
BEGIN
	PERFORM set_config('eod.sieve', sieve, true);
	EXECUTE format('SELECT coalesce(string_agg(a::text, '' ''), '''') FROM %s a', call) INTO answer;
	RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
	state := 'ok';
WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
	state := SQLSTATE;
	answer := concat_ws(' ', SQLERRM, detail, hint);
END $$;

-- Three interleaved series that arrive in order, but for some late rows.  A NULL in e may explain a fault.
CREATE TABLE series (id int PRIMARY KEY, g text, x int, y numeric, z numeric, e int);
CREATE FUNCTION pg_temp.fill(faults float8, late float8) RETURNS void LANGUAGE sql AS $$
	TRUNCATE series;
	INSERT INTO series SELECT id, 'g' || id % 3, id / 3, y, y + 3, CASE WHEN y = id / 3 * 3 OR random() < 0.2 THEN 1 END
	FROM (SELECT id, CASE WHEN random() < faults / 300 THEN floor(random() * 300)::int ELSE id / 3 * 3 END AS y
		FROM generate_series(0, 299) id) s
	ORDER BY id + CASE WHEN random() < late / 300 THEN random() * 300 ELSE 0 END $$;

-- The sieve really runs, and omits rows, when it is on and only then.  A function that needs all rows has no line of it.
CREATE INDEX ON series (g, x, y) WHERE g IS NOT NULL AND x IS NOT NULL AND y IS NOT NULL;
SELECT pg_temp.fill(0, 0);
CREATE FUNCTION pg_temp.show_sieve(sieve text) RETURNS void LANGUAGE plpgsql SET client_min_messages = debug1 AS $$
DECLARE
	each record;
BEGIN
	FOR each IN SELECT * FROM reader ORDER BY name LOOP
		RAISE INFO '%: %', each.name, (pg_temp.answer(pg_temp.call(each.name, each.arguments, pg_temp.question('<=', 'g')), sieve)).state;
	END LOOP;
END $$;
SELECT pg_temp.show_sieve('off');
SELECT pg_temp.show_sieve('on');

-- With a fault, some functions need all rows of its group, and others stop as soon as they see it
UPDATE series SET y = 0, e = NULL WHERE id = 299;
SELECT pg_temp.show_sieve('on');

-- Seeded tables and questions
SET client_min_messages = error;
CREATE TEMP TABLE trial (name text COLLATE "C", state text, answer text, same boolean, reread boolean);
DO $$
DECLARE
	question jsonb;
	each record;
	plain record;
	sieved record;
	scans bigint[];
BEGIN
	FOR i IN 0..79 LOOP
		PERFORM pg_temp.fill(brute.pick('0', '1', '2', '5')::float8, brute.pick('0', '0', '3')::float8);
		question := pg_temp.question(('{<=, <, ~, =, step = 3, step >= 0 PER 1, gap = 0, NULL}'::text[])[1 + i % 8],
			brute.pick('g', 'g', 'g', NULL), CASE i % 8 WHEN 6 THEN 'y, z' ELSE 'y' END);
		FOR each IN SELECT name, pg_temp.call(name, arguments, question) AS call FROM reader ORDER BY name LOOP
			scans := ARRAY[pg_stat_get_xact_numscans('series'::regclass)];
			plain := pg_temp.answer(each.call, 'off');
			scans := scans || pg_stat_get_xact_numscans('series'::regclass);
			sieved := pg_temp.answer(each.call, 'on');
			INSERT INTO trial VALUES (each.name, plain.state, plain.answer, plain = sieved,
				pg_stat_get_xact_numscans('series'::regclass) - scans[2] > scans[2] - scans[1]);
		END LOOP;
	END LOOP;
END $$;

-- A function may find a violation (23514) or refuse a rule (22023).  Any other error is wrong, such as the one for
-- rows of too little coverage.  "reread" shows that in some trials the sieve omitted rows that were needed after all.
\pset tuples_only off
SELECT name, count(*) AS tried, count(*) FILTER (WHERE state <> '22023') >= 40 AS answered_40,
	count(DISTINCT answer) FILTER (WHERE state <> '22023') > 1 AS varied, bool_or(reread) AS reread,
	count(*) FILTER (WHERE NOT same OR state NOT IN ('ok', '23514', '22023')) AS wrong
FROM trial GROUP BY name ORDER BY name;
DROP TABLE series;
