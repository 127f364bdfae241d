-- The tables and the cases of meters.sh.  The peers' cases have no query here.
CALL bench.generate_meters('meters', :rows);
CALL bench.generate_meters('late', :rows, 0.01);
CREATE UNLOGGED TABLE shuffled AS SELECT * FROM meters ORDER BY random();
VACUUM (FREEZE, ANALYZE) meters, late, shuffled;

\set lists '''at'', ''kwh'', partition_by => ''meter'''
\set steps '(SELECT *, kwh - lag(kwh) OVER (PARTITION BY meter ORDER BY at) AS step FROM meters) s'
:falls \gset
SELECT count(*) FILTER (WHERE step NOT BETWEEN 0 AND 5) AS few, count(*) FILTER (WHERE step NOT BETWEEN 0 AND 2.76) AS many FROM :steps \gset

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio)
SELECT 'meters', name, replace(query, '...', :'lists'), answer, yardstick, max_ratio FROM (VALUES
	('scan', 'SELECT count(meter) + count(at) + count(kwh) FROM meters', NULL, NULL, NULL::float8),
	('the same count with workers', 'SELECT count(meter) + count(at) + count(kwh) FROM meters', NULL, 'scan', NULL),
	('eod_holds', $$SELECT eod_holds('meters', 'at', 'pulses', partition_by => 'meter')$$, 'true', 'scan', 1.2),
	('eod_breaks', $$SELECT count(*) FROM eod_breaks('meters', ...)$$, :'count', 'scan', 1.2),
	('DuckDB', NULL, :'count', 'scan', NULL),
	('Polars', NULL, :'count', 'scan', NULL),
	('lag()', :'falls', :'count', 'scan', NULL),
	('eod_breaks with a bound', $$SELECT count(*) FROM eod_breaks('meters', ..., max_step => 5)$$, :'few', 'scan', 1.2),
	('eod_breaks with a rate', $$SELECT count(*) FROM eod_breaks('meters', ..., op => 'step BETWEEN 0 AND 5 PER 1 hour')$$, :'few', 'scan', 1.2),
	('eod_groups', $$SELECT sum(breaks) FROM eod_groups('meters', ...)$$, :'count', 'scan', 2),
	('eod_diagnose', $$SELECT count(*) FROM eod_diagnose('meters', ...)$$, '1300', 'scan', 2),
	('eod_runs', $$SELECT count(*) FROM eod_runs('meters', ...)$$, '10100', 'scan', 2),
	('eod_breaks of a counter', $$SELECT count(*) FROM eod_breaks('meters', ..., op => 'counter')$$, '1200', 'scan', 2),
	('eod_runs of a counter', $$SELECT count(*) FROM eod_runs('meters', ..., op => 'counter')$$, '10100', 'scan', 2),
	('eod_explain', $$SELECT count(*) FROM eod_explain('meters', ...)$$, NULL, 'scan', 2.5),
	('eod_breaks, 1% late', $$SELECT count(*) FROM eod_breaks('late', ...)$$, :'count', 'scan', 2.5),
	('eod_breaks, shuffled', $$SELECT count(*) FROM eod_breaks('shuffled', ...)$$, :'count', 'scan', NULL),
	('eod_breaks, 18% break a bound', $$SELECT count(*) FROM eod_breaks('meters', ..., max_step => 2.76)$$, :'many', 'scan', 12),
	('sum of kwh - lag(kwh)', 'SELECT sum(step) FROM ' || replace(:'steps', '*, ', ''), NULL, 'scan', NULL),
	('sum of eod_increase', 'SELECT sum(gain) FROM (SELECT eod_increase(kwh) OVER (PARTITION BY meter ORDER BY at) AS gain FROM meters) s',
		(SELECT sum(increase)::text FROM eod_runs('meters', :lists)), 'sum of kwh - lag(kwh)', 1.3),
	('sum of eod_judge''s increase', $$SELECT sum((j).increase) FROM (SELECT eod_judge(kwh, 'counter', at) OVER (PARTITION BY meter ORDER BY at) AS j FROM meters) s$$,
		(SELECT sum(increase)::text FROM eod_runs('meters', :lists)), 'sum of kwh - lag(kwh)', 1.3)) v (name, query, answer, yardstick, max_ratio);
