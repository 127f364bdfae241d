# shellcheck shell=bash
# A nightly check of Meters' new rows, with default settings.  Then the calls
# that read some meters again, against the library of release 1.2.

sql -f bench/check.sql

RELEASE_1_2=ca6623d
if git cat-file -e "$RELEASE_1_2" 2>/dev/null; then
	sql -c "CALL bench.generate_meters('meters', $ROWS)" -c 'VACUUM (FREEZE, ANALYZE) meters'
	library=$(find "$EOD_SCRATCH/root" -name eod.so -type f)
	mkdir "$EOD_SCRATCH/1.2" "$EOD_SCRATCH/today"
	cp "$library" "$EOD_SCRATCH/today"
	git archive "$RELEASE_1_2" | tar -x -C "$EOD_SCRATCH/1.2"
	make -s -C "$EOD_SCRATCH/1.2" -j"$(getconf _NPROCESSORS_ONLN)" PG_CONFIG="$PG_CONFIG" with_llvm=no eod.so

	# Each round has a new backend for each library, which first warms up.  Today's comes last, and stays.
	for ((round = 0; round < ROUNDS * 2; round++)); do
		for release in 1.2 today; do
			install "$EOD_SCRATCH/$release/eod.so" "$library"
			sql -v release="$release" <<'END'
SELECT format('CALL bench.time(%L, %L, %L, %L)', part, name, :'release',
	format($$SELECT count(*) FROM %s('meters', 'at', 'kwh', partition_by => 'meter')$$, name))
FROM (VALUES ('warm-up', 'eod_groups'), ('again', 'eod_groups'), ('again', 'eod_diagnose'), ('again', 'eod_runs'), ('again', 'eod_explain')) v (part, name) \gexec
END
		done
	done
	sql <<'END'
SELECT name AS "case", bench.figure(ms) AS ms, bench.figure(before) AS "1.2 ms", bench.figure(ms / before) AS ratio,
	'ratio <= 0.75' AS target, ms / before <= 0.75 AS met
FROM bench.median, bench.ms(part, name, '1.2') before WHERE (part, contender) = ('again', 'today') ORDER BY name;
DROP TABLE meters;
END
else
	say "this is no clone with the project's history, so release 1.2 is left out"
fi
