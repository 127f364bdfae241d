#!/bin/bash
# make test: run every test against scratch servers.
#
# SANITIZE=1 builds with assertions, AddressSanitizer and UndefinedBehaviorSanitizer.
# COPT adds compiler flags.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

passed=0
failed=0

# check NAME COMMAND...: count the command as one test.
check() {
	local name=$1 output
	shift
	if output=$("$@" 2>&1); then
		printf 'test %-28s ... ok\n' "$name"
		passed=$((passed + 1))
	else
		printf 'test %-28s ... FAILED\n%s\n' "$name" "$output"
		failed=$((failed + 1))
	fi
}

# regress MAKE-ARGUMENT...: run pg_regress or its isolation tester, and count.
regress() {
	local log=$EOD_SCRATCH/regress.log status=0 bad
	in_build installcheck "$@" 2>&1 | tee "$log" | grep -E '^(test |ok |not ok )' || status=$?
	passed=$((passed + $(grep -cE '\.\.\. ok |^ok ' "$log" || true)))
	if ((status != 0)); then
		bad=$(grep -cE '\.\.\. FAILED|^not ok ' "$log" || true)
		((bad > 0)) || cat "$log"
		failed=$((failed + (bad > 0 ? bad : 1)))
		find "$EOD_SCRATCH/build" -name regression.diffs -exec cat {} \; -delete
	fi
}

need_postgres
[[ -f $(pg_setting sharedir)/extension/pgtap.control ]] ||
	install_packages "postgresql-$(postgres_version)-pgtap"
make_scratch
build_eod
start_server main 5432

regress

echo "$passed passed, $failed failed"
((failed == 0))
