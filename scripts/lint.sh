#!/bin/bash
# make lint: the format checks, the linters and the compiler's warnings.
set -euo pipefail
# shellcheck source=scripts/packages.sh
source scripts/packages.sh

need_postgres
need_commands clang-format-14:clang-format-14 clang-tidy-14:clang-tidy-14 shellcheck:shellcheck black:black flake8:flake8 \
	yamllint:yamllint

shopt -s nullglob
sources=(src/*.c src/*/*.c)
headers=(src/*.h src/*/*.h test/*.h)
read -ra flags <<<"$(pg_setting cppflags)"
flags+=(-Isrc '-DEOD_BUILD="0"' -isystem "$(pg_setting includedir-server)")

# each FILE... -- COMMAND...: run the command on each file, on all cores.
each() {
	local files=()
	while [[ $1 != -- ]]; do
		files+=("$1")
		shift
	done
	shift
	printf '%s\n' "${files[@]}" | xargs -P "$(getconf _NPROCESSORS_ONLN)" -I{} "$@" 2>&1 |
		{ grep -v ' generated\.$' || true; }
}

# may_include FOLDER OTHER...: it includes nothing from any folder but these.
may_include() {
	local IFS='|'
	! grep -rnE '#include "(api|report|enforce|scan|sieve|series|keys|question|search|order)/' "src/$1" |
		grep -vE "#include \"($*)/"
}

# Includes point down only, as the table in docs/architecture.md says, and the
# sieve has one header for all others.
layers_hold() {
	may_include report causes scan series keys question search order &&
		may_include causes scan keys question search order &&
		may_include enforce series keys question order &&
		may_include scan sieve series keys question order &&
		may_include sieve series keys order &&
		may_include series keys order &&
		may_include keys order &&
		may_include question order &&
		may_include search order &&
		may_include order &&
		! grep -rnE '#include "sieve/' src --exclude-dir=sieve | grep -v '"sieve/sieve.h"'
}

# Each C function that is made callable is declared in an SQL script, and each
# SQL function of a relation has its place in the manual.
functions_are_complete() {
	local name status=0
	while read -r name; do
		grep -qw "$name" eod--*.sql || { echo "no SQL script declares $name" && status=1; }
	done < <(sed -n 's/^PG_FUNCTION_INFO_V1(\(.*\));/\1/p' "${sources[@]}")
	while read -r name; do
		grep -qx "## $name" docs/reference.md ||
			{ [[ $name == *_constraint* ]] && grep -qw "$name" docs/constraints.md; } ||
			{ echo "the manual has no section for $name" && status=1; }
	done < <(cat eod--*.sql | tr '\n' ' ' | grep -oP 'CREATE FUNCTION \K\w+(?=\(\s*relation (pg_catalog\.)?regclass)')
	return $status
}

check clang-format clang-format-14 --dry-run --Werror "${sources[@]}" "${headers[@]}" test/*.c
check compiler each "${sources[@]}" -- gcc -O2 -fno-strict-aliasing -fwrapv -Wall -Wextra -Werror \
	-Wdeclaration-after-statement -Wshadow=compatible-local "${flags[@]}" -c {} -o /dev/null
check clang-tidy each "${sources[@]}" test/*.c -- clang-tidy-14 --quiet {} -- \
	-DUSE_ASSERT_CHECKING "${flags[@]}"
check layers layers_hold
check 'functions are declared and documented' functions_are_complete
check black black --quiet --check --diff bench/*.py
check flake8 flake8 --max-line-length 88 bench/*.py
check yamllint yamllint --strict -d '{extends: default, rules: {line-length: {max: 120}}}' dbt
check 'lines of the manual' awk 'length > 120 { print FILENAME ":" FNR; long = 1 } END { exit long }' README.md docs/*.md
check shellcheck shellcheck -x .ci/run scripts/*.sh test/*.sh bench/*.sh

summarize
