-- A time series as it arrives, by meter, with default settings.
CALL bench.generate_meters('meters', :rows);
VACUUM (FREEZE, ANALYZE) meters;

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio, min_gain) SELECT 'meters', * FROM (VALUES
	('scan', 'SELECT count(meter) + count(at) + count(kwh) FROM meters', NULL, NULL, NULL::float8, NULL::float8),
	('sum of kwh - lag(kwh)', 'SELECT sum(gain) FROM (SELECT kwh - lag(kwh) OVER (PARTITION BY meter ORDER BY at) AS gain FROM meters) s',
		NULL, 'scan', NULL, NULL),
	('sum of eod_increase', 'SELECT sum(gain) FROM (SELECT eod_increase(kwh) OVER (PARTITION BY meter ORDER BY at) AS gain FROM meters) s',
		(SELECT sum(increase)::text FROM eod_runs('meters', 'at', 'kwh', partition_by => 'meter')), 'sum of kwh - lag(kwh)', 1.3, NULL)) v;

SELECT bench.rounds('meters', :rounds) \gexec
CALL bench.check_contest('meters');
SELECT * FROM bench.results('meters');
DROP TABLE meters;
