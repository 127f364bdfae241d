-- The tables and the cases of check.sh.  Meters' one fault in the newest hour is planted here.
CALL bench.generate_meters('meters', :rows);
CALL bench.generate_meters('history', :rows::bigint * 10);
SELECT (SELECT max(at) FROM meters) AS hour, (SELECT max(at) FROM history) AS late_hour \gset
INSERT INTO meters SELECT 'M-000007', :'hour'::timestamptz + '1 min', 0, pulses FROM meters WHERE (meter, at) = ('M-000007', :'hour');
INSERT INTO history SELECT 'M-000007', :'late_hour'::timestamptz + '1 min', 0, pulses FROM history WHERE (meter, at) = ('M-000007', :'late_hour');
CREATE UNLOGGED TABLE bare AS TABLE meters;
CREATE INDEX ON meters USING brin (at);
CREATE INDEX ON history USING brin (at);
VACUUM (FREEZE, ANALYZE) meters, history, bare;
SELECT count(*) AS falls FROM (SELECT kwh, lag(kwh) OVER (PARTITION BY meter ORDER BY at) AS before FROM meters) s WHERE kwh < before \gset

CREATE FUNCTION pg_temp.check(relation text, since timestamptz) RETURNS text LANGUAGE sql
RETURN format($$SELECT breaks FROM eod_check(%L, 'at', 'kwh', partition_by => 'meter', new_rows => %L)$$, relation, 'at >= ' || quote_literal(since));

INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio) SELECT 'check', * FROM (VALUES
	('scan', 'SELECT count(meter) + count(at) + count(kwh) FROM meters', NULL, NULL, NULL::float8),
	('no new_rows', pg_temp.check('meters', NULL), :'falls', 'scan', 1.2),
	('every row new', pg_temp.check('meters', '2000-01-01'), :'falls', 'scan', 1.5),
	('the newest hour, without indexes', pg_temp.check('bare', :'hour'), '1', 'scan', 2.5),
	('LATERAL', format('SELECT count(*) FROM meters n, LATERAL (SELECT kwh FROM meters p WHERE p.meter = n.meter AND p.at < n.at
		ORDER BY p.at DESC LIMIT 1) p WHERE n.at >= %L AND n.kwh < p.kwh', :'hour'), '1', 'scan', NULL),
	('the newest hour', pg_temp.check('meters', :'hour'), '1', 'LATERAL', 1.5),
	('the same after ten times the history', pg_temp.check('history', :'late_hour'), '1', 'the newest hour', 1.5)) v;

-- The cases with indexes are timed apart, since the scans would push their pages out of the cache.
SELECT statement FROM bench.rounds('check', :rounds) statement WHERE statement !~ 'LATERAL|newest hour''|history' \gexec
SELECT statement FROM bench.rounds('check', :rounds * 3) statement WHERE statement ~ 'LATERAL|newest hour''|history' \gexec
CALL bench.check_contest('check');
SELECT * FROM bench.results('check');
DROP TABLE history, bare;
