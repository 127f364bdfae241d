#!/bin/bash
# make fuzz: a short seeded run of libFuzzer on the parsers of lists, conditions and rules.
# SECONDS_TO_FUZZ=600 makes it a long one.
set -euo pipefail
# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

need_postgres
need_commands clang-14:clang-14
compgen -G "$(clang-14 -print-resource-dir)/lib/linux/libclang_rt.fuzzer-*" >/dev/null ||
	install_packages libclang-rt-14-dev
make_scratch

read -ra flags <<<"$(pg_setting cppflags)"
clang-14 -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all "${flags[@]}" \
	-Isrc -isystem "$(pg_setting includedir-server)" test/fuzz.c \
	src/question/list_syntax.c src/question/condition_syntax.c src/series/rule_syntax.c \
	-L"$(pg_setting pkglibdir)" -L"$(pg_setting libdir)" -lpgcommon -lpgport -lm \
	-Wl,--allow-multiple-definition -o "$EOD_SCRATCH/fuzz"

mkdir "$EOD_SCRATCH/corpus"
printf '%s' 'a, "B ""c""" COLLATE s."C" DESC, d asc NULLS LAST, e nulls not distinct, U&"f\000A"' >"$EOD_SCRATCH/corpus/list"
printf '%s' "step BETWEEN - 1.5 AND interval '2 min' PER day MODULO 8 FROM -1" >"$EOD_SCRATCH/corpus/rate"
printf '%s' "counter <= 50 PER 1 hour MODULO 65536" >"$EOD_SCRATCH/corpus/counter"
printf '%s' "0 <= GAP and gap < '1h'::interval" >"$EOD_SCRATCH/corpus/gap"
printf '%s' "a, EXCEPT (t.b NOT IN ('x''y', E'\\x41\\n\\u0041\\'z', \$q\$,\$q\$)) AND c != -1.5e3" >"$EOD_SCRATCH/corpus/conditions"
printf '%s' '(except IS NOT TRUE, "d" between .5 and +6 and e is null, f <= false)' >"$EOD_SCRATCH/corpus/tests"
limit=-runs=300000
[[ -z ${SECONDS_TO_FUZZ-} ]] || limit=-max_total_time=$SECONDS_TO_FUZZ
fuzz() {
	"$EOD_SCRATCH/fuzz" -seed=1 -max_len=1024 -detect_leaks=0 "$limit" "$EOD_SCRATCH/corpus" 2>&1 |
		tee "$EOD_SCRATCH/log"
}
check 'the parsers of lists, conditions and rules' fuzz
tail -n 1 "$EOD_SCRATCH/log"
summarize
