# shellcheck shell=bash
# The whole test suite, on scratch servers.

# shellcheck source=scripts/scratch.sh
source scripts/scratch.sh

# regress [MAKE-ARGUMENT...]: run pg_regress and its isolation tester, and count.
regress() {
	local log=$EOD_SCRATCH/regress.log status=0 bad
	in_build installcheck "$@" 2>&1 | tee "$log" | grep --line-buffered -E '^(test |ok |not ok )' || status=$?
	passed=$((passed + $(grep -cE '\.\.\. ok |^ok ' "$log" || true)))
	skipped=$((skipped + $(grep -c '\.\.\. skipped$' "$log" || true)))
	if ((status != 0)); then
		bad=$(grep -cE '\.\.\. FAILED|^not ok ' "$log" || true)
		((bad > 0)) || cat "$log"
		failed=$((failed + (bad > 0 ? bad : 1)))
		find "$EOD_SCRATCH/build" -name regression.diffs -exec cat {} \; -delete
	fi
}

has_extension() { [[ -f $(pg_setting sharedir)/extension/$1.control ]]; }

# Only with its PostgreSQL adapter can dbt read an empty project that names it.
has_dbt() {
	local project=$EOD_SCRATCH/empty_project
	command -v dbt >/dev/null || return
	mkdir -p "$project"
	cp dbt/example/profiles.yml "$project"
	echo '{name: empty, profile: example}' >"$project/dbt_project.yml"
	(cd "$project" && DO_NOT_TRACK=1 dbt --no-send-anonymous-usage-stats parse >/dev/null 2>&1)
}

# Print a Python that has Alembic and its driver.  Debian's may not be the first in PATH.
python_with_alembic() {
	local python
	for python in python3 /usr/bin/python3; do
		"$python" -c 'import alembic.config, psycopg2' 2>/dev/null && echo "$python" && return
	done
	return 1
}

# The server loads the file that was just built: without it, there is no eod.
loads_this_build() {
	local library status=0
	library=$EOD_SCRATCH/root$(pg_setting pkglibdir)/$(basename "$EOD_SCRATCH"/build/eod.[sd][oy]*)
	cmp "$EOD_SCRATCH/build/${library##*/}" "$library" && psql -X -c "LOAD '\$libdir/eod'" || return
	mv "$library" "$library.hidden"
	! psql -X -c "LOAD '\$libdir/eod'" || status=1
	mv "$library.hidden" "$library"
	return "$status"
}

prepare_suite() {
	need_postgres
	if is_debian_postgres && ! has_extension pgtap; then
		try_to_install "postgresql-$(postgres_version)-pgtap"
	fi
	python_with_alembic >/dev/null || try_to_install python3-alembic python3-psycopg2
	make_scratch
}

# run_suite [MAKE-ARGUMENT...]: the arguments are for building eod.
run_suite() {
	local level page product without=()
	build_eod "$@"
	in_build -C test install DESTDIR="$EOD_SCRATCH/root"
	provide_locale || without+=(libc_order)
	has_extension postgres_fdw && has_extension citext || without+=(shards pushdown)
	[[ -d /sys/kernel/mm/transparent_hugepage ]] || without+=(huge_pages)
	has_dbt || without+=(dbt)
	python_with_alembic >/dev/null || without+=(alembic)
	for product in timescaledb citus; do
		has_extension "$product" && has_extension postgres_fdw || without+=("$product")
	done
	[[ " ${without[*]} " != *\ dbt\ * ]] && has_extension citus || without+=(dbt_citus)
	start_server main 5432 'max_prepared_transactions = 8'

	check 'the library is this build' loads_this_build
	regress
	regress TESTS= SPECS=moves
	for level in 'repeatable\ read' serializable; do
		PGOPTIONS="-c default_transaction_isolation=$level" regress TESTS= SPECS='races ranges rates icu_races walks attach ddl ddl_between'
	done
	regress -C test WITHOUT="${without[*]}"
	for page in "${without[@]}"; do skip "$page"; done
	for page in README.md docs/*.md; do
		if grep -q '^```sql$' "$page"; then
			check "$page" bash test/examples.sh "$page"
		fi
	done
	if has_extension pgtap; then
		check 'the pgTAP recipe' bash test/examples.sh docs/recipes.md pgtap
	else
		skip 'the pgTAP recipe'
	fi
	check demo run_demo
}

run_demo() {
	createdb demo && psql -Xq -v ON_ERROR_STOP=1 -f scripts/demo.sql demo
}
