-- Does what release_1.0.sql stored still work?  Every column but the first must be true.
CREATE OR REPLACE FUNCTION pg_temp.refused(statement text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
	SET CONSTRAINTS ALL IMMEDIATE;
	EXECUTE statement;
	RAISE SQLSTATE 'UNDO1';
EXCEPTION
	WHEN check_violation THEN RETURN true;
	WHEN SQLSTATE 'UNDO1' THEN RETURN false;
END $$;
SELECT (SELECT extversion FROM pg_extension WHERE extname = 'eod') AS version,
	pg_temp.refused($$INSERT INTO app.invoice VALUES ('north', 4, '2025-03-02', true)$$)
		AND pg_temp.refused($$INSERT INTO app.stock VALUES ('c', 5)$$)
		AND NOT pg_temp.refused($$INSERT INTO app.invoice VALUES ('south', 4, '2025-03-02', true), ('north', 4, '2025-03-02', NULL)$$)
		AND NOT pg_temp.refused($$INSERT INTO app.stock VALUES ('c', 4)$$) AS enforces,
	(SELECT string_agg(concat_ws('/', name, lhs, rhs, embedding, partition_by, op, deferred), ' ' ORDER BY name) FROM app.guards WHERE relation::text ^@ 'app.')
		= 'dated/number/day/{branch,number,day,sent}/branch/<=/f falling/code COLLATE "C"/left_over DESC/{code,left_over}/</t' AS listed,
	(SELECT concat_ws('/', lhs, rhs, (verdict).added, (measured).swaps) FROM app.rule) = 'number/{"day DESC"}/{sent}/1' AS stored,
	(SELECT status FROM app.verdicts) = 'not valid'
		AND (SELECT e::text FROM app.everything e) = '(f,"",swap,1,{sent},t,"left_over DESC")' AS views,
	app.parsed() = 1 AND app.as_text() = 'valid with' AS functions;

-- And what release_1.1.sql stored, if it was run
SELECT to_regnamespace('plant') IS NOT NULL AS has_plant \gset
\if :has_plant
SELECT pg_temp.refused($$INSERT INTO plant.reading VALUES ('a', '2025-01-03', 15, true)$$)
		AND NOT pg_temp.refused($$INSERT INTO plant.reading VALUES ('a', '2025-01-03', 15, false), ('a', '2026-01-01', 0, true)$$) AS enforces,
	(SELECT concat_ws('/', partition_by, filter, enabled, indexed) FROM plant.guards) = 'meter, EXTRACT(year FROM day)/approved/t/t' AS listed,
	(SELECT string_agg(m::text, ' ' ORDER BY meter) FROM plant.by_meter m) = '(a,f,t,2,1) (b,f,t,1,1)' AS aggregates,
	(SELECT array_agg(kwh) FILTER (WHERE meter = 'a') = '{90}' AND count(*) = 2 FROM plant.marked WHERE outlier) AS windows,
	(SELECT e::text FROM plant.everything e) = '(-80,2,t,"~/1 day")' AS views;
\endif

-- And what release_1.2.sql stored, if it was run.  Two days after 1095.5, the supply may be at 1095.5 to 1495.5.
SELECT to_regnamespace('grid') IS NOT NULL AS has_grid \gset
\if :has_grid
SELECT pg_temp.refused($$INSERT INTO grid.supply VALUES ('2025-03-04', 1495.6)$$)
		AND pg_temp.refused($$INSERT INTO grid.supply VALUES ('2025-03-04', 1095.4)$$)
		AND NOT pg_temp.refused($$INSERT INTO grid.supply VALUES ('2025-03-04', 1495.5)$$) AS rate,
	pg_temp.refused($$INSERT INTO grid.ticket VALUES ('north', 3, '2025-03-09')$$)
		AND pg_temp.refused($$INSERT INTO grid.ticket VALUES (NULL, 2, '2025-03-04')$$)
		AND NOT pg_temp.refused($$INSERT INTO grid.ticket VALUES ('north', 3, NULL), (NULL, 2, '2025-03-06')$$) AS place_for_null,
	(SELECT string_agg(concat_ws('/', name, rhs, partition_by, op, enabled, indexed), ' ' ORDER BY name) FROM grid.guards)
		= 'in_turn/closed NULLS LAST/region NULLS NOT DISTINCT/<=/t/t plausible/kwh/step BETWEEN 0 AND 200 PER 1 day/t/t' AS listed,
	(SELECT string_agg(concat_ws('/', this_row ->> 'meter', this_row ->> 'day', kind, mended), ' ' ORDER BY group_values) FROM grid.faults)
		= 'a/3/stray/120 b/4/reset' AS faults,
	(SELECT string_agg(concat_ws('/', starts_with, good_rows, bad_rows, increase), ' ' ORDER BY group_values, first_row -> 'day') FROM grid.runs)
		= '5/1/50 3/0/20 reset/3/0/22'
		AND (SELECT array_agg(good_rows ORDER BY group_values, first_row -> 'day') FROM grid.steady_runs) = '{2,1,3,3,3}' AS runs,
	(SELECT string_agg(meter || day || ' ' || kind, ', ' ORDER BY meter) = 'a3 stray, b4 reset' AND sum(increase) = 50 + 20 + 22
		AND array_agg(meter || day ORDER BY meter) FILTER (WHERE falls) = '{a4,b4}'
		AND array_agg(meter || day) FILTER (WHERE too_fast) = '{a3}' FROM grid.marked) AS windows;
\endif
