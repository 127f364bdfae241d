-- The coordinator's side of shards.sh.
CALL bench.generate('local', :rows / 5, bench.faulty_keys() || ', r AS z');
VACUUM (FREEZE, ANALYZE) local;
CREATE EXTENSION postgres_fdw;
CREATE TABLE sharded (LIKE local) PARTITION BY RANGE (x);
SELECT format('CREATE SERVER shard%s FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host %L, port ''544%1$s'', fetch_size ''10000'')', n, :'sockets'),
	format('CREATE USER MAPPING FOR CURRENT_USER SERVER shard%s', n),
	format('CREATE FOREIGN TABLE far%s PARTITION OF sharded FOR VALUES FROM (%s) TO (%s) SERVER shard%1$s OPTIONS (table_name ''part'')',
		n, (n - 1) * 500000000000, n * 500000000000)
FROM generate_series(1, 2) n \gexec
SET maintenance_work_mem = '1GB';

SELECT format('CALL bench.time(%L, %L, %L, %L)', 'shards', name, relation, format(query, relation))
FROM generate_series(1, :rounds) round, unnest('{local,sharded}'::text[]) relation, (VALUES
	('fetch the keys', 'SELECT count(x) + count(y) FROM %s'),
	('valid', $$SELECT rows_kept FROM eod_validate(%L, 'x', 'z')$$),
	('valid, embedding c8', $$SELECT rows_kept FROM eod_validate(%L, 'x', 'y', 'c8')$$),
	('valid with', $$SELECT rows_kept FROM eod_validate(%L, 'x', 'y')$$)) v (name, query)
ORDER BY round \gexec

-- With whole groups on each shard, against eod_groups, which fetches the keys.
SELECT format('ALTER SERVER shard%s OPTIONS (extensions ''eod'', async_capable ''true'')', n) FROM generate_series(1, 2) n \gexec
CREATE TABLE meters (meter int, day int, kwh bigint) PARTITION BY RANGE (meter);
SELECT format('CREATE FOREIGN TABLE meters%s PARTITION OF meters FOR VALUES FROM (%s) TO (%s) SERVER shard%1$s OPTIONS (table_name ''meters'')',
	n, (n - 1) * 5000, n * 5000) FROM generate_series(1, 2) n \gexec
ANALYZE meters;
RESET maintenance_work_mem;
SET enable_partitionwise_aggregate = on;
INSERT INTO bench.contest (part, name, query, answer, yardstick, min_gain) SELECT 'pushdown', * FROM (VALUES
	('eod_groups', $$SELECT count(*) FROM eod_groups('meters', 'day', 'kwh', NULL, 'meter') WHERE holds$$, '9900', NULL, NULL::float8),
	('eod_holds_agg', $$SELECT count(*) FILTER (WHERE holds) FROM (SELECT eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh) AS holds
		FROM meters GROUP BY meter) s$$, '9900', 'eod_groups', 3),
	('eod_measure_agg', $$SELECT count(*) FILTER (WHERE (m).outliers = 0) FROM (SELECT eod_measure_agg() WITHIN GROUP (ORDER BY day, kwh) AS m
		FROM meters GROUP BY meter) s$$, '9900', 'eod_groups', 3)) v;
SELECT bench.rounds('pushdown', :rounds) \gexec
CALL bench.check_contest('pushdown');
SELECT * FROM bench.results('pushdown');

SELECT max(answers) = 1 AS agree FROM (SELECT count(DISTINCT answer) AS answers FROM bench.sample
	WHERE part = 'shards' GROUP BY name) s \gset
CALL bench.require(:'agree', 'the shards and the local table disagree');
SELECT name AS query, bench.figure(bench.ms(part, name, 'local')) AS "local ms", bench.figure(ms) AS "sharded ms"
FROM bench.median WHERE part = 'shards' AND contender = 'sharded' ORDER BY name;
DROP TABLE local, sharded, meters;
