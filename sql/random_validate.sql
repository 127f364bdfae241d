-- eod_validate, eod_holds, eod_assert and eod_embeddings against the brute force.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.2);
CREATE TEMP TABLE trial (op text, method text, status text, correct boolean);
CREATE TEMP TABLE works (added text[], places int[], kept bigint);

CREATE FUNCTION pg_temp.is_right(q brute.question, method text, r eod_result) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
	checked bigint := (SELECT count(*) FROM brute.rows WHERE NOT nulls && brute.e(q));
	status text := CASE WHEN NOT EXISTS (TABLE works) THEN 'not valid'
		WHEN EXISTS (SELECT FROM works WHERE added = '{}') THEN 'valid' ELSE 'valid with' END;
	best works;
BEGIN
	IF (r.status, r.holds) IS DISTINCT FROM (status, status = 'valid') THEN
		RETURN false;
	END IF;

	-- The witness is a violation of that kind; if not valid, one that stays.
	IF status = 'valid' AND num_nonnulls(r.violation, r.witness) > 0
		OR status <> 'valid' AND NOT EXISTS (
			SELECT FROM brute.pairs(q) p, brute.rows s, brute.rows t
			WHERE forbidden AND kind = r.violation AND (s.id, t.id) IN ((id1, id2), (id2, id1))
				AND s.data @> (r.witness -> 0) AND t.data @> (r.witness -> 1)
				AND (status = 'valid with' OR NOT p.nulls && coalesce(q.candidates, p.nulls)))
	THEN
		RETURN false;
	END IF;
	IF status = 'not valid' THEN
		RETURN num_nonnulls(r.embedding, r.added, r.rows_total, r.rows_checked, r.rows_kept, r.optimal) = 0;
	END IF;

	SELECT * INTO best FROM works
	WHERE method <> 'valideod' OR added = CASE status WHEN 'valid' THEN '{}' ELSE r.added END
	ORDER BY CASE method WHEN 'optimal' THEN kept END DESC, cardinality(added), places LIMIT 1;
	RETURN (r.added, r.embedding, r.rows_total, r.rows_checked, r.rows_kept, r.optimal)
		= (best.added, brute.in_table_order(brute.e(q) || best.added), (SELECT count(*) FROM brute.plain),
			checked, best.kept, method = 'optimal' OR status = 'valid');
END $$;

DO $$
DECLARE
	q brute.question;
	holds boolean;
	wanted int;
BEGIN
	FOR i IN 1..600 LOOP
		PERFORM brute.fill(i % 13);
		q := brute.ask();
		DELETE FROM works;
		INSERT INTO works SELECT * FROM brute.embeddings(q);
		INSERT INTO trial SELECT q.op, method, r.status, pg_temp.is_right(q, method, r)
		FROM unnest('{optimal,valideod,naive}'::text[]) method,
			eod_validate(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op, method, q.candidates) r;

		holds := EXISTS (SELECT FROM works WHERE added = '{}');
		INSERT INTO trial VALUES (q.op, 'eod_holds', NULL,
			eod_holds(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op) = holds);
		INSERT INTO trial VALUES (q.op, 'eod_assert', NULL,
			sqlstate_of(format('SELECT eod_assert(%L, %L, %L, %L, %L, %L)', q.relation, q.lhs, q.rhs,
				q.embedding, q.partition_by, q.op)) = CASE WHEN holds THEN 'ok' ELSE '23514' END);

		wanted := brute.pick(NULL, '2', '3');
		INSERT INTO trial VALUES (q.op, 'eod_embeddings', NULL,
			ARRAY(SELECT concat(added, embedding, rows_kept) FROM eod_embeddings(q.relation, q.lhs, q.rhs,
				q.embedding, q.partition_by, q.op, q.candidates, wanted))
			= ARRAY(SELECT concat(added, brute.in_table_order(brute.e(q) || added), kept) FROM works w
				WHERE NOT EXISTS (SELECT FROM works WHERE places <@ w.places AND places <> w.places)
				ORDER BY kept DESC, cardinality(added), places LIMIT wanted));
	END LOOP;
END $$;

SELECT method, count(*) AS tried, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY method ORDER BY method;
SELECT count(*) AS ops_by_statuses, min(tried) >= 15 AS all_well_represented
FROM (SELECT count(*) AS tried FROM trial WHERE method = 'optimal' GROUP BY op, status) s;
