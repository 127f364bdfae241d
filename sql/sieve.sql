-- Rows that arrive in order are not sorted.  That changes nothing in an answer.
SET jit = off;
SELECT setseed(0.4);

-- Three meters with 1,000 readings each.  One reading falls, and one more comes late.
CREATE TABLE reading AS SELECT 'M' || i % 3 AS meter, i / 3 AS at, CASE i WHEN 1500 THEN 0 ELSE i END AS kwh
FROM generate_series(0, 2999) i WHERE i <> 601;
SET eod.sieve = on;
SET client_min_messages = debug1;
SELECT eod_holds('reading', 'at', 'at', partition_by => 'meter');
SELECT this_row FROM eod_breaks('reading', 'at', 'kwh', partition_by => 'meter');
SELECT this_row FROM eod_breaks('reading', 'at DESC', 'kwh DESC', partition_by => 'meter');
SELECT * FROM eod_groups('reading', 'at', 'kwh', partition_by => 'meter');
INSERT INTO reading VALUES ('M1', 200, 605);
SELECT this_row FROM eod_breaks('reading', 'at', 'kwh', partition_by => 'meter');

-- A volatile view is read once, and so is never sifted
SET client_min_messages = error;
CREATE SEQUENCE reads;
CREATE VIEW counted AS SELECT * FROM reading WHERE nextval('reads') > 0;
SELECT count(*) AS breaks, currval('reads') AS rows_read FROM eod_breaks('counted', 'at', 'kwh', partition_by => 'meter');
DROP TABLE reading CASCADE;
DROP SEQUENCE reads;

-- Seeded series.  g1 to g4 name the same groups, and g3 has several spellings.
CREATE TABLE series (id int, g1 text, g2 uuid, g3 numeric[], g4 bigint, x int, y1 numeric, y2 float8, z numeric, e int) WITH (parallel_workers = 2);
CREATE TABLE monthly (LIKE series) PARTITION BY RANGE (x);
CREATE TABLE monthly_3 PARTITION OF monthly DEFAULT WITH (parallel_workers = 2);
CREATE TABLE monthly_1 PARTITION OF monthly FOR VALUES FROM (0) TO (20);
CREATE TABLE monthly_2 PARTITION OF monthly FOR VALUES FROM (20) TO (300);
CREATE VIEW filtered AS SELECT * FROM series WHERE id % 17 > 0;
CREATE VIEW unaddressed AS TABLE series OFFSET 0;

CREATE FUNCTION pg_temp.fill(n int, groups int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	faults float8 := brute.pick('0', '2', '6')::float8 / n;
	late float8 := brute.pick('0', '0', '3', '30')::float8 / n;
	ties int := brute.pick('1', '1', '3');
	spellings boolean := random() < 0.5;
	arrival text := brute.pick('forward', 'forward', 'forward', 'backward', 'by group', 'twice', 'early');
BEGIN
	arrival := CASE WHEN groups > 99 THEN 'forward' ELSE arrival END;
	TRUNCATE series, monthly;
	INSERT INTO series
	SELECT id, nullif(repeat('m', g * 5 % 19) || g, '0'), md5(g::text)::uuid, ARRAY[round(g, CASE WHEN spellings THEN id / 40 % 2 ELSE 0 END)], g % 2,
		brute.maybe(x, 1.0 / n), brute.maybe(y / 4.0, 0.01), y, y / 4.0 + CASE WHEN random() < faults THEN 9 ELSE 0.25 END,
		CASE WHEN y = x * 3 THEN brute.maybe(1, 0.2) END
	FROM (SELECT id, id * CASE WHEN groups > 99 THEN (ARRAY[1, 3, 7])[1 + id / groups % 3] ELSE 1 END % groups AS g, id / groups / ties AS x, CASE WHEN random() < faults THEN floor(random() * n)::int ELSE id / groups / ties * 3 END AS y
		FROM generate_series(0, n - 1) id) s
	ORDER BY CASE arrival WHEN 'backward' THEN -id WHEN 'by group' THEN g * n + id WHEN 'twice' THEN x % 2 * n + id ELSE id END
		+ CASE WHEN random() < late THEN random() * n * CASE arrival WHEN 'early' THEN -1 ELSE 1 END ELSE 0 END;
	INSERT INTO monthly TABLE series;
END $$;

CREATE FUNCTION pg_temp.answer(call text, sieve text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	answer text;
	detail text;
	hint text;
BEGIN
	PERFORM set_config('eod.sieve', sieve, true);
	EXECUTE format('SELECT string_agg(a::text, '' '') FROM %s a', call) INTO answer;
	RETURN answer;
EXCEPTION WHEN check_violation THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
	RETURN SQLERRM || detail || hint;
END $$;

CREATE TEMP TABLE trial (name text, same boolean, answer text);
DO $$
DECLARE
	direction text;
	lists text;
	op text;
	question text;
BEGIN
	FOR i IN 1..204 LOOP
		-- The long tables are read by workers, and the last has more groups than fit in the cache, or in memory.
		IF i % 4 = 1 THEN
			PERFORM pg_temp.fill(CASE WHEN i > 200 THEN 25000 WHEN i > 180 THEN 10000 ELSE 240 END, CASE WHEN i > 200 THEN 5000 ELSE brute.pick('1', '3', '7')::int END);
		END IF;
		PERFORM set_config('maintenance_work_mem', CASE WHEN i > 202 THEN '1MB' ELSE '64MB' END, true);
		direction := brute.pick('', '', ' DESC');
		op := brute.pick('<=', '<=', '<', '~', '=', 'step BETWEEN 0 AND 3', 'step >= 0 PER 1', 'step < 4 MODULO 5', 'gap >= -0.25');
		lists := format('%L, %L, %L, %L, %L', brute.pick('series', 'series', 'monthly', 'filtered', 'unaddressed'),
			'x' || direction || brute.pick('', '', ' NULLS LAST'),
			CASE WHEN op ~ 'gap' THEN format('y1%1$s, z%1$s', direction) ELSE brute.pick('y1', 'y2') || direction || brute.pick('', '', '', ' NULLS FIRST') END,
			brute.pick(NULL, NULL, NULL, 'e'), brute.pick('g1', 'g1 NULLS NOT DISTINCT', 'g2', 'g3', 'g4, g1 DESC NULLS FIRST'));
		question := format('%s, %L', lists, op);
		INSERT INTO trial SELECT split_part(call, '(', 1), pg_temp.answer(call, 'on') IS NOT DISTINCT FROM answer, answer
		FROM unnest(ARRAY(SELECT format('%s(%s)', name, question) FROM unnest('{eod_holds, eod_assert, eod_breaks, eod_groups, eod_runs, eod_explain}'::text[]) name)
			|| CASE WHEN op !~ 'step|gap' THEN ARRAY[format('eod_outliers(%s)', question), format('eod_violations(%s)', question),
				format('eod_diagnose(%s)', lists), format('eod_runs(%s)', lists), format('eod_breaks(%s, max_step => 2)', lists)] END) call,
			pg_temp.answer(call, 'off') answer;
		COMMIT;
	END LOOP;
END $$;
SELECT name, count(*) >= 80 AS tried_80, count(DISTINCT answer) >= least(25, CASE name WHEN 'eod_holds' THEN 2 END) AS varied,
	count(*) FILTER (WHERE NOT same) AS wrong
FROM trial GROUP BY name ORDER BY name;
DROP TABLE series, monthly CASCADE;
