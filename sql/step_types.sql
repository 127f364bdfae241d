-- Every type that has steps, against plain SQL.  A new row of src/series/step_types.c needs a sample here.
\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET lc_monetary = 'C';
SET client_min_messages = warning;

-- "value" makes the n-th value of a type.  Successive values are "size" apart, in the unit in which eod reports steps, and
-- "unit" is how a rule names that.  Where a type has a least step, it is the size, so that mends must be rounded just so.
CREATE TEMP TABLE sample (type regtype, value text, size numeric, unit text);
INSERT INTO sample VALUES
	('int2', 'n', 1, ''),
	('int4', 'n - 15000', 1, ''),
	('int8', 'n + 9000000000000000000', 1, ''),
	('float4', 'n * 0.25', 0.25, ''),
	('float8', 'n * 0.001', 0.001, ''),
	('numeric', 'n * 0.01', 0.01, ''),
	('pg_lsn', $$pg_lsn 'F0000000/0' + n$$, 1, ''),
	('date', $$date '1960-01-01' + n$$, 1, 'days'),
	('timestamp', $$timestamp '2025-03-01' + n * interval '1 us'$$, 0.000001, 's'),
	('timestamptz', $$timestamptz '1999-03-01' + n * interval '1 us'$$, 0.000001, 's'),
	('time', $$time '08:00' + n * interval '1 us'$$, 0.000001, 's'),
	('timetz', $$timetz '08:00+02' + n * interval '1 us'$$, 0.000001, 's'),
	('interval', $$interval '1 day' + n * interval '1 us'$$, 0.000001, 's');

-- The types that have steps are just those that have a sample
WITH stepped AS MATERIALIZED (SELECT oid::regtype AS type FROM pg_type
	WHERE CASE WHEN typnamespace = 'pg_catalog'::regnamespace AND typtype IN ('b', 'r', 'm')
		THEN sqlstate_of(format('SELECT eod_kind(NULL::%s) OVER (ORDER BY 1)', oid::regtype)) = 'ok' END)
SELECT type, CASE WHEN value IS NULL THEN 'has steps, but no sample' ELSE 'has a sample, but no steps' END
FROM stepped FULL JOIN sample USING (type) WHERE value IS NULL OR stepped.type IS NULL;

-- A series with one stray, whose mended value is the 15101st.  The steps of the other rows are on, just below and just above 1700.
CREATE TEMP TABLE counted AS SELECT x, n, n - lag(n) OVER (ORDER BY x) AS step, CASE x WHEN 4 THEN 15101 ELSE n END AS mended
FROM unnest('{10000, 11700, 13400, 9, 16802, 18501, 20202}'::int[]) WITH ORDINALITY v (n, x);

-- Each check, and whether it comes out right.  With "sign" -1 the values are mirrored, and taken in descending order.
CREATE FUNCTION pg_temp.checks(s sample, sign int) RETURNS TABLE (what text, correct boolean) LANGUAGE plpgsql AS $$
DECLARE
	y text := CASE sign WHEN 1 THEN 'y' ELSE 'y DESC' END;
	bound text := 1700 * s.size || ' ' || s.unit;
BEGIN
	EXECUTE format('CREATE TEMP TABLE t AS SELECT x, (SELECT (%1$s)::%2$s FROM (SELECT 15000 + $1 * (c.n - 15000)) v (n)) AS y,
		(SELECT (%1$s)::%2$s FROM (SELECT 15000 + $1 * (mended - 15000)) v (n)) AS mended, mended AS n FROM counted c', s.value, s.type) USING sign;

	RETURN QUERY SELECT 'steps', ARRAY(SELECT step FROM eod_breaks('t'::text, 'x', y, op => 'step = 0'))
		= ARRAY(SELECT step * s.size FROM counted WHERE x > 1 ORDER BY x);
	RETURN QUERY SELECT 'bounds', ARRAY(SELECT (this_row ->> 'x')::bigint FROM eod_breaks('t'::text, 'x', y, op => 'step <= ' || bound))
		= ARRAY(SELECT x FROM counted WHERE step > 1700 ORDER BY x);
	RETURN QUERY SELECT 'rates', ARRAY(SELECT (this_row ->> 'x')::bigint FROM eod_breaks('t'::text, 'x', y, op => 'step >= ' || bound || ' PER 1'))
		= ARRAY(SELECT x FROM counted WHERE step < 1700 ORDER BY x);
	RETURN QUERY SELECT 'rates along it', ARRAY(SELECT (this_row ->> 'x')::bigint
			FROM eod_breaks('t'::text, replace(y, 'y', 'mended'), 'x', op => 'step <= 1 PER ' || bound))
		= ARRAY(SELECT x FROM (SELECT x, n - lag(n) OVER (ORDER BY x) AS distance FROM t) d WHERE distance < 1700 ORDER BY x);
	RETURN QUERY EXECUTE format('SELECT $1, array_agg((kind, step, d.mended::%s = t.mended)) = ARRAY[(text ''stray'', $3, true)]
		FROM eod_diagnose(''t''::text, ''x'', $2) d JOIN t ON t.ctid = row_ctid', s.type) USING 'mends', y, (9 - 13400) * s.size;
	RETURN QUERY SELECT 'runs', ARRAY(SELECT increase FROM eod_runs('t'::text, 'x', y)) = ARRAY[(20202 - 10000) * s.size];
	RETURN QUERY SELECT 'increases', sum(increase) = (20202 - 10000) * s.size
		FROM (SELECT eod_increase(t.y) OVER (ORDER BY sign * x) AS increase FROM t) i;

	-- A constraint measures values, and not keys
	CREATE TABLE guarded AS SELECT x, mended AS y FROM t WHERE x IN (1, 3);
	PERFORM eod_add_constraint('guarded'::text::regclass, 'x', y, op => 'step BETWEEN 0 AND ' || bound || ' PER 1');
	RETURN QUERY SELECT 'constraints', sqlstate_of('INSERT INTO guarded SELECT x, mended FROM t WHERE x = 2') = 'ok'
		AND sqlstate_of('INSERT INTO guarded SELECT x, mended FROM t WHERE x = 4') = '23514';
	DROP TABLE t, guarded;
END $$;
SELECT what, count(*) = 2 * (SELECT count(*) FROM sample) AS tried,
	string_agg(DISTINCT type::text, ', ') FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM sample s, unnest('{1, -1}'::int[]) sign, pg_temp.checks(s, sign) GROUP BY what ORDER BY what;
