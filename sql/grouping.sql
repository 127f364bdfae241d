-- The search for a missing partition_by, on seeded tables: it finds a planted column, and advises no decoy.
CREATE FUNCTION pg_temp.advised(relation regclass, op text DEFAULT '<=') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	PERFORM eod_assert(relation, 'x', 'y', op => op);
	RETURN NULL;
EXCEPTION WHEN check_violation THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN substring(hint FROM 'partition_by => ''(\w+)');
END $$;

-- Some series, each at a level of its own, of which a share of the rows are typos.  Under a "period" they start again.
-- Only "series" names them.  The other columns are unrelated, or cut X into ranges.
CREATE TABLE mixed (x int, y int, few int, some_more int, many int, pairs int, sparse text, week int, week_name text, series int);
CREATE PROCEDURE pg_temp.fill(n int, nseries int, typos float8, period int) LANGUAGE sql AS $$
	TRUNCATE mixed;
	INSERT INTO mixed
	SELECT i, CASE WHEN random() < typos THEN random() * nseries * n * 10 ELSE s * 7919 % 1009 % (nseries * 3) * n * 3 + i % period * 10 END,
		random() * 1, random() * 5, random() * n / 5, random() * n,
		CASE WHEN random() < 0.4 THEN floor(exp(random() * 6))::text END, i / 7, 'W' || i / 7, s
	FROM (SELECT i, floor(random() * nseries)::int AS s FROM generate_series(1, n) i) r
$$;

CREATE FUNCTION pg_temp.trial(n int, nseries int, typos float8, period int, hidden boolean) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	CALL pg_temp.fill(n, nseries, typos, period);
	UPDATE mixed SET series = NULL WHERE hidden;
	RETURN pg_temp.advised('mixed');
END $$;

SELECT setseed(0.5);
SELECT n, nseries, count(*) AS tried, count(*) FILTER (WHERE advised = 'series') >= 9 AS mostly_found,
	count(*) FILTER (WHERE advised <> 'series') AS decoys
FROM (SELECT n, nseries, pg_temp.trial(n, nseries, typos, n + 1, false) AS advised
	FROM (VALUES (40, 2), (60, 10), (600, 2), (600, 150)) v (n, nseries), unnest('{0,0.03}'::float8[]) typos, generate_series(1, 5)) t
GROUP BY 1, 2 ORDER BY 1, 2;

-- Without that column there is nothing to find: not for series, a typo or two, noise, or a reset.
SELECT count(*) AS tried, count(advised) <= 3 AS one_in_a_hundred_at_most
FROM (SELECT pg_temp.trial(n, nseries, typos, (n * period)::int, true) AS advised
	FROM unnest('{8,30,300}'::int[]) n, generate_series(1, 20),
		(VALUES (2, 0, 2), (10, 0, 2), (1, 0.05, 2), (1, 1, 2), (1, 0, 0.6)) v (nseries, typos, period)) t;

-- Two meters of five rows each are enough.
TRUNCATE mixed;
INSERT INTO mixed (x, y, series) SELECT i / 2, i % 2 * 9000 + i, i % 2 FROM generate_series(0, 9) i;
SELECT pg_temp.advised('mixed');

-- Far more series than a sample has rows, whatever the memory
TRUNCATE mixed;
INSERT INTO mixed (x, y, few, many, series) SELECT i / 10000, i % 10000 * 7919 % 10007 * 100 + i / 10000, i % 2, i % 997, i % 10000
FROM generate_series(1, 40000) i;
SELECT pg_temp.advised('mixed');
SET maintenance_work_mem = '1MB';
SELECT pg_temp.advised('mixed');
RESET maintenance_work_mem;

-- A function within each group
TRUNCATE mixed;
INSERT INTO mixed (x, y, few, many, series) SELECT i % 10, i % 10 * (i % 3), random(), random() * 100, i % 3 FROM generate_series(1, 200) i;
SELECT pg_temp.advised('mixed', '=');

-- Rows that all have one default value break no order in a group of their own, but they are no series
TRUNCATE mixed;
INSERT INTO mixed (x, y, few) SELECT i, CASE WHEN i % 10 = 0 THEN 0 ELSE i END, (i % 10 = 0)::int FROM generate_series(1, 500) i;
SELECT pg_temp.advised('mixed') IS NULL AS no_advice;

-- Daily totals by region, with a sparse count that was loaded as text
CREATE TABLE daily AS SELECT day AS x, region, sum(gain) OVER (PARTITION BY region ORDER BY day)::int - (random() < 0.1)::int * 300 AS y,
	CASE WHEN random() < 0.25 THEN (gain * 3)::int::text END AS tests
FROM (SELECT day, region, random() * 100 AS gain FROM generate_series(1, 150) day, generate_series(1, 4) region) s;
SELECT pg_temp.advised('daily');
SELECT count(*) AS advice FROM eod_explain('daily', 'x', 'y', partition_by => 'region') line WHERE line ~ 'region, tests';
ALTER TABLE daily DROP region;
SELECT pg_temp.advised('daily') IS NULL AS no_advice;

-- Nor does the profile advise groups in noise, however many columns it tries
SELECT format('CREATE TABLE noise AS SELECT %s FROM generate_series(1, 300)',
	string_agg(format('CASE WHEN random() < 0.7 THEN (random() * %s)::int END AS c%s', c * c, c), ', ')) AS make_noise
FROM generate_series(1, 20) c \gset
:make_noise;
SELECT count(*) FROM eod_profile('noise');
DROP TABLE mixed, daily, noise;
