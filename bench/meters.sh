# shellcheck shell=bash
# A time series as it arrives, by meter, with default settings.

falls='SELECT count(*) FROM (SELECT kwh, lag(kwh) OVER (PARTITION BY meter ORDER BY "at") AS before FROM meters) s WHERE kwh < before'
sql -v falls="$falls" -f bench/meters.sql
start_peers
if has_peers; then
	sql -c "COPY (SELECT meter, at AT TIME ZONE 'UTC', kwh FROM meters) TO STDOUT (FORMAT csv)" >"$EOD_SCRATCH/meters.csv"
	ask_peer duckdb 'CREATE TABLE meters (meter text, "at" timestamp, kwh decimal(12, 3))'
	ask_peer duckdb "COPY meters FROM '$EOD_SCRATCH/meters.csv' (FORMAT csv, HEADER false)"
	ask_peer polars "load $EOD_SCRATCH/meters.csv"
	rm "$EOD_SCRATCH/meters.csv"
fi
take_turns "SELECT bench.round_of('meters', :round)" duckdb "$falls" meters DuckDB '' polars falls meters Polars ''
sql -c "CALL bench.check_contest('meters')" -c "SELECT * FROM bench.results('meters')" -c 'DROP TABLE meters, late, shuffled'
