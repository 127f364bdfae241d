# shellcheck shell=bash
# The whole test suite, on scratch servers.

# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

# regress [MAKE-ARGUMENT...]: run pg_regress and its isolation tester, and count.
regress() {
	local log=$EOD_SCRATCH/regress.log status=0 bad
	in_build installcheck "$@" 2>&1 | tee "$log" | grep --line-buffered -E '^(test |ok |not ok )' || status=$?
	passed=$((passed + $(grep -cE '\.\.\. ok |^ok ' "$log" || true)))
	if ((status != 0)); then
		bad=$(grep -cE '\.\.\. FAILED|^not ok ' "$log" || true)
		((bad > 0)) || cat "$log"
		failed=$((failed + (bad > 0 ? bad : 1)))
		find "$EOD_SCRATCH/build" -name regression.diffs -exec cat {} \; -delete
	fi
}

prepare_suite() {
	need_postgres
	[[ -f $(pg_setting sharedir)/extension/pgtap.control ]] ||
		install_packages "postgresql-$(postgres_version)-pgtap"
	make_scratch
}

# run_suite [MAKE-ARGUMENT...]: the arguments are for building eod.
run_suite() {
	local level page
	build_eod "$@"
	in_build -C test install DESTDIR="$EOD_SCRATCH/root"
	start_server main 5432

	regress
	for level in 'repeatable\ read' serializable; do
		PGOPTIONS="-c default_transaction_isolation=$level" regress REGRESS= ISOLATION=races
	done
	regress -C test
	for page in README.md docs/*.md; do
		if grep -q '^```sql$' "$page"; then
			check "$page" bash test/examples.sh "$page"
		fi
	done
	check demo run_demo
}

run_demo() {
	createdb demo && psql -Xq -v ON_ERROR_STOP=1 -f scripts/demo.sql demo
}
