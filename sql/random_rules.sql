-- Each form of rule against plain SQL, in which every value is a numeric.
SET client_min_messages = error;
SET jit = off;
SET timezone = 'UTC';
SET maintenance_work_mem = '1MB';
SELECT setseed(0.9);
CREATE TEMP TABLE trial (what text, correct boolean, faulty boolean);

-- The columns x, y and z have some type, and px, py and pz are the same as numbers of its unit.
CREATE FUNCTION pg_temp.fill(n int, type text, expression text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	DROP TABLE IF EXISTS walk;
	EXECUTE format('CREATE TABLE walk AS SELECT id, g, px, py, pz, (%2$s)::%1$s AS x, (%3$s)::%1$s AS y, (%4$s)::%1$s AS z
		FROM (SELECT id, brute.maybe(id %% 3, 0.1) AS g, brute.maybe(id / 4 + id / 9 * 2, 0.02) AS px, brute.maybe(level, 0.05) AS py,
				brute.maybe(level + floor(random() * 7)::int - 1, 0.02) AS pz
			FROM (SELECT id, sum(floor(random() * 3 - 0.3)) OVER (ORDER BY id)::int AS level FROM generate_series(1, $1) id) s) s
		ORDER BY %5$s', type, replace(expression, '?', 'px'), replace(expression, '?', 'py'), replace(expression, '?', 'pz'),
		brute.pick('id', 'random()')) USING n;
	ALTER TABLE walk ADD PRIMARY KEY (id), SET (parallel_workers = 2);
END $$;

-- A NULL that has a place is an infinity, and the step between two of them is 0.
CREATE FUNCTION pg_temp.position(value int, suffix text) RETURNS numeric LANGUAGE sql
RETURN coalesce(value * CASE WHEN suffix ~ 'DESC' THEN -1 ELSE 1 END::numeric,
	CASE WHEN suffix ~ 'FIRST' THEN '-Infinity' WHEN suffix ~ 'LAST' THEN 'Infinity' END::numeric);
CREATE FUNCTION pg_temp.minus(a numeric, b numeric) RETURNS numeric LANGUAGE sql RETURN CASE WHEN a = b THEN 0 ELSE a - b END;
CREATE FUNCTION pg_temp.times(a numeric, b numeric) RETURNS numeric LANGUAGE sql RETURN CASE WHEN 0 IN (a, b) THEN 0 ELSE a * b END;

-- "amount" makes the text of a bound from a number of units.
CREATE FUNCTION pg_temp.try(form text, amount text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	suffixes text[] := '{"", "", " DESC", " NULLS LAST", " NULLS FIRST", " DESC NULLS LAST"}';
	xs text := brute.pick(VARIADIC suffixes);
	ys text := brute.pick(VARIADIC suffixes);
	g text := brute.pick(NULL, 'g', 'g NULLS NOT DISTINCT');
	low int := floor(random() * 4) - 2;
	high int := low + floor(random() * 9);
	per int := 1 + floor(random() * 5);
	shape text := brute.pick('%1$s = %2$s', '%1$s > %2$s', '%1$s <= %3$s', '%1$s BETWEEN %2$s AND %3$s', '%1$s >= %2$s AND %1$s < %3$s');
	rule text;
	starts text := CASE WHEN (form, ys) = ('gap', ' NULLS LAST') THEN '' ELSE ys END;
	rhs text := 'y' || starts || CASE form WHEN 'gap' THEN ', z' || ys ELSE '' END;
	expected int[];
	checked bigint;
	marked int[];
BEGIN
	EXECUTE format('SELECT format($1, $2, %s, %s) || CASE $3 WHEN ''rate'' THEN '' PER '' || (%s) WHEN ''modulo'' THEN '' MODULO '' || (%3$s) ELSE '''' END',
		replace(amount, '?', low::text), replace(amount, '?', high::text), replace(amount, '?', per::text))
	INTO rule USING shape, CASE form WHEN 'gap' THEN 'gap' ELSE 'step' END, form;

	-- Of rows that are equal, the one that is stored first comes first.
	EXECUTE format($q$WITH r AS (SELECT * FROM (SELECT id, ctid, CASE WHEN $3 IS NOT NULL THEN g ELSE 0 END AS g, pg_temp.position(px, $1) AS x,
				pg_temp.position(py, $6) AS y, pg_temp.position(CASE $4 WHEN 'gap' THEN pz ELSE py END, $2) AS z FROM walk) s
			WHERE num_nulls(x, y, z) = 0 AND (g IS NOT NULL OR $3 ~ 'NULLS')),
		m AS (SELECT *, pg_temp.minus(x, lag(x) OVER w) AS distance, pg_temp.minus(y, CASE $4 WHEN 'gap'
				THEN max(z) OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) ELSE lag(y) OVER w END) AS step
			FROM r WINDOW w AS (PARTITION BY g ORDER BY x, y, z, ctid))
		SELECT coalesce(array_agg(id ORDER BY id) FILTER (WHERE z < y OR NOT (%s)), '{}'), count(*) FROM m$q$,
		CASE form WHEN 'rate' THEN format(shape, 'step * $5', format('pg_temp.times(%s, distance)', low), format('pg_temp.times(%s, distance)', high))
			WHEN 'modulo' THEN format(shape, 'CASE WHEN abs(step) < ''Infinity'' THEN (step % $5 + $5) % $5 ELSE step END', low, high)
			ELSE format(shape, 'step', low, high) END)
	INTO expected, checked USING xs, ys, g, form, per, starts;

	INSERT INTO trial VALUES (form, expected = ARRAY(SELECT (this_row -> 'id')::int
			FROM eod_breaks('walk'::text, 'x' || xs, rhs, NULL, g, rule) ORDER BY 1)
		AND eod_holds('walk'::text, 'x' || xs, rhs, NULL, g, rule) = (expected = '{}')
		AND (SELECT (coalesce(sum(breaks), 0), coalesce(sum(rows_checked), 0))
			FROM eod_groups('walk'::text, 'x' || xs, rhs, NULL, g, rule)) = (cardinality(expected)::numeric, checked::numeric)
		AND (SELECT count(*) FILTER (WHERE (first_row -> 'id')::int = ANY (expected)) = cardinality(expected)
				AND count(starts_with) <= cardinality(expected) AND coalesce(sum(good_rows), 0) = checked
			FROM eod_runs('walk'::text, 'x' || xs, rhs, NULL, g, rule) WHERE checked < 1000 HAVING checked < 1000) IS NOT FALSE, expected <> '{}');

	IF xs IN ('', ' DESC') AND (ys = '' AND form <> 'gap' OR ys = ' NULLS LAST' AND form = 'gap') THEN
		EXECUTE format('SELECT coalesce(array_agg(id ORDER BY id), ''{}'') FROM (SELECT id, eod_is_break(%s, $1, x) OVER (PARTITION BY %s ORDER BY x %s)
			FROM (SELECT * FROM walk WHERE x IS NOT NULL AND %s ORDER BY ctid) s) s WHERE eod_is_break',
			CASE form WHEN 'gap' THEN 'ROW(y, z)' ELSE 'y' END, CASE WHEN g IS NULL THEN '0' ELSE 'g' END, xs,
			CASE g WHEN 'g' THEN 'g IS NOT NULL' ELSE 'true' END) INTO marked USING rule;
		INSERT INTO trial SELECT 'eod_is_break', ARRAY(SELECT (px, py)::text FROM walk WHERE id = ANY (marked) ORDER BY 1)
			= ARRAY(SELECT (px, py)::text FROM walk WHERE id = ANY (expected) ORDER BY 1), expected <> '{}';
	END IF;
END $$;

-- The long tables spill, or with more memory are read by workers.
DO $$
DECLARE
	t record;
	n int;
	form text;
BEGIN
	FOR t IN SELECT * FROM (VALUES ('int', '?', '?'), ('bigint', '9e18 + ? * 1e12', '? * 1e12'), ('numeric', '? * 0.01', '? * 0.01'),
		('numeric', '1e50 + ? * 1e30', '? * 1e30'), ('float8', '25 + ? * 0.01', '? * 0.01'), ('date', $d$date '2024-01-31' + ?$d$, '?'),
		('timestamptz', $d$timestamptz '2024-03-10' + ? * interval '6 h'$d$, $d$? * 6 || ' hours'$d$),
		('interval', $d$? * interval '1 ms'$d$, $d$? || ' ms'$d$), ('pg_lsn', $d$pg_lsn 'F0000000/0' + ?$d$, '?')) v (type, value, amount)
	LOOP
		FOREACH n IN ARRAY '{3, 8, 40, 90}'::int[] || CASE WHEN t.type IN ('bigint', 'numeric') THEN '{12000}' END::int[] LOOP
			PERFORM pg_temp.fill(n, t.type, t.value);
			FOREACH form IN ARRAY '{step, rate, modulo, gap}'::text[] LOOP
				FOR i IN 1..CASE WHEN n < 1000 THEN 6 ELSE 2 END LOOP
					PERFORM set_config('maintenance_work_mem', (ARRAY['1MB', '64MB'])[1 + i % 2], true);
					PERFORM pg_temp.try(form, t.amount);
				END LOOP;
			END LOOP;
			COMMIT;
		END LOOP;
	END LOOP;
END $$;
DROP TABLE walk;

-- A step equals a bound of the calendar exactly where PostgreSQL's own addition ends, over any span and in any zone.
SET intervalstyle = postgres;
DO $$
DECLARE
	type text;
	first timestamptz;
	bound interval;
	direction text;
	miss int;
BEGIN
	FOR i IN 1..600 LOOP
		PERFORM set_config('timezone', brute.pick('Europe/Amsterdam', 'America/New_York', 'Pacific/Apia', 'Australia/Lord_Howe'), true);
		type := brute.pick('timestamptz', 'timestamptz', 'timestamp');
		direction := brute.pick('', ' DESC');
		miss := brute.pick('0', '0', '1', '-1');
		-- The starts are near a skipped day, near an hour that comes twice, or anywhere.  The bounds are near whole cycles of 400 years.
		first := brute.pick('2011-12-29 12:00 UTC', '2024-11-03 05:00 UTC', '1624-07-01 UTC', '4000-01-01 BC', '200024-11-03 05:00 UTC')::timestamptz
			+ floor(random() * 4) * brute.pick('30 min', '12 hours', '1000000 hours')::interval;
		bound := make_interval(months => (brute.pick('0', '0', '1', '-1', '30', '-490')::int * 4800 + brute.pick('0', '0', '1', '-1', '77')::int),
			days => brute.pick('0', '0', '1', '-1', '20')::int * 146097 + brute.pick('0', '1', '-2')::int, hours => brute.pick('0', '5')::int);
		BEGIN
			EXECUTE format('CREATE TEMP TABLE pair (x, y) AS VALUES (1, $1::%1$s), (2, $1::%1$s %2$s $2 + $3)', type,
				CASE direction WHEN '' THEN '+' ELSE '-' END) USING first, bound, miss * interval '1 us';
		EXCEPTION WHEN datetime_field_overflow THEN
			CONTINUE;
		END;
		INSERT INTO trial VALUES ('calendar', eod_holds('pair'::text, 'x', 'y' || direction, op => 'step = ' || bound) = (miss = 0), miss <> 0);
		DROP TABLE pair;
		COMMIT;
	END LOOP;
END $$;

-- A bound with fractions lies between the same two microseconds as its exact value.
DO $$
DECLARE
	bound text;
	usecs numeric;
BEGIN
	CREATE TEMP TABLE pair (x int, y interval);
	FOR i IN 1..200 LOOP
		SELECT CASE WHEN i % 2 = 0 THEN string_agg(amount || ' ' || name, ' ') ELSE 'P' || string_agg(format(iso, amount), '' ORDER BY unit DESC) END,
			sum(amount * unit) FILTER (WHERE i % 2 = 0 OR iso IS NOT NULL)
		INTO bound, usecs
		FROM (SELECT *, round((random() * 20 - 10)::numeric, floor(random() * 15)::int) AS amount FROM (VALUES
			('years', '%sY', 360 * 864e8), ('months', '%sM', 30 * 864e8), ('weeks', NULL, 7 * 864e8), ('days', '%sD', 864e8), ('hours', 'T%sH', 36e8),
			('min', '%sM', 6e7), (CASE WHEN i % 4 = 0 THEN 'us' ELSE 's' END, '%sS', CASE WHEN i % 4 = 0 THEN 1 ELSE 1e6 END)) v (name, iso, unit)) s;
		DELETE FROM pair;
		INSERT INTO pair VALUES (1, '0'), (2, (floor(usecs) || ' us')::interval), (3, (2 * floor(usecs) + 1 || ' us')::interval);
		INSERT INTO trial VALUES ('fractions', ARRAY(SELECT (this_row -> 'x')::int FROM eod_breaks('pair'::text, 'x', 'y', op => 'step < ' || bound))
			= CASE WHEN usecs = floor(usecs) THEN '{2,3}' ELSE '{3}' END::int[], usecs <> floor(usecs));
	END LOOP;
	DROP TABLE pair;
END $$;

-- Under a rate, a write is accepted exactly if no two rows are then in conflict.
DO $$
DECLARE
	shape text;
	xs text;
	ys text;
	statement text;
	allowed boolean;
BEGIN
	FOR i IN 1..40 LOOP
		CREATE TEMP TABLE free (id int, g int, x int, y int);
		CREATE TEMP TABLE guarded (LIKE free);
		shape := brute.pick('%1$s BETWEEN %2$s AND %3$s', '%1$s >= %2$s', '%1$s < %3$s', '%1$s > %2$s AND %1$s <= %3$s');
		xs := brute.pick('', ' DESC', ' NULLS LAST');
		ys := brute.pick('', ' DESC');
		PERFORM eod_add_constraint('guarded'::text, 'x' || xs, 'y' || ys, NULL, 'g NULLS NOT DISTINCT', format(shape, 'step', -1, 5) || ' PER 2');
		FOR j IN 1..30 LOOP
			statement := format(brute.pick('INSERT INTO %%s VALUES (%s, %L, %L, %s)', 'INSERT INTO %%s VALUES (%s, %L, %L, %s)',
				'UPDATE %%s SET g = %2$L, y = %4$s WHERE x = %3$L', 'DELETE FROM %%s WHERE x = %3$L'),
				j, brute.maybe(1, 0.5), brute.maybe(floor(random() * 8), 0.1), floor(random() * 8));
			BEGIN
				EXECUTE format(statement, 'free');
				EXECUTE format('WITH r AS (SELECT id, g, pg_temp.position(x, $1) AS x, pg_temp.position(y, $2) AS y FROM free)
					SELECT bool_and(%s) IS NOT FALSE FROM r a, r b, pg_temp.minus(b.x, a.x) distance
					WHERE a.g IS NOT DISTINCT FROM b.g AND distance IS NOT NULL AND (a.x, a.y, a.id) < (b.x, b.y, b.id)',
					format(shape, '2 * (b.y - a.y)', '-distance', '5 * distance')) INTO allowed USING xs, ys;
				IF NOT allowed THEN
					RAISE check_violation;
				END IF;
			EXCEPTION WHEN check_violation THEN
			END;
			INSERT INTO trial VALUES ('constraint', sqlstate_of(format(statement, 'guarded')) = CASE WHEN allowed THEN 'ok' ELSE '23514' END, NOT allowed);
		END LOOP;
		DROP TABLE free, guarded;
	END LOOP;
END $$;

SELECT what, count(*) >= 50 AS tried_50, count(*) FILTER (WHERE faulty) >= 30 AS faulty_30, bool_or(NOT faulty) AS some_hold,
	count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY what ORDER BY what;
