-- A wide table with few complete rows, on which no good embedding exists.
CALL bench.generate_sparse('small', :rows / 25);
CALL bench.generate_sparse('large', :rows / 25 * 10);
VACUUM (FREEZE, ANALYZE) small, large;

CREATE FUNCTION bench.assertion(relation regclass) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	PERFORM eod_assert(relation, 'x', 'y');
	RETURN 'passes';
EXCEPTION WHEN check_violation THEN
	RETURN 'fails';
END $$;

-- The large table takes somewhat more steps than the default allows.
SET eod.search_budget = 1000000;
INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio) SELECT 'sparse', * FROM (VALUES
	('scan', 'SELECT count(x) + count(y) FROM large', NULL, NULL, NULL::float8),
	('a failing eod_assert', $$SELECT bench.assertion('large')$$, 'fails', 'scan', 5),
	('exact search, a tenth of the rows', $$SELECT optimal FROM eod_validate('small', 'x', 'y')$$, 'true', NULL, NULL),
	('exact search', $$SELECT optimal FROM eod_validate('large', 'x', 'y')$$, 'true', 'exact search, a tenth of the rows', 15)) v;

SELECT bench.rounds('sparse', :rounds) \gexec
CALL bench.check_contest('sparse');
SELECT * FROM bench.results('sparse');
DROP TABLE small, large;
