# shellcheck shell=bash
# eod_validate against a scan, the window query and DuckDB, in interleaved rounds.

# DuckDB gets only the key columns, under the same names.
load_duckdb() {
	local place=$1 file=$EOD_SCRATCH/keys.csv
	value -c "SELECT format('COPY t (%s) TO STDOUT (FORMAT csv)', concat_ws(', ', partition_by, lhs, rhs))
		FROM bench.shape WHERE place = $place" | sql >"$file"
	ask_peer duckdb "$(value -c "SELECT bench.duckdb_table()")"
	ask_peer duckdb "COPY t FROM '$file' (FORMAT csv, HEADER false)"
	rm "$file"
}

sql -f bench/speed.sql
start_peers
for place in $(value -c 'SELECT place FROM bench.shape ORDER BY place'); do
	sql <<<"SELECT format('CALL bench.generate(''t'', %s, %L)', coalesce(rows, :rows), keys)
		FROM bench.shape WHERE place = $place \\gexec
		VACUUM (FREEZE, ANALYZE) t;"
	! has_peers || load_duckdb "$place"
	take_turns "SELECT bench.round($place, :round)" \
		duckdb "$(value -c "SELECT bench.window_query('t', lhs, rhs, partition_by) FROM bench.shape WHERE place = $place")" \
		speed "$(value -c "SELECT name FROM bench.shape WHERE place = $place")" duckdb
done

sql -c 'CALL bench.check_answers()' -c 'TABLE bench.speed' -c 'DROP TABLE t'
value -f bench/chart.sql >docs/performance.svg
say "drew docs/performance.svg"
