#!/bin/bash
# make demo: a tour on a scratch server, and then psql if there is a terminal.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

need_postgres
make_scratch
build_eod COPT="${COPT-}"
start_server demo 5432
export PGTZ=UTC

on_terminal() { [[ -t 0 && -t 1 ]]; }

screens=$(grep -c '^-- Screen' scripts/demo.sql)
for ((screen = 0; screen <= screens; screen++)); do
	awk -v wanted="$screen" '/^-- Screen/ { screen++ } screen == wanted' scripts/demo.sql |
		psql -Xq -v ON_ERROR_STOP=1 -v ECHO="$( ((screen > 0)) && echo queries || echo none)" -P pager=off -P footer=off 2>&1
	if ((screen > 0)) && on_terminal; then
		read -rp 'Press Enter to go on. ' || break
	fi
	((screen == 0)) || echo
done

if on_terminal; then
	cat <<'END'
Now try your own data:

  CREATE TABLE mine (...);
  \copy mine FROM 'mine.csv' (FORMAT csv, HEADER)
  SELECT * FROM eod_profile('mine');

:functions lists the functions, and \sf eod_breaks shows the arguments of one.
\q quits, and deletes this server with its data.
END
	# With job control, Ctrl-C reaches psql alone, and neither us nor make.
	set -m
	psql -X -v functions="SELECT DISTINCT proname AS function, obj_description(oid) AS purpose FROM pg_proc
		WHERE proname ~ '^eod_' AND proname !~ '^eod_(columns|step)_' AND obj_description(oid) !~ '^internal' ORDER BY 1
		\\g (format=wrapped columns=80)" || true
fi
