#!/bin/bash
# make sanitize: the whole suite with assertions, AddressSanitizer and
# UndefinedBehaviorSanitizer.  The server must be one built without assertions,
# which would refuse the tiny blocks of test/redzones.h.
#
# This build also makes "char" unsigned, as it is on ARM under Linux.
set -euo pipefail
# shellcheck source=scripts/suite.sh
source scripts/suite.sh

prepare_suite
reports=$EOD_SCRATCH/servers/report
build=(COPT='-O1 -funsigned-char -fsanitize=address,undefined -fno-sanitize-recover=all -DUSE_ASSERT_CHECKING -include test/redzones.h')

# The server itself is not instrumented, so it must be given the runtime.
gcc -shared -fPIC -Wl,-z,initfirst test/asan_first.c -o "$EOD_SCRATCH/asan_first.so"
export EOD_SERVER_ENV
EOD_SERVER_ENV="LD_PRELOAD=$(gcc -print-file-name=libasan.so):$EOD_SCRATCH/asan_first.so"
EOD_SERVER_ENV+=" ASAN_OPTIONS=detect_leaks=0:abort_on_error=1:log_path=$reports"
EOD_SERVER_ENV+=" UBSAN_OPTIONS=print_stacktrace=1:log_path=$reports"

no_reports() {
	! compgen -G "$reports.*" >/dev/null || ! cat "$reports".*
}

# Make one small array an element too short; that must not go unnoticed.
planted_fault_is_caught() {
	sed -i 's/eod_row_bytes(layout->pattern)/eod_row_bytes(layout->pattern - 1)/' \
		"$EOD_SCRATCH/build/src/order/chain.c"
	in_build "${build[@]}" install DESTDIR="$EOD_SCRATCH/root"
	psql -X -c 'CREATE EXTENSION eod' -c 'CREATE TABLE t AS SELECT generate_series(1, 4) AS x' \
		-c "SELECT eod_measure('t', 'x, x, x', 'x')"
	grep -q 'heap-buffer-overflow' "$reports".* && grep -q 'chain\.c' "$reports".*
}

run_suite "${build[@]}"
check 'no sanitizer report' no_reports
check 'a planted fault is caught' planted_fault_is_caught
summarize
