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
	(SELECT string_agg(concat_ws('/', name, lhs, rhs, embedding, partition_by, op, deferred), ' ' ORDER BY name) FROM app.guards WHERE name <> 'yearly')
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
