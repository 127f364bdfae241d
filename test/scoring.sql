-- Series of a counter with known faults, and the score of eod's judgement on them.
-- sql/kinds_score.sql keeps that score above its floors, and bench/score.sql prints it.
CREATE SCHEMA scoring;

-- "y" is what was recorded, "kind" what the row truly is, and "increase" what the counter truly gained.
CREATE TYPE scoring.reading AS (fault text, series int, n int, y bigint, kind text, increase bigint);

CREATE FUNCTION scoring.between(low int, high int) RETURNS int LANGUAGE sql
RETURN low + floor(random() * (high - low + 1));

-- The gains of a counter, around some typical size: steady, in bursts, or with idle rows between.
CREATE FUNCTION scoring.gains(length int) RETURNS bigint[] LANGUAGE sql
RETURN (SELECT array_agg(CASE use
		WHEN 1 THEN typical * (0.7 + 0.6 * random())
		WHEN 2 THEN typical * exp(3 * (random() + random() - 1))
		ELSE typical * (0.5 + random()) * (i % 7 > 1)::int END::bigint ORDER BY i)
	FROM (SELECT scoring.between(1, 3) AS use, 10 ^ (1 + 3 * random()) AS typical OFFSET 0) s, generate_series(1, length) i);

-- One series with some faults, each in a stretch of rows of its own.  The counter is built first,
-- with the faults that change its level.  The faults of single readings are then written over it.
CREATE FUNCTION scoring.series(fault text, series int, faults text[]) RETURNS SETOF scoring.reading LANGUAGE plpgsql AS $$
DECLARE
	length int := 60 * cardinality(faults) + scoring.between(0, 200);
	gains bigint[] := scoring.gains(length);
	level bigint := (SELECT avg(gain) * scoring.between(50, 2000) FROM unnest(gains) gain);
	period int := scoring.between(20, 40);
	places int[] := ARRAY(SELECT length / cardinality(faults) * i - scoring.between(25, 40) FROM generate_series(1, cardinality(faults)) i);
	ys bigint[];
	kinds text[] := array_fill(NULL::text, ARRAY[length]);
	here text;
BEGIN
	FOR n IN 1..length LOOP
		here := faults[array_position(places, n)];
		IF 'daily restart' = ANY (faults) AND n % period NOT BETWEEN 4 AND period - 4 THEN
			gains[n] := 0;
		END IF;
		IF n > 1 AND (here = 'reset' OR faults && '{periodic resets, daily restart}' AND n % period = 0) THEN
			level := gains[n];
			kinds[n] := 'reset';
		ELSIF here = 'shift' THEN
			gains[n] := -ceil(level * (0.02 + 0.2 * random()));
			level := level + gains[n];
			kinds[n] := 'shift';
		ELSE
			level := CASE WHEN n = 1 AND faults && '{periodic resets, daily restart}' THEN 0 ELSE level END + gains[n];
		END IF;
		ys[n] := level;
	END LOOP;

	FOR i IN 1..cardinality(faults) LOOP
		DECLARE
			first int := CASE faults[i] WHEN 'typo at the end' THEN length ELSE places[i] END;
			last int := first + CASE WHEN faults[i] LIKE 'typo%' THEN 0 ELSE scoring.between(3, 14) END;
			too_high boolean := faults[i] = 'typo' AND random() < 0.5;
			stuck bigint := ys[first] * 50;
		BEGIN
			CONTINUE WHEN faults[i] NOT IN ('typo', 'typo at the end', 'dropout', 'fading dropout', 'stuck high');
			FOR n IN first..last LOOP
				ys[n] := CASE
					WHEN too_high THEN ys[n] * 10
					WHEN faults[i] LIKE 'typo%' THEN ys[n] / 10
					WHEN faults[i] = 'stuck high' THEN stuck
					WHEN faults[i] = 'fading dropout' AND n IN (first, last) THEN ys[n] * (0.2 + 0.6 * random())
					ELSE 0 END;
				kinds[n] := CASE WHEN n = length THEN 'unsure' ELSE 'stray' END;
			END LOOP;
		END;
	END LOOP;

	-- Nothing can be known of the gain before the first row, or of that in a last row that is wrong.
	RETURN QUERY SELECT fault, series, n, ys[n], kinds[n], CASE WHEN n = 1 OR kinds[n] = 'unsure' THEN 0 ELSE gains[n] END
	FROM generate_series(1, length) n;
END $$;

-- So many seeded series for each kind of trouble.
CREATE FUNCTION scoring.generate(each_trouble int) RETURNS SETOF scoring.reading LANGUAGE plpgsql AS $$
DECLARE
	fault text;
	series int := 0;
BEGIN
	PERFORM setseed(0.26);
	FOREACH fault IN ARRAY '{none, reset, typo, typo at the end, dropout, fading dropout, stuck high, shift, periodic resets,
		daily restart, several}'::text[]
	LOOP
		FOR i IN 1..each_trouble LOOP
			series := series + 1;
			RETURN QUERY SELECT * FROM scoring.series(fault, series, CASE WHEN fault <> 'several' THEN ARRAY[fault]
				ELSE ARRAY(SELECT f FROM unnest('{reset, typo, dropout, stuck high, shift}'::text[]) f ORDER BY random() LIMIT 3) END);
		END LOOP;
	END LOOP;
END $$;

-- For each kind of trouble and for all, the percentage of series in which every row's kind is right, and of
-- those whose total is within 1%.  "usual_totals" is the latter under the rule that each fall is a reset.
CREATE FUNCTION scoring.score(readings regclass)
RETURNS TABLE (trouble text, series bigint, kinds numeric, totals numeric, usual_totals numeric) LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH judged AS (
			SELECT *, eod_kind(y) OVER w AS found, eod_increase(y) OVER w AS gained,
				CASE WHEN y < lag(y) OVER w THEN y ELSE y - lag(y) OVER w END AS usually_gained
			FROM %s WINDOW w AS (PARTITION BY series ORDER BY n)),
		graded AS (
			SELECT fault, every(found IS NOT DISTINCT FROM kind) AS kinds_right,
				100 * abs(coalesce(sum(gained), 0) - sum(increase)) <= abs(sum(increase)) AS total_right,
				100 * abs(sum(usually_gained) - sum(increase)) <= abs(sum(increase)) AS usual_right
			FROM judged GROUP BY fault, series)
		SELECT coalesce(fault, 'all'), count(*), round(100 * avg(kinds_right::int), 1), round(100 * avg(total_right::int), 1),
			round(100 * avg(usual_right::int), 1)
		FROM graded GROUP BY ROLLUP (fault) ORDER BY fault $q$, readings);
END $$;
