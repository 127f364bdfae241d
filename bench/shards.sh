# shellcheck shell=bash
# A table in two postgres_fdw shards, against fetching its keys and against a local table.

start_bench_server shard1 5441 512MB
start_bench_server shard2 5442 512MB
for port in 5441 5442; do
	sql -p "$port" <<END
CALL bench.generate('part', :rows / 5, bench.faulty_keys() || ', r AS z');
DELETE FROM part WHERE (x < 5e11) <> ($port = 5441);
VACUUM (FULL, ANALYZE) part;
-- Daily readings of 10,000 meters, as they came in.  One meter in a hundred has a fault.
CREATE UNLOGGED TABLE meters AS SELECT meter, day, CASE WHEN meter % 100 = 0 AND day = 2 THEN 0 ELSE day * 10 + meter END::bigint AS kwh
FROM generate_series(1, :rows / 10000) day, generate_series(($port - 5441) * 5000, ($port - 5440) * 5000 - 1) meter ORDER BY day, meter;
ALTER TABLE meters ADD PRIMARY KEY (meter, day);
VACUUM (FREEZE, ANALYZE) meters;
END
done
sql -v sockets="$PGHOST" -f bench/shards.sql
server_control shard1 stop
server_control shard2 stop
