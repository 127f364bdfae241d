-- The aggregates and the window function against lag(), with default memory.
CALL bench.generate('t', :rows, bench.valid_keys() || ', (r % ' || :rows / 5 || ')::int AS p');
CALL bench.generate('faulty', :rows, bench.faulty_keys());
VACUUM (FREEZE, ANALYZE) t, faulty;

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio, min_gain) SELECT 'queries', * FROM (VALUES
	('window query', bench.window_query('t', 'x', 'y', NULL), 'true', NULL, NULL::float8, NULL::float8),
	('eod_holds_agg, one group', 'SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, y) FROM t', 'true', 'window query', NULL, 4),
	('window query, groups of 5', bench.window_query('t', 'x', 'y', 'p'), 'true', NULL, NULL, NULL),
	('eod_holds_agg, groups of 5', 'SELECT bool_and(holds) FROM (SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, y) AS holds FROM t GROUP BY p) s',
		'true', 'window query, groups of 5', NULL, 1),
	-- Like the window query, this may stop early, so the planner gives both a parallel sort.
	('the same under NOT EXISTS', 'SELECT NOT EXISTS (SELECT FROM t GROUP BY p HAVING NOT eod_holds_agg() WITHIN GROUP (ORDER BY x, y))',
		'true', 'window query, groups of 5', NULL, 1),
	('lag()', 'SELECT count(*) FROM (SELECT y < lag(y) OVER (ORDER BY x) AS bad FROM faulty) s WHERE bad', NULL, NULL, NULL, NULL),
	('eod_is_outlier', 'SELECT count(*) FROM (SELECT eod_is_outlier(y, ''~'') OVER (ORDER BY x) AS bad FROM faulty) s WHERE bad',
		(eod_measure('faulty', 'x', 'y', op => '~')).outliers::text, 'lag()', 2, NULL)) v;

SELECT bench.rounds('queries', :rounds) \gexec
CALL bench.check_contest('queries');
SELECT * FROM bench.results('queries');
DROP TABLE t, faulty;
