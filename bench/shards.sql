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

SELECT max(answers) = 1 AS agree FROM (SELECT count(DISTINCT answer) AS answers FROM bench.sample
	WHERE part = 'shards' GROUP BY name) s \gset
CALL bench.require(:'agree', 'the shards and the local table disagree');
SELECT name AS query, bench.figure(bench.ms(part, name, 'local')) AS "local ms", bench.figure(ms) AS "sharded ms"
FROM bench.median WHERE part = 'shards' AND contender = 'sharded' ORDER BY name;
DROP TABLE local, sharded;
