#!/bin/bash
# make test: run every test against scratch servers.  COPT adds compiler flags.
set -euo pipefail
# shellcheck source=scripts/suite.sh
source scripts/suite.sh

# Let a walk ignore the versions that are dead by the time it looks, as a scan
# with a dirty snapshot would.  The tests for that race must then fail.
safeguard_is_needed() {
	local build=$EOD_SCRATCH/build
	sed -i 's/return UNSETTLED;/return alive ? UNSETTLED : DEAD;/' "$build/src/enforce/walk.c"
	in_build COPT="${COPT-}" install DESTDIR="$EOD_SCRATCH/root" &&
		! in_build installcheck TESTS= SPECS=walks &&
		grep -q '^-ERROR: .* violates constraint' "$build/output_iso/regression.diffs" &&
		! in_build -C test installcheck TESTS=moving &&
		grep -E '^\+ +[1-9][0-9]* \| +[0-9]+ \| +500$' "$build/test/regression.diffs"
}

prepare_suite
run_suite COPT="${COPT-}"
check 'the safeguard is needed' safeguard_is_needed
summarize
