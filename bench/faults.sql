-- The functions that explain, against the window query, with 1% of the rows at fault.
CALL bench.generate('t', :rows, bench.faulty_keys());
VACUUM (FREEZE, ANALYZE) t;
SET maintenance_work_mem = '1GB';
SET work_mem = '1GB';

SELECT format('CALL bench.time(%L, %L, %L, %L)', CASE round WHEN 0 THEN 'warm-up' ELSE 'faults' END, '', contender, query)
FROM generate_series(0, :rounds) round, (VALUES
	('eod_measure', $$SELECT outliers FROM eod_measure('t', 'x', 'y')$$),
	('eod_outliers', $$SELECT count(*) FROM eod_outliers('t', 'x', 'y')$$),
	('eod_violations', $$SELECT count(*) FROM eod_violations('t', 'x', 'y')$$),
	('window query', bench.window_query('t', 'x', 'y', NULL))) v (contender, query)
ORDER BY round \gexec

SELECT count(DISTINCT answer) = 1 AS agree FROM bench.sample
WHERE part = 'faults' AND contender IN ('eod_measure', 'eod_outliers') \gset
CALL bench.require(:'agree', 'eod_measure and eod_outliers disagree');
SELECT contender AS query, bench.figure(ms) AS ms, bench.figure(bench.ms(part, '', 'window query') / ms) AS gain
FROM bench.median WHERE part = 'faults' ORDER BY contender;
DROP TABLE t;
