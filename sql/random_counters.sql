-- What holds of every judgement under 'counter' and 'total', on seeded series with all sorts of trouble, and on noise.
SELECT setseed(0.3);
SET client_min_messages = error;
SET jit = off;

-- A series counts up or down by bursts, has silences, and may have a modulus of 5,000.  Its rows arrive by x.
CREATE FUNCTION pg_temp.series(n int, trouble float8, wraps boolean) RETURNS TABLE (x bigint, y bigint) LANGUAGE plpgsql AS $$
DECLARE
	direction int := CASE WHEN random() < 0.15 THEN -1 ELSE 1 END;
	level bigint := 4000 + floor(random() * 900);
	pause int;
	dice float8;
BEGIN
	x := 0;
	FOR i IN 1..n LOOP
		pause := CASE WHEN random() < 0.05 THEN 1 + floor(random() * 30) ELSE 1 END;
		x := x + pause;
		level := level + direction * pause * CASE WHEN random() < 0.2 THEN 0 ELSE 1 + floor(random() * 40) END;
		dice := random() / greatest(trouble, 1e-9);
		level := CASE WHEN dice < 0.15 THEN floor(random() * 20) WHEN dice < 0.3 THEN floor(random() * 9000000) WHEN dice < 0.4 THEN level - 100 ELSE level END;
		y := CASE WHEN dice BETWEEN 0.4 AND 0.6 THEN 0 WHEN dice BETWEEN 0.6 AND 0.8 THEN level * 10 WHEN dice BETWEEN 0.8 AND 1 THEN NULL ELSE level END;
		y := CASE WHEN wraps THEN (y % 5000 + 5000) % 5000 ELSE y END;
		RETURN NEXT;
	END LOOP;
END $$;
CREATE TABLE tick WITH (parallel_workers = 2) AS
SELECT g, s.*, g % 4 = 0 AS wraps FROM generate_series(1, 400) g,
	pg_temp.series(CASE WHEN g <= 2 THEN 9000 ELSE 2 + g % 80 END, ('{0, 0, 0.02, 0.05, 0.2, 1}'::float8[])[1 + g % 7 % 6], g % 4 = 0) s ORDER BY x, g;
ALTER TABLE tick ADD PRIMARY KEY (g, x);

-- Each rule also in other units: a thousandth of Y, and x in minutes.
CREATE TEMP TABLE rule (op, scaled, modulus) AS VALUES ('total', 'total', NULL), ('counter', 'counter', NULL),
	('counter <= 300', 'counter <= 0.3', NULL), ('counter <= 40 PER 1', 'counter <= 0.04 PER 1 min', NULL),
	('counter MODULO 5000', 'counter MODULO 5', 5000), ('counter <= 40 PER 1 MODULO 5000', 'counter <= 2.4 PER 1 hour MODULO 5', 5000);
CREATE TEMP TABLE judged AS
SELECT op, modulus, g, x, y, (eod_judge(y, op, x) OVER w).*, eod_is_break(y, op, x) OVER w AS is_break,
	(eod_judge(y * 0.001, scaled, timestamp '2025-01-01' + x * interval '1 min') OVER w).kind AS scaled_kind
FROM rule, tick WHERE wraps = (modulus IS NOT NULL) WINDOW w AS (PARTITION BY op, g ORDER BY x);
SELECT op, string_agg(kind, ' ' ORDER BY kind) AS kinds_of_10_rows_or_more
FROM (SELECT op, kind FROM judged GROUP BY op, kind HAVING count(*) >= 10) s GROUP BY op ORDER BY op COLLATE "C";

-- The good rows, and the others with their mended values.  "turned" has a backward group upside down.
CREATE TEMP TABLE kept AS
SELECT *, turned - lag(turned) OVER (PARTITION BY op, g, run ORDER BY x) AS step,
	turned - lag(turned) OVER (PARTITION BY op, g, mended IS NULL ORDER BY x) AS good_step
FROM (SELECT *, coalesce(mended::bigint, y) * CASE WHEN bool_or(kind = 'backward') OVER (PARTITION BY op, g) THEN -1 ELSE 1 END AS turned,
		count(*) FILTER (WHERE kind IN ('reset', 'shift', 'jump')) OVER (PARTITION BY op, g ORDER BY x) AS run
	FROM judged WHERE kind IS DISTINCT FROM 'unsure' AND coalesce(mended, y::text) IS NOT NULL) s;

-- Every count here must be 0.
SELECT
	count(*) FILTER (WHERE kind IS DISTINCT FROM scaled_kind) AS depends_on_units,
	count(*) FILTER (WHERE kind = 'stray' AND mended IS NULL OR mended IS NOT NULL AND y IS NOT NULL AND kind IS DISTINCT FROM 'stray') AS wrongly_mended,
	count(*) FILTER (WHERE y IS NOT NULL AND is_break <> coalesce(kind IN ('stray', 'jump', 'backward'), false)) AS other_breaks,
	count(*) FILTER (WHERE increase < 0 AND op <> 'total') AS counts_back
FROM judged;
SELECT
	count(*) FILTER (WHERE mended IS NULL AND increase IS DISTINCT FROM
		CASE WHEN kind = 'reset' THEN y WHEN kind = 'wrap' THEN good_step + modulus WHEN kind IS NULL OR kind = 'shift' THEN good_step END) AS wrong_increase,
	count(*) FILTER (WHERE mended IS NULL AND kind IS NULL AND good_step < 0) AS good_row_falls,
	count(*) FILTER (WHERE op = 'counter <= 300' AND kind IS NULL AND mended IS NULL AND step > 300 AND step = good_step
		AND EXISTS (SELECT FROM judged j WHERE (j.op, j.g, j.x) = (kept.op, kept.g, kept.x - 1) AND j.kind IS NULL AND j.y IS NOT NULL)) AS over_bound
FROM kept;

-- With its mends, a run falls only where it wraps.
SELECT count(*) AS runs_that_fall FROM (
	SELECT FROM kept GROUP BY op, g, run HAVING count(*) FILTER (WHERE step < 0) <> count(*) FILTER (WHERE kind = 'wrap')) s;

-- The functions for tables agree with the window, with and without the sieve and workers.
CREATE FUNCTION pg_temp.disagreements(OUT breaks bigint, OUT totals bigint, OUT groups bigint) LANGUAGE sql AS $$
WITH question AS (SELECT op, format('wraps = %s', (modulus IS NOT NULL)::text) AS rows FROM rule),
	listed AS (SELECT op, (this_row ->> 'g')::int AS g, (this_row ->> 'x')::bigint AS x, violation AS kind FROM question, eod_breaks('tick', 'x', 'y', rows, 'g', op)),
	summed AS (SELECT op, (group_values ->> 'g')::int AS g, sum(increase) AS total FROM question, eod_runs('tick', 'x', 'y', rows, 'g', op) GROUP BY 1, 2),
	counted AS (SELECT op, (group_values ->> 'g')::int AS g, breaks FROM question, eod_groups('tick', 'x', 'y', rows, 'g', op)),
	expected AS (SELECT op, g, coalesce(sum(increase), 0) AS total, count(*) FILTER (WHERE is_break) AS breaks FROM judged WHERE y IS NOT NULL GROUP BY 1, 2)
SELECT (SELECT count(*) FROM listed l FULL JOIN (SELECT * FROM judged WHERE is_break) j USING (op, g, x) WHERE l.kind IS DISTINCT FROM j.kind),
	(SELECT count(*) FROM summed s FULL JOIN expected e USING (op, g) WHERE s.total IS DISTINCT FROM e.total),
	(SELECT count(*) FROM counted c FULL JOIN expected e USING (op, g) WHERE c.breaks IS DISTINCT FROM e.breaks) $$;
SET eod.sieve = off;
SELECT * FROM pg_temp.disagreements();
SET eod.sieve = on;
SELECT * FROM pg_temp.disagreements();
SET max_parallel_workers_per_gather = 0;
SELECT * FROM pg_temp.disagreements();

-- The sieve omits the rows of a counter that rises evenly, but misses no jump that has no fall beside it.
TRUNCATE tick;
INSERT INTO tick SELECT i % 10, i / 10, i + CASE WHEN i % 10 = 3 AND i > 5000 THEN 1000000 ELSE 0 END FROM generate_series(0, 9999) i;
SET client_min_messages = debug1;
SELECT violation, this_row FROM eod_breaks('tick', 'x', 'y', NULL, 'g', 'counter');
SET client_min_messages = error;

-- Without a rule, eod_judge() is eod_kind() and eod_increase(), whatever x is.
SELECT count(*) FILTER (WHERE ((j).kind, (j).increase) IS DISTINCT FROM (kind, increase)) AS other_judgements, count(DISTINCT kind) AS kinds
FROM (SELECT eod_judge(y, NULL, x) OVER w AS j, eod_kind(y) OVER w AS kind, eod_increase(y) OVER w AS increase
	FROM judged WHERE op = 'total' WINDOW w AS (PARTITION BY g ORDER BY x)) s;
DROP TABLE tick;
