# shellcheck shell=bash
# A table in two postgres_fdw shards, against fetching its keys and against a local table.

start_bench_server shard1 5441 512MB
start_bench_server shard2 5442 512MB
for port in 5441 5442; do
	sql -p "$port" <<END
CALL bench.generate('part', :rows / 5, bench.faulty_keys() || ', r AS z');
DELETE FROM part WHERE (x < 5e11) <> ($port = 5441);
VACUUM (FULL, ANALYZE) part;
END
done
sql -v sockets="$PGHOST" -f bench/shards.sql
server_control shard1 stop
server_control shard2 stop
