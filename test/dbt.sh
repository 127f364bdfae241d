#!/bin/bash
# dbt.sh ARGUMENT...: run dbt on the scratch copy of the example project, against the scratch server.
# It prints the tests' outcomes and any errors, in an order that does not vary.
set -euo pipefail
export DO_NOT_TRACK=1 DBT_SEND_ANONYMOUS_USAGE_STATS=false PGDATABASE=example
cd "$EOD_SCRATCH/build/dbt/example"

status=0
dbt --no-use-colors "$@" >dbt.out 2>&1 || status=$?
sed -nE 's/.* [0-9]+ of [0-9]+ ((PASS|FAIL [0-9]+|WARN [0-9]+|ERROR|SKIP) [^.]*).*/\1/p
	s/^[0-9:]* *(The extension .*|This package .*|order_by .*|new_rows .*|invalid input .*|eod.add_constraint .*)/\1/p' dbt.out | sed 's/ *$//' | LC_ALL=C sort -u
echo "dbt $1 exits with $status"
