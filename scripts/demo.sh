#!/bin/bash
# make demo: a tour on a scratch server, and then psql if there is a terminal.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

need_postgres
make_scratch
build_eod COPT="${COPT-}"
start_server demo 5432
psql -Xq -v ON_ERROR_STOP=1 -P pager=off -f scripts/demo.sql 2>&1 | sed -E 's/^psql:[^ ]+ //'

if [[ -t 0 && -t 1 ]]; then
	cat <<'END'
Now try your own data:

  CREATE TABLE mine (...);
  \copy mine FROM 'mine.csv' (FORMAT csv, HEADER)
  SELECT * FROM eod_discover('mine');

\df+ eod_* lists the functions. \q quits, and deletes this server with its data.
END
	# Ctrl-C is for psql.
	trap : INT
	psql -X || true
fi
