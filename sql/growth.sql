-- The backend does not grow with the calls, the partitions of a window, or the size of the values.
SET client_min_messages = error;
SET jit = off;
CREATE TABLE small (id int PRIMARY KEY, x text, y interval, e int);
INSERT INTO small VALUES (1, 'a', '1s', 0), (2, 'b', '9s', NULL), (3, 'c', '3s', 0), (4, 'd', '4s', 0), (5, 'e', '5s', 0);
CREATE TABLE guarded (id int, x text, y interval);
SELECT eod_add_constraint('guarded', 'x', 'y'), eod_add_constraint('guarded', 'id', 'y', op => 'step <= 1.0000005 s PER 1', name => 'rate');
CREATE FUNCTION pg_temp.memory() RETURNS bigint LANGUAGE sql VOLATILE
AS 'SELECT sum(total_bytes) FROM pg_backend_memory_contexts';

-- Ten thousand calls in one query, where "t" is the table and "i" counts the calls.  Even 8 bytes a call would show.
CREATE FUNCTION pg_temp.grows_in_query(call text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	grows boolean;
BEGIN
	EXECUTE format('SELECT max(bytes) - min(bytes) > 65536, count(result) FROM (
		SELECT (SELECT count(c::text) FROM %s c) AS result, CASE WHEN i %% 500 = 0 THEN pg_temp.memory() END AS bytes
		FROM (SELECT generate_series(1, 10000) AS i) s, LATERAL (SELECT CASE WHEN i > 0 THEN %L::regclass END AS t) t) s',
		call, 'small') INTO grows;
	RETURN grows;
END $$;
CREATE TEMP TABLE calls (call) AS SELECT unnest(ARRAY[$$eod_validate(t, 'x', 'y')$$, $$eod_holds(t, 'x', 'y')$$,
	$$eod_holds(t, 'id', 'y', op => 'step <= 0.6 us PER 3')$$,
	$$eod_assert(t, 'x', 'y', 'e')$$, $$eod_violations(t, 'x', 'y')$$, $$eod_measure(t, 'x', 'y')$$,
	$$eod_outliers(t, 'x', 'y')$$, $$eod_embeddings(t, 'x', 'y')$$, $$eod_explain(t, 'x', 'y')$$, 'eod_discover(t)', $$eod_causes(t, 'x', 'y')$$,
	$$eod_breaks(t, 'x', 'y', max_step => 1)$$, $$eod_groups(t, 'x', 'y')$$, 'eod_profile(t)',
	$$eod_breaks(t, 'y', 'id', op => 'counter')$$, $$eod_check(t, 'id', 'y', new_rows => 'id > 2')$$, $$eod_check(t, 'x', 'nothing')$$,
	$$eod_diagnose(t, 'x', 'y')$$, $$eod_runs(t, 'x', 'y')$$, $$eod_runs(t, 'x', 'y', op => 'step = 0 MODULO 2 s')$$,
	$$eod_constraint_lists(CASE WHEN i > 0 THEN 'guarded'::regclass END, 'rate')$$,
	$$eod_constraint_state(CASE WHEN i > 0 THEN 'guarded'::regclass END, 'rate')$$,
	$$eod_constraint_def(CASE WHEN i > 0 THEN 'guarded'::regclass END, 'rate')$$,
	$$eod_validate_constraint(CASE WHEN i > 0 THEN 'guarded'::regclass END, 'rate')$$,
	$$eod_add_constraint_not_valid(CASE WHEN i > 0 THEN 'guarded'::regclass END, 'x', 'y')$$]);
SELECT call, pg_temp.grows_in_query(call) FROM calls;

-- Ten thousand partitions of a window, or groups of an aggregate, of five rows each.
CREATE FUNCTION pg_temp.grows_with_partitions(call text) RETURNS boolean LANGUAGE plpgsql SET work_mem = '64kB' AS $$
DECLARE
	grows boolean;
BEGIN
	EXECUTE format('SELECT max(bytes) - min(bytes) > 65536, count(result) FROM (
		SELECT %s AS result, CASE WHEN i %% 500 = 0 AND i < 10000 THEN pg_temp.memory() END AS bytes FROM many %s) s',
		call, CASE WHEN call ~ 'OVER' THEN 'WINDOW w AS (PARTITION BY i ORDER BY id)' ELSE 'GROUP BY i' END) INTO grows;
	RETURN grows;
END $$;
CREATE TABLE many AS SELECT * FROM generate_series(1, 10000) i, small ORDER BY i, id;
ALTER TABLE many ADD PRIMARY KEY (i, id);
VACUUM ANALYZE many;
CREATE TEMP TABLE partition_calls (call) AS SELECT unnest(ARRAY[
	'eod_holds_agg() WITHIN GROUP (ORDER BY x, y)', 'eod_measure_agg() WITHIN GROUP (ORDER BY x, y)',
	'eod_is_outlier(y) OVER w', 'eod_kind(y) OVER w', 'eod_increase(y) OVER w', 'eod_is_break(y) OVER w', 'eod_judge(y) OVER w', $$eod_judge(id % 4 * 0.5, 'counter', id) OVER w$$,
	$$eod_is_break(y, (ARRAY['<=', 'step <= 1 s PER 1'])[1 + i % 2], id) OVER w$$,
	$$eod_is_break(ROW(y, y), (ARRAY['<=', 'gap >= 0'])[1 + i % 2]) OVER w$$]);
SELECT call, pg_temp.grows_with_partitions(call) FROM partition_calls;

-- Ten thousand calls and writes in one transaction
DO $$
DECLARE
	bytes bigint[];
BEGIN
	FOR i IN 1..10000 LOOP
		PERFORM eod_validate('small', 'x', 'y');
		INSERT INTO guarded VALUES (i, lpad(i::text, 5, '0'), i * interval '1s');
		IF i % 500 = 0 THEN
			bytes := bytes || pg_temp.memory();
		END IF;
	END LOOP;
	RAISE INFO 'grows in a transaction: %', bytes[20] - bytes[2] > 65536;
END $$;

-- DDL grows the caches of PostgreSQL until its transaction ends, so each constraint has one of its own.
DO $$
DECLARE
	bytes bigint[];
BEGIN
	SET synchronous_commit = off;
	CREATE INDEX ON small (id, x);
	FOR i IN 1..1000 LOOP
		PERFORM eod_add_constraint('small', 'id', 'x', name => 'again');
		PERFORM eod_drop_constraint('small', 'again');
		COMMIT;
		IF i % 100 = 0 THEN
			bytes := bytes || pg_temp.memory();
		END IF;
	END LOOP;
	RAISE INFO 'grows with constraints: %', bytes[10] - bytes[2] > 65536;
END $$;

-- Every function of the extension is called above, but for those that only serve a type, an aggregate, a trigger or a scan.
SELECT p.oid::regprocedure AS left_out
FROM pg_proc p JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = ('pg_proc'::regclass, p.oid, 'e')
	JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'eod'
WHERE proname !~ '^eod_(step|columns)_(in|out|recv|send|from)$' AND proname NOT IN ('eod_add_constraint', 'eod_drop_constraint')
	AND 'internal'::regtype <> ALL (proargtypes) AND prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype)
	AND NOT EXISTS (SELECT FROM (TABLE calls UNION ALL TABLE partition_calls) c WHERE call ^@ (proname || '('));

-- A call keeps only a few copies of a value, though these 400 have 100,000 digits each, and half of them are strays.
-- The view notes the peak of memory whenever a row is read or fetched again, which its function hides from eod.
-- The values take 20 MB.  The report has about 6 MB of them at hand for its plot and tables, however many rows there are.
CREATE TABLE huge AS SELECT x, CASE WHEN x BETWEEN 191 AND 390 THEN 0 ELSE 1e100000 + x * 1e99990 + x END AS y FROM generate_series(1, 400) x;
CREATE FUNCTION pg_temp.watched(y numeric) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
	PERFORM set_config('growth.peak', greatest(current_setting('growth.peak')::bigint, pg_temp.memory())::text, false);
	RETURN y;
END $$;
CREATE TEMP VIEW watched AS SELECT x, pg_temp.watched(y) AS y FROM huge;
CREATE FUNCTION pg_temp.grows_with_values(call text) RETURNS boolean LANGUAGE plpgsql SET maintenance_work_mem = '1MB' SET work_mem = '64kB' AS $$
DECLARE
	before bigint := set_config('growth.peak', pg_temp.memory()::text, false);
BEGIN
	EXECUTE 'SELECT count(*) FROM ' || call;
	RETURN current_setting('growth.peak')::bigint - before > 8 * 1024 * 1024;
END $$;
SELECT call, pg_temp.grows_with_values(call) FROM unnest(ARRAY[$$eod_diagnose('watched', 'x', 'y')$$, $$eod_runs('watched', 'x', 'y')$$,
	$$eod_runs('watched', 'x', 'y', op => 'step >= 0 MODULO 7')$$, $$eod_breaks('watched', 'x', 'y', op => 'step <= 1 PER 3')$$,
	$$eod_explain('watched', 'x', 'y')$$]) call;
DROP TABLE small, guarded, many, huge CASCADE;
