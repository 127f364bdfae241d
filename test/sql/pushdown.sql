-- Where each group lives on one shard, the shards run the aggregates side by side.
\! bash ./scratch.sh start_server near_shard 5444
\! bash ./scratch.sh start_server far_shard 5445
\! for port in 5444 5445; do psql -Xq -p $port -d postgres -c 'CREATE EXTENSION eod' -c 'CREATE TABLE part (meter int, day int, kwh numeric)'; done
\getenv sockets PGHOST
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS postgres_fdw;
CREATE TABLE spread (meter int, day int, kwh numeric) PARTITION BY RANGE (meter);
SELECT format('CREATE SERVER node%s FOREIGN DATA WRAPPER postgres_fdw
		OPTIONS (host %L, port ''%s'', dbname ''postgres'', extensions ''eod'', async_capable ''true'')', n, :'sockets', 5443 + n),
	format('CREATE USER MAPPING FOR CURRENT_USER SERVER node%s', n),
	format('CREATE FOREIGN TABLE spread_%s PARTITION OF spread FOR VALUES FROM (%s) TO (%s) SERVER node%1$s OPTIONS (table_name ''part'')',
		n, n * 50 - 50, n * 50)
FROM generate_series(1, 2) n
\set ECHO none
\gexec
\set ECHO all
SELECT setseed(0.2);
CREATE TABLE gathered AS SELECT meter, day / 2 AS day, CASE WHEN random() < 0.02 THEN nullif(day % 3, 0) ELSE day / 2 END::numeric AS kwh
FROM generate_series(0, 99) meter, generate_series(1, 40) day;
INSERT INTO spread TABLE gathered;
ANALYZE spread;

SET enable_partitionwise_aggregate = on;
\set question 'SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh) AS holds, eod_measure_agg(''<'') WITHIN GROUP (ORDER BY day DESC, kwh DESC) AS measured'
CREATE VIEW remotely AS :question FROM spread GROUP BY meter;
CREATE VIEW locally AS :question FROM gathered GROUP BY meter;
CREATE FUNCTION pg_temp.plan(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE 'EXPLAIN (ANALYZE, VERBOSE, COSTS OFF, TIMING OFF, SUMMARY OFF) ' || query;
END $$;
\pset format unaligned
\pset tuples_only on
SELECT replace(btrim(line), '.00 ', ' ') FROM pg_temp.plan('TABLE remotely') line WHERE line ~ 'Append|Scan|Remote SQL';
SELECT count(*), count(*) FILTER (WHERE r::text = l::text) AS same, count(*) FILTER (WHERE l.holds) BETWEEN 10 AND 90 AS mixed
FROM remotely r FULL JOIN locally l USING (meter);

-- A shard that goes away is an error, never a shorter list
\! bash ./scratch.sh server_control far_shard stop -m immediate
\set VERBOSITY sqlstate
SELECT count(*) FROM remotely WHERE holds;
\! bash ./scratch.sh server_control near_shard stop
DROP TABLE spread, gathered CASCADE;
