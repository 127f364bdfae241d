# shellcheck shell=bash
# Time and peak memory at 64MB as the table grows, with and without workers.
# This server has the default shared_buffers, so every table is read from the
# operating system's cache.  Memory is read from /proc, and so needs Linux.

# The private memory of the server's backend and workers, in kB.
private_memory() {
	local pid name value rest total=0
	for pid in $(<"/proc/$postmaster/task/$postmaster/children"); do
		while read -r name value rest; do
			[[ $name != RssAnon: ]] || total=$((total + value))
		done <"/proc/$pid/status"
	done 2>/dev/null || true
	memory=$total
}

# peak_memory SETTINGS QUERY: in MB, above that of the server with an idle backend.
peak_memory() {
	local memory idle peak=0 client
	sql -p 5451 -c "$1" -c 'SELECT pg_sleep(0.5)' -c "$2" >/dev/null &
	client=$!
	sleep 0.3
	private_memory
	idle=$memory
	while kill -0 "$client" 2>/dev/null; do
		private_memory
		peak=$((memory > peak ? memory : peak))
		sleep 0.005
	done
	wait "$client"
	echo $(((peak - idle) / 1024))
}

# measure NAME ROWS QUERY
measure() {
	local workers round settings query=$3
	for ((round = 0; round < ROUNDS; round++)); do
		for workers in 0 2; do
			sql -p 5451 -c "SET max_parallel_workers_per_gather = $workers" \
				-c "CALL bench.time('$1', '$2', '$workers', \$\$$query\$\$)"
		done
	done
	for workers in 0 2; do
		settings="SET max_parallel_workers_per_gather = $workers"
		sql -p 5451 -c "INSERT INTO peak VALUES ('$1', '$2', '$workers', $(peak_memory "$settings" "$query"))"
	done
}

# load CALL: fill a table.
load() { sql -p 5451 -c 'DROP TABLE IF EXISTS t, orders CASCADE' -c "CALL $1" -c 'VACUUM (FREEZE, ANALYZE)' -c CHECKPOINT; }

# validate NAME ROWS KEYS
validate() {
	load "bench.generate('t', $2, $3)"
	measure "$1" "$2" "SELECT status FROM eod_validate('t', 'x', 'y')"
}

start_bench_server growth 5451 128MB
postmaster=$(head -n 1 "$EOD_SCRATCH/servers/growth/postmaster.pid")
sql -p 5451 -c 'CREATE TABLE peak (part text, name text, contender text, mb int, place serial)'
for count in "$ROWS" $((ROWS * 10)); do
	validate valid "$count" 'bench.valid_keys()'
	validate 'valid with' "$count" 'bench.faulty_keys()'
	ROUNDS=1 measure 'eod_measure, shuffled, 1% at fault' "$count" "SELECT outliers FROM eod_measure('t', 'x', 'y')"
	ROUNDS=1 measure 'eod_holds_agg, groups of 5' "$count" "SELECT count(*) FILTER (WHERE holds) FROM
		(SELECT eod_holds_agg() WITHIN GROUP (ORDER BY i, i) AS holds FROM (SELECT generate_series(1, $count) AS i) s GROUP BY i / 5) s"
	load "bench.generate_meters('t', $count)"
	for call in eod_breaks eod_groups; do
		ROUNDS=3 measure "$call, Meters" "$count" "SELECT count(*) FROM $call('t', 'at', 'kwh', partition_by => 'meter')"
	done
	load "bench.generate_orders($count)"
	for call in eod_measure eod_outliers eod_explain; do
		ROUNDS=3 measure "$call, Orders" "$count" "SELECT count(*) FROM $call('orders', 'id', 'paid_at')"
	done
	ROUNDS=1 measure 'eod_discover, Orders' "$count" "SELECT count(*) FROM eod_discover('orders', 'id, customer, created_at, paid_at')"
done
validate 'not valid, in the last rows' "$ROWS" \
	"'r AS x, CASE WHEN i BETWEEN $ROWS - 9 AND $ROWS THEN -r ELSE r END AS y'"
validate 'valid, 200-byte texts' "$ROWS" "'rpad(lpad(r::text, 12, ''0''), 200, ''.'') AS x, r AS y'"
sql -p 5451 <<'END'
SELECT part AS "case", name::bigint AS rows, bench.figure(bench.ms(part, name, '0')) AS "serial ms", serial.mb AS "serial MB",
	bench.figure(bench.ms(part, name, '2')) AS "workers ms", workers.mb AS "workers MB"
FROM peak serial JOIN peak workers USING (part, name)
WHERE serial.contender = '0' AND workers.contender = '2' ORDER BY min(serial.place) OVER (PARTITION BY part), serial.place;
END
server_control growth stop
