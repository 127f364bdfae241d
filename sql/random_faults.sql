-- eod_violations, eod_measure and eod_outliers against the brute force.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.3);
CREATE TEMP TABLE trial (what text, correct boolean, faulty boolean);
CREATE TEMP TABLE pair (kind text, forbidden boolean, id1 int, id2 int, nulls text[]);

DO $$
DECLARE
	q brute.question;
	n int;
	checked bigint;
	fewest int;
	listed text[];
	cut int;
	outliers int[];
BEGIN
	FOR i IN 1..600 LOOP
		n := i % 11;
		PERFORM brute.fill(n);
		q := brute.ask();
		DELETE FROM pair;
		INSERT INTO pair SELECT * FROM brute.pairs(q);
		checked := (SELECT count(*) FROM brute.rows WHERE NOT nulls && brute.e(q));

		-- The smallest set of rows, as bits, that has a row of each violation.
		fewest := (SELECT min(bit_count(rows::bit(16))) FROM generate_series(0, (2 << n) - 1, 2) rows
			WHERE NOT EXISTS (SELECT FROM pair WHERE forbidden AND rows & ((1 << id1) | (1 << id2)) = 0));

		INSERT INTO trial SELECT 'eod_measure',
			eod_measure(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op)
			= (n, checked, count(*) FILTER (WHERE kind = 'swap'), count(*) FILTER (WHERE kind = 'split'),
				count(*) FILTER (WHERE kind = 'merge'), fewest, fewest::float8 / greatest(checked, 1))::eod_measurement,
			fewest > 0
		FROM pair;

		outliers := ARRAY(SELECT id FROM eod_outliers(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op)
			JOIN brute.rows ON data = row_data);
		INSERT INTO trial VALUES ('eod_outliers', cardinality(outliers) = fewest AND NOT EXISTS (
			SELECT FROM pair WHERE forbidden AND NOT outliers && ARRAY[id1, id2]), fewest > 0);

		-- Of all smallest sets, none leaves a group with a lower end, or with that end and a higher start.
		EXECUTE format($q$WITH r AS MATERIALIZED (SELECT id, %s AS p, rank() OVER (ORDER BY %s) AS x, rank() OVER (ORDER BY %s) AS y
				FROM brute.plain JOIN brute.rows USING (id) WHERE NOT nulls && $1),
			ends AS (SELECT rows, p, ARRAY[(max(ARRAY[x, y]))[2], -(min(ARRAY[x, y]))[2]] AS ends FROM unnest($2) rows, r
				WHERE rows & (1 << id) = 0 GROUP BY 1, 2)
			INSERT INTO trial SELECT 'the choice among equals', min(ends) FILTER (WHERE rows = $3) = min(ends), count(*) > 1
			FROM ends GROUP BY p$q$, CASE WHEN q.partition_by = '{}' THEN '0' ELSE 'p' END, array_to_string(q.lhs, ','), array_to_string(q.rhs, ','))
		USING brute.e(q), ARRAY(SELECT rows FROM generate_series(0, (2 << n) - 1, 2) rows WHERE bit_count(rows::bit(16)) = fewest
				AND NOT EXISTS (SELECT FROM pair WHERE forbidden AND rows & ((1 << id1) | (1 << id2)) = 0)),
			(SELECT coalesce(sum(1 << id), 0) FROM unnest(outliers) id);

		-- A view has no key to tell its rows by.
		CONTINUE WHEN q.relation = 'brute.viewed'::regclass;
		FOREACH cut IN ARRAY ARRAY[NULL, i % 7] LOOP
			listed := ARRAY(SELECT concat_ws(' ', violation, least(a, b), greatest(a, b), removed_by)
				FROM eod_violations(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op, cut),
					LATERAL (SELECT (first_row -> 'id')::int AS a, (second_row -> 'id')::int AS b) ids);
			INSERT INTO trial SELECT 'eod_violations', cardinality(listed) = least(count(*), cut)
				AND cardinality(listed) = count(*) FILTER (
					WHERE concat_ws(' ', kind, id1, id2, brute.in_table_order(nulls)) = ANY (listed)), fewest > 0
			FROM pair WHERE forbidden;
		END LOOP;

		DELETE FROM brute.plain t USING eod_outliers('brute.plain', q.lhs, q.rhs, q.embedding, q.partition_by, q.op)
		WHERE t.ctid = row_ctid;
		DELETE FROM brute.parted t USING eod_outliers('brute.parted', q.lhs, q.rhs, q.embedding, q.partition_by, q.op)
		WHERE t.tableoid = row_table AND t.ctid = row_ctid;
		INSERT INTO trial VALUES ('delete by address', eod_holds(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op)
			AND (SELECT count(*) FROM brute.parted) = n - fewest, fewest > 0);
	END LOOP;
END $$;

SELECT what, count(*) >= 300 AS tried_300, count(*) FILTER (WHERE faulty) >= 100 AS faulty_100,
	count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY what ORDER BY what;
