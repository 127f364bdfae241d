# shellcheck shell=bash
# Single-row inserts under a constraint, against the same table and index with a foreign key.

# make_tables ROWS X: X is an expression of i, for the rows and for the inserts.
make_tables() {
	sql <<END
DROP TABLE IF EXISTS guarded, referencing, referenced;
CREATE TABLE referenced AS SELECT generate_series(0, 999) AS id;
ALTER TABLE referenced ADD PRIMARY KEY (id);
CREATE TABLE guarded AS SELECT ($2)::bigint AS x, ($2)::bigint * 2 AS y, i % 1000 AS ref, false AS fresh
FROM generate_series(1, $1) i;
CREATE TABLE referencing AS TABLE guarded;
CREATE INDEX ON guarded (x, y);
CREATE INDEX ON referencing (x, y);
ALTER TABLE referencing ADD FOREIGN KEY (ref) REFERENCES referenced;
SELECT eod_add_constraint('guarded', 'x', 'y') \\g /dev/null
VACUUM ANALYZE guarded, referencing, referenced;
END
}

# insert_rate TABLE ROWS X: the table is put back afterwards.
insert_rate() {
	printf '%s\n' "\\set i random(1, $2)" "\\set x ${3//i/:i}" \
		"INSERT INTO $1 VALUES (:x, :x::bigint * 2, :i % 1000, true);" >"$EOD_SCRATCH/insert.pgbench"
	pgbench -n -M prepared -t 10000 --random-seed 1 -f "$EOD_SCRATCH/insert.pgbench" 2>&1 |
		sed -nE 's/^tps = ([0-9.]+).*/\1/p'
	sql -c "DELETE FROM $1 WHERE fresh" -c "VACUUM $1"
}

for shape in '10000|i|10,000 rows' '1000000|i|1,000,000 rows' '1000000|i / 100000|1,000,000 rows, 100,000 for each X'; do
	IFS='|' read -r count x name <<<"$shape"
	make_tables "$count" "$x"
	for ((round = 0; round < ROUNDS; round++)); do
		for table in guarded referencing; do
			rate=$(insert_rate "$table" "$count" "$x")
			sql -c "INSERT INTO bench.sample VALUES ('constraint', '$name', '$table', 1000 / $rate)"
		done
	done
done
sql <<'END'
SELECT name AS "table", round(1000 / ms) AS "eod inserts/s", round(1000 / foreign_key) AS "foreign key inserts/s",
	bench.figure(foreign_key / ms) AS ratio
FROM bench.median, bench.ms(part, name, 'referencing') foreign_key
WHERE part = 'constraint' AND contender = 'guarded' ORDER BY length(name);
DROP TABLE guarded, referencing, referenced;
END
