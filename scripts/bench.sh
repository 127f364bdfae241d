#!/bin/bash
# make bench: the figures of docs/performance.md, on scratch servers.
#
# DATA=dir      adds real tables: NAME.sql creates each, NAME.csv.gz fills it.
# PARTS='a b'   runs only some of the parts below.
# ROWS, ROUNDS  make a quicker run; the targets are for the defaults.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh
# shellcheck source=scripts/peers.sh
source scripts/peers.sh

PARTS=${PARTS:-meters check orders causes sparse speed spread queries faults search paper discover score constraint downtime shards growth}
ROWS=${ROWS:-5000000}
ROUNDS=${ROUNDS:-5}
DATA=${DATA-}

sql() {
	psql -Xq -v ON_ERROR_STOP=1 -v rows="$ROWS" -v rounds="$ROUNDS" -P pager=off -P footer=off "$@"
}

value() { sql -At "$@"; }

# start_bench_server NAME PORT SHARED_BUFFERS
start_bench_server() {
	start_server "$1" "$2" "shared_buffers = $3" 'jit = off' 'autovacuum = off' \
		'max_wal_size = 8GB' 'client_min_messages = error' 'eod.progress_interval = 0'
	sql -p "$2" -f bench/harness.sql -f bench/tables.sql
}

load_data() {
	local file name
	for file in "$DATA"/*.csv.gz; do
		name=$(basename "$file" .csv.gz)
		sql -f "$DATA/$name.sql"
		gzip -dc "$file" | sql -c "COPY \"$name\" FROM STDIN (FORMAT csv, HEADER)"
	done
	sql -c 'VACUUM ANALYZE'
}

for part in $PARTS; do
	[[ -f bench/$part.sh || -f bench/$part.sql ]] || die "there is no part \"$part\""
done
[[ -z $DATA || -d $DATA ]] || die "DATA=$DATA is not a directory"
need_postgres
make_scratch
build_eod COPT="${COPT-}"
provide_locale || die "this needs the locale en_US.UTF-8, or its source"
start_bench_server main 5432 2GB
if [[ -n $DATA ]]; then load_data; else say "no DATA=dir, so the real tables are left out"; fi

for part in $PARTS; do
	printf '\n== %s\n' "$part"
	if [[ -f bench/$part.sh ]]; then
		# shellcheck source=/dev/null
		source "bench/$part.sh"
	else
		sql -f "bench/$part.sql"
	fi
done
