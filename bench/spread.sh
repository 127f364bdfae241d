# shellcheck shell=bash
# How far the headline case varies.  Each run has a new table and new backends.

scan='SELECT count(x) + count(y) FROM t'
validate="SELECT status FROM eod_validate('t', 'x', 'y')"

# timed CASE RUN CONTENDER QUERY: the statements that time it.
timed() {
	echo "SET max_parallel_workers_per_gather TO $([[ $3 == scan ]] && echo 0 || echo DEFAULT);"
	echo "CALL bench.time('$1', '$2', '$3', \$\$$4\$\$);"
}

for ((run = 0; run < ROUNDS; run++)); do
	sql -c "CALL bench.generate('t', $ROWS, bench.valid_keys())" -c 'VACUUM (FREEZE, ANALYZE) t' -c "$scan" >/dev/null
	for huge in on off; do
		settings="SET maintenance_work_mem = '1GB'; SET eod.huge_pages = $huge;"
		timed "first call, huge pages $huge" "$run" scan "$scan" | sql
		{
			echo "$settings"
			timed "first call, huge pages $huge" "$run" eod "$validate"
			for ((round = 0; round < ROUNDS; round++)); do
				timed "later calls, huge pages $huge" "$run" scan "$scan"
				timed "later calls, huge pages $huge" "$run" eod "$validate"
			done
		} | sql
	done
done
sql <<'END'
SELECT part AS "case", bench.figure(min(ms)) AS "least ms", bench.figure(max(ms)) AS "most ms",
	bench.figure(min(ms / scan)) AS "least scans", bench.figure(max(ms / scan)) AS "most scans"
FROM bench.median, bench.ms(part, name, 'scan') scan WHERE part LIKE '%huge pages%' AND contender = 'eod' GROUP BY part ORDER BY part DESC;
DROP TABLE t;
END
