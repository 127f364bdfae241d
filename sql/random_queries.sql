-- The aggregates and the window function against the brute force.
SET jit = off;
SELECT setseed(0.8);
CREATE TEMP TABLE trial (what text, correct boolean, faulty boolean);
CREATE TEMP TABLE pair (kind text, forbidden boolean, id1 int, id2 int, nulls text[]);

-- A list as one expression.  Within ROW(), a number falls by being negated.
CREATE FUNCTION pg_temp.expression(list text[]) RETURNS text LANGUAGE sql
RETURN CASE WHEN cardinality(list) = 1 THEN list[1]
	ELSE 'ROW(' || replace(regexp_replace(array_to_string(list, ', '), '(\w+) DESC', '-\1', 'g'), '-x2', '-ascii(x2)') || ')' END;

DO $$
DECLARE
	q brute.question;
	n int;
	x text;
	y text;
	fewest int;
	result record;
	marked int[];
	unmarked bigint;
BEGIN
	FOR i IN 1..400 LOOP
		n := i % 11;
		PERFORM brute.fill(n);
		q := brute.ask(nulls_placed => false);
		q.embedding := '{}';
		x := pg_temp.expression(q.lhs);
		y := pg_temp.expression(q.rhs);
		DELETE FROM pair;
		INSERT INTO pair SELECT * FROM brute.pairs(q);
		fewest := (SELECT min(bit_count(rows::bit(16))) FROM generate_series(0, (2 << n) - 1, 2) rows
			WHERE NOT EXISTS (SELECT FROM pair WHERE forbidden AND rows & ((1 << id1) | (1 << id2)) = 0));

		EXECUTE format($q$SELECT coalesce(bool_and(holds), true) AS holds, ROW(0, coalesce(sum((m).rows_checked), 0), coalesce(sum((m).swaps), 0),
				coalesce(sum((m).splits), 0), coalesce(sum((m).merges), 0), coalesce(sum((m).outliers), 0), 0)::eod_measurement AS m
			FROM (SELECT eod_holds_agg($1) WITHIN GROUP (ORDER BY %1$s, %2$s) AS holds, eod_measure_agg($1) WITHIN GROUP (ORDER BY %1$s, %2$s) AS m
				FROM brute.plain %3$s) s $q$, x, y, CASE WHEN q.partition_by <> '{}' THEN 'WHERE p IS NOT NULL GROUP BY p' END)
		INTO STRICT result USING q.op;
		INSERT INTO trial SELECT 'aggregates', result.holds = (fewest = 0) AND result.m = (0,
			(SELECT count(*) FROM brute.rows WHERE NOT nulls && brute.e(q)), count(*) FILTER (WHERE kind = 'swap'),
			count(*) FILTER (WHERE kind = 'split'), count(*) FILTER (WHERE kind = 'merge'), fewest, 0)::eod_measurement, fewest > 0
		FROM pair;

		-- A window orders NULLs too, so those of X and of the group are filtered out.
		EXECUTE format($q$SELECT coalesce(array_agg(id) FILTER (WHERE outlier), '{}'), count(*) FILTER (WHERE NOT outlier)
			FROM (SELECT id, eod_is_outlier(%s, $1) OVER (%s ORDER BY %s) AS outlier FROM brute.plain WHERE num_nulls(%s) = 0) s $q$,
			regexp_replace(y, '^(\w+) DESC', '-\1'), 'PARTITION BY ' || q.partition_by[1], array_to_string(q.lhs, ', '),
			replace(array_to_string(q.lhs || q.partition_by, ', '), ' DESC', ''))
		INTO marked, unmarked USING q.op;
		INSERT INTO trial VALUES ('eod_is_outlier', cardinality(marked) = fewest AND unmarked + fewest = (result.m).rows_checked
			AND NOT EXISTS (SELECT FROM pair WHERE forbidden AND NOT marked && ARRAY[id1, id2]), fewest > 0);
	END LOOP;
END $$;

SELECT what, count(*) AS tried, count(*) FILTER (WHERE faulty) >= 100 AS faulty_100, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY what ORDER BY what;
TRUNCATE brute.plain, brute.parted;
