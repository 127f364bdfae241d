-- The tables and the cases of check.sh.  Each table gets one more reading in its newest hour, which falls.
CREATE PROCEDURE pg_temp.generate(name text, rows bigint, INOUT hour timestamptz DEFAULT NULL) LANGUAGE plpgsql AS $$
BEGIN
	CALL bench.generate_meters(name, rows);
	EXECUTE format('SELECT max(at) FROM %I', name) INTO hour;
	EXECUTE format($i$INSERT INTO %I VALUES ('M-000007', %L, 0)$i$, name, hour + '1 min');
	EXECUTE format('CREATE INDEX ON %I USING brin (at)', name);
END $$;
CREATE FUNCTION pg_temp.check(relation text, since timestamptz) RETURNS text LANGUAGE sql
RETURN format($$SELECT breaks FROM eod_check(%L, 'at', 'kwh', partition_by => 'meter', new_rows => %L)$$, relation, 'at >= ' || quote_literal(since));

CALL pg_temp.generate('meters', :rows) \gset
CREATE UNLOGGED TABLE bare AS TABLE meters;
VACUUM (FREEZE, ANALYZE) meters, bare;
SELECT count(*) AS falls FROM (SELECT kwh, lag(kwh) OVER (PARTITION BY meter ORDER BY at) AS before FROM meters) s WHERE kwh < before \gset
INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio) SELECT 'check all', * FROM (VALUES
	('scan', 'SELECT count(meter) + count(at) + count(kwh) FROM meters', NULL, NULL, NULL::float8),
	('no new_rows', pg_temp.check('meters', NULL), :'falls', 'scan', 1.2),
	('every row new', pg_temp.check('meters', '2000-01-01'), :'falls', 'scan', 1.5),
	('the newest hour, without indexes', pg_temp.check('bare', :'hour'), '1', 'scan', 2.5)) v;
SELECT bench.rounds('check all', :rounds) \gexec
CALL bench.check_contest('check all');
SELECT * FROM bench.results('check all');
DROP TABLE bare;

-- The long history comes only now, since it would push the other tables out of the cache and so slow the scan.
CALL pg_temp.generate('history', :rows::bigint * 10) \gset late_
VACUUM (FREEZE, ANALYZE) history;
INSERT INTO bench.contest (part, name, query, answer, yardstick, max_ratio) SELECT 'check new', * FROM (VALUES
	('LATERAL', format('SELECT count(*) FROM meters n, LATERAL (SELECT kwh FROM meters p WHERE p.meter = n.meter AND p.at < n.at
		ORDER BY p.at DESC LIMIT 1) p WHERE n.at >= %L AND n.kwh < p.kwh', :'hour'), '1', NULL, NULL::float8),
	('the newest hour', pg_temp.check('meters', :'hour'), '1', 'LATERAL', 1.5),
	('the same after ten times the history', pg_temp.check('history', :'late_hour'), '1', 'the newest hour', 1.5)) v;
SELECT bench.rounds('check new', :rounds * 3) \gexec
CALL bench.check_contest('check new');
SELECT * FROM bench.results('check new');
DROP TABLE history, meters;
