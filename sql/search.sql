-- The exact search, on harder problems than a few columns make.
SELECT setseed(0.6);

-- The paper's reduction from set cover: rows 2k - 1 and 2k are a merge.
CREATE PROCEDURE pg_temp.make_cover(ncolumns int, nrows int, chance float8) LANGUAGE plpgsql AS $$
BEGIN
	SET LOCAL client_min_messages = warning;
	DROP TABLE IF EXISTS cover;
	EXECUTE (SELECT format('CREATE TEMP TABLE cover AS SELECT i AS x, (i + 1) / 2 AS y, %s FROM generate_series(1, %s) i',
			string_agg(format('CASE WHEN random() > %s AND i %% %s <> %s THEN 1 END AS c%s', chance, ncolumns * 2, c * 2 - 1, c), ', '), nrows)
		FROM generate_series(1, ncolumns) c);
END $$;

-- Against all 2,048 subsets of eleven columns, as bits
CREATE TEMP TABLE trial (correct boolean, embeddings int);
DO $$
DECLARE
	expected text[];
BEGIN
	SET LOCAL jit = off;
	FOR i IN 1..30 LOOP
		CALL pg_temp.make_cover(11, 16 + i / 2 * 2, 0.05 + i % 3 * 0.05);
		expected := ARRAY(
			WITH r AS MATERIALIZED (SELECT y, (SELECT coalesce(sum(1 << substr(key, 2)::int - 1), 0)::int
					FROM jsonb_each(to_jsonb(cover)) WHERE value = 'null') AS nulls FROM cover),
				clause AS MATERIALIZED (SELECT bit_or(nulls) AS nulls FROM r GROUP BY y),
				works AS MATERIALIZED (SELECT s FROM generate_series(0, 2047) s
					WHERE NOT EXISTS (SELECT FROM clause WHERE nulls & s = 0))
			SELECT concat(ARRAY(SELECT 'c' || unnest(places)), kept) FROM works w,
				LATERAL (SELECT array_agg(c) AS places FROM generate_series(1, 11) c WHERE s & (1 << c - 1) > 0) p,
				LATERAL (SELECT count(*) AS kept FROM r WHERE nulls & s = 0) k
			WHERE NOT EXISTS (SELECT FROM unnest(places) c WHERE s # (1 << c - 1) IN (TABLE works))
			ORDER BY kept DESC, cardinality(places), places);
		SET LOCAL client_min_messages = error;
		INSERT INTO trial SELECT expected[1:coalesce(n, 9999)] = ARRAY(SELECT concat(added, rows_kept)
			FROM eod_embeddings('cover', 'x', 'y', op => '<', max_results => n)), cardinality(expected)
		FROM unnest('{1,3,NULL}'::int[]) n;
	END LOOP;
END $$;
SELECT count(*) AS tried, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong, max(embeddings) > 16 AS many FROM trial;

-- Out of steps: still valid, and no worse than ValidEOD
CALL pg_temp.make_cover(200, 2000, 0.01);
SET eod.search_budget = 500;
SELECT best.optimal, best.rows_kept >= greedy.rows_kept AS no_worse,
	eod_holds('cover', 'x', 'y', best.embedding, op => '<') AS holds
FROM eod_validate('cover', 'x', 'y', op => '<') best, eod_validate('cover', 'x', 'y', op => '<', method => 'valideod') greedy;
SET eod.search_budget = 0;
CREATE TEMP TABLE easy AS SELECT * FROM (VALUES (1, 2, NULL), (2, 1, 0), (3, 3, 0)) v (x, y, c);
SELECT added, optimal FROM eod_validate('easy', 'x', 'y');
RESET eod.search_budget;

-- More clauses than the search keeps: each of 4,000 pairs needs one of two columns among 1,500
SELECT format('CREATE TEMP TABLE sparse AS SELECT i AS x, (i + 1) / 2 AS y, %s
	FROM (SELECT i, ceil(random() * 1500)::int2 AS gap FROM generate_series(1, 8000) i) s',
	string_agg(format('nullif(gap, %s::int2) AS c%1$s', c), ', ')) AS make_sparse FROM generate_series(1, 1500) c \gset
SET jit = off;
:make_sparse;
SET eod.search_budget = 1500;
SELECT eod_holds('sparse', 'x', 'y', embedding, op => '<') FROM eod_validate('sparse', 'x', 'y', op => '<');
RESET eod.search_budget;

-- 2^30 embeddings, all equally good: pair k needs column 2k - 1 or 2k
SELECT format('CREATE TEMP TABLE ties AS SELECT i AS x, (i + 1) / 2 AS y, %s FROM generate_series(1, 60) i',
	string_agg(format('nullif(i, %s) AS c%1$s', c), ', ')) AS make_ties FROM generate_series(1, 60) c \gset
:make_ties;
SELECT added[27:], rows_kept FROM eod_embeddings('ties', 'x', 'y', op => '<', max_results => 3);
SET maintenance_work_mem = '1MB';
SELECT count(*) FROM eod_embeddings('ties', 'x', 'y', op => '<', max_results => NULL);

-- More NULL patterns than fit in memory
CALL pg_temp.make_cover(40, 30000, 0.3);
SET client_min_messages = error;
SET eod.search_budget = 2000;
CREATE TEMP TABLE spilled AS SELECT * FROM eod_validate('cover', 'x', 'y', op => '<');
RESET maintenance_work_mem;
SELECT status, eod_holds('cover', 'x', 'y', embedding, op => '<') AS holds,
	spilled::text = eod_validate('cover', 'x', 'y', op => '<')::text AS same FROM spilled;
SELECT sqlstate_of($$SELECT eod_assert('cover', 'x', 'y', op => '<')$$);
RESET eod.search_budget;

-- Unrelated columns, where the best embeddings keep a handful of rows: against all 1,024
SELECT format('CREATE TEMP TABLE noise AS SELECT i AS x, (random() * 1e6)::int AS y, %s FROM generate_series(1, 6000) i',
	string_agg(format('CASE WHEN random() > %s THEN 1 END AS c%s', 0.4 + c * 0.05, c), ', ')) FROM generate_series(0, 9) c \gexec
CREATE TEMP TABLE works AS
SELECT added, (eod_measure('noise', 'x', 'y', added)).rows_checked AS rows_kept
FROM generate_series(0, 1023) bits, LATERAL (SELECT ARRAY(SELECT 'c' || c FROM generate_series(0, 9) c WHERE bits >> c & 1 = 1) AS added) a
WHERE eod_holds('noise', 'x', 'y', added);
SELECT ARRAY(SELECT (added, rows_kept) FROM eod_embeddings('noise', 'x', 'y', max_results => 5))
	= ARRAY(SELECT (added, rows_kept) FROM works w WHERE NOT EXISTS (SELECT FROM works WHERE added <@ w.added AND added <> w.added)
		ORDER BY rows_kept DESC, cardinality(added), added LIMIT 5) AS same,
	(SELECT max(rows_kept) BETWEEN 3 AND 16 FROM works) AS handful;
