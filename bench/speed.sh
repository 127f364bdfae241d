# shellcheck shell=bash
# eod_validate against a scan, the window query and DuckDB, in interleaved rounds.

start_duckdb() {
	local directory=$EOD_SCRATCH/duckdb
	if ! command -v npm >/dev/null; then
		say "there is no Node.js, so DuckDB is left out"
		return 1
	fi
	mkdir "$directory"
	cp bench/package.json bench/duckdb.mjs "$directory"
	say "installing @duckdb/node-api in the scratch directory"
	if ! npm install --silent --omit=dev --prefix "$directory"; then
		say "that failed, so DuckDB is left out"
		return 1
	fi
	coproc DUCKDB { node "$directory/duckdb.mjs"; }
}

# Sets duck_ms and duck_answer.
duckdb() {
	printf '%s\n' "$1" >&"${DUCKDB[1]}"
	read -r duck_ms duck_answer <&"${DUCKDB[0]}"
}

# DuckDB gets only the key columns, under the same names.
load_duckdb() {
	local place=$1 file=$EOD_SCRATCH/keys.csv
	value -c "SELECT format('COPY t (%s) TO STDOUT (FORMAT csv)', concat_ws(', ', partition_by, lhs, rhs))
		FROM bench.shape WHERE place = $place" | sql >"$file"
	duckdb "$(value -c "SELECT bench.duckdb_table()")"
	duckdb "COPY t FROM '$file' (FORMAT csv, HEADER false)"
	rm "$file"
}

# One backend runs all rounds of a case.  Round 0 warms it up.
run_case() {
	local place=$1 round query
	query=$(value -c "SELECT bench.window_query('t', lhs, rhs, partition_by) FROM bench.shape WHERE place = $place")
	rm -f "$EOD_SCRATCH/turn"
	mkfifo "$EOD_SCRATCH/turn"
	for ((round = 0; round <= ROUNDS; round++)); do
		echo "SELECT bench.round($place, $round) \\gexec"
		echo "\\! echo >$EOD_SCRATCH/turn"
		read -r <"$EOD_SCRATCH/turn"
		if [[ $with_duckdb == yes ]]; then
			duckdb "$query"
			((round == 0)) || echo "INSERT INTO bench.sample SELECT 'speed', name, 'duckdb', $duck_ms, '$duck_answer'
				FROM bench.shape WHERE place = $place;"
		fi
	done > >(sql || kill $$)
	wait $!
}

sql -f bench/speed.sql
with_duckdb=yes
start_duckdb || with_duckdb=no
for place in $(value -c 'SELECT place FROM bench.shape ORDER BY place'); do
	sql <<<"SELECT format('CALL bench.generate(''t'', %s, %L)', coalesce(rows, :rows), keys)
		FROM bench.shape WHERE place = $place \\gexec
		VACUUM (FREEZE, ANALYZE) t;"
	[[ $with_duckdb == no ]] || load_duckdb "$place"
	run_case "$place"
done
[[ $with_duckdb == no ]] || kill "$DUCKDB_PID"

sql -c 'CALL bench.check_answers()' -c 'TABLE bench.speed' -c 'DROP TABLE t'
value -f bench/chart.sql >docs/performance.svg
say "drew docs/performance.svg"
