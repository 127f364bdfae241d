# shellcheck shell=bash
# Writes under a constraint, against the same table and index with a foreign key.

# make_tables ROWS X [GROUP]: X and GROUP are expressions of i.  $op is the constraint's.
make_tables() {
	sql <<END
DROP TABLE IF EXISTS guarded, referencing, referenced;
CREATE TABLE referenced AS SELECT generate_series(0, 999) AS id;
ALTER TABLE referenced ADD PRIMARY KEY (id);
CREATE TABLE guarded AS SELECT ($2)::bigint AS x, ($2)::bigint * 2 AS y, ${3-i % 1000} AS g, false AS fresh
FROM generate_series(1, $1) i;
ALTER TABLE guarded ALTER x SET NOT NULL, ALTER y SET NOT NULL, ALTER g SET NOT NULL;
CREATE INDEX ON guarded (${3+g, }x, y);
CREATE TABLE referencing (LIKE guarded INCLUDING INDEXES);
INSERT INTO referencing TABLE guarded;
REINDEX TABLE referencing;
ALTER TABLE referencing ADD FOREIGN KEY (g) REFERENCES referenced;
SELECT eod_add_constraint('guarded', 'x', 'y', partition_by => '${3+g}', op => '${op-<=}') \\g /dev/null
VACUUM ANALYZE guarded, referencing, referenced;
END
}

# compare NAME COMMAND...: the command gets a table, and prints its writes a second.
compare() {
	local name=$1 round table rate
	shift
	for ((round = 0; round < ROUNDS; round++)); do
		for table in guarded referencing; do
			rate=$("$@" "$table")
			sql -c "INSERT INTO bench.sample VALUES ('constraint', '$name', '$table', 1000 / $rate)" \
				-c "DELETE FROM $table WHERE fresh" -c "VACUUM $table"
		done
	done
}

# run_script OPTION...: pgbench's rate for the script on standard input.  No transaction may fail.
run_script() {
	local report
	cat >"$EOD_SCRATCH/script.pgbench"
	report=$(pgbench -n -M prepared --random-seed 1 -f "$EOD_SCRATCH/script.pgbench" "$@" 2>&1)
	grep -q '^number of failed transactions: 0 ' <<<"$report" || die "transactions failed:"$'\n'"$report"
	sed -nE 's/^tps = ([0-9.]+).*/\1/p' <<<"$report"
}

# single_rows ROWS X TABLE
single_rows() {
	run_script -t 10000 <<END
\\set i random(1, $1)
\\set x ${2//i/:i}
INSERT INTO $3 VALUES (:x, :x::bigint * 2, :i % 1000, true);
END
}

# four_clients GROUPS EACH TABLE: a transaction writes to EACH groups at random, and stays open for 5 ms.
four_clients() {
	run_script -c 4 -T 2 <<END
BEGIN;
INSERT INTO $3 SELECT x, x * 2, floor(random() * $1), true FROM (SELECT (random() * 1e6)::bigint AS x FROM generate_series(1, $2)) s;
\\sleep 5 ms
COMMIT;
END
}

# copy_rows FILE TABLE
copy_rows() {
	value <<END
SELECT clock_timestamp() AS started \\gset
\\copy $2 FROM '$1'
SELECT $copied / extract(epoch FROM clock_timestamp() - :'started');
END
}

# beside_copy FILE GROUP TABLE: the first insert of a new backend, above all rows of a COPY that has not committed.
beside_copy() {
	cat >"$EOD_SCRATCH/beside.sql" <<END
SET lock_timeout = '10s';
SELECT clock_timestamp() AS started \\gset
INSERT INTO $3 VALUES (1e7, 2e7, $2, true);
SELECT 1 / extract(epoch FROM clock_timestamp() - :'started');
END
	value -c BEGIN -c "\\copy $3 FROM '$1'" -c "\\! psql -XqAt -f $EOD_SCRATCH/beside.sql" -c ROLLBACK
}

for shape in '10000|i|10,000 rows' '1000000|i|1,000,000 rows' '1000000|i / 100000|1,000,000 rows, 100,000 for each X'; do
	IFS='|' read -r count x name <<<"$shape"
	make_tables "$count" "$x"
	compare "single rows, $name" single_rows "$count" "$x"
done
make_tables 1000000 i
compare 'four clients, one group' four_clients 1000 1
make_tables 1000000 i 'i % 1000'
compare 'four clients, 20 of 1,000 groups each' four_clients 1000 20
op='step BETWEEN 0 AND 200 PER 24' make_tables 1000000 i 'i % 1000'
compare 'the same, under a rate' four_clients 1000 20

copied=$((ROWS / 10))
query="SELECT i, i * 2, 0, true FROM generate_series(2000001, 2000000 + $copied) i"
sql -c "\\copy ($query) TO '$EOD_SCRATCH/sorted'" -c "\\copy ($query ORDER BY md5(i::text)) TO '$EOD_SCRATCH/shuffled'"
compare 'COPY, in order' copy_rows "$EOD_SCRATCH/sorted"
compare 'COPY, shuffled' copy_rows "$EOD_SCRATCH/shuffled"
ROUNDS=1 compare 'one insert beside that COPY, in another group' beside_copy "$EOD_SCRATCH/sorted" 2
ROUNDS=1 compare 'one insert beside that COPY, in its group' beside_copy "$EOD_SCRATCH/sorted" 0

# The one group is in all partitions.
make_tables 0 i
sql <<'END'
DROP TABLE guarded, referencing;
CREATE TABLE guarded (x bigint NOT NULL, y bigint NOT NULL, g int, fresh boolean) PARTITION BY RANGE (x);
CREATE INDEX ON guarded (x, y);
CREATE TABLE referencing (LIKE guarded INCLUDING INDEXES, FOREIGN KEY (g) REFERENCES referenced) PARTITION BY RANGE (x);
SELECT format('CREATE TABLE %1$s_%2$s PARTITION OF %1$s FOR VALUES FROM (%2$s01) TO (%3$s01)', t, i, i + 1)
FROM unnest('{guarded, referencing}'::text[]) t, generate_series(0, 364) i \gexec
INSERT INTO guarded SELECT i, i * 2, i % 1000, false FROM generate_series(1, 36500) i;
INSERT INTO referencing TABLE guarded;
SELECT eod_add_constraint('guarded', 'x', 'y') \g /dev/null
END
compare 'single rows, 365 partitions' single_rows 36500 i

# make_days ROWS: 365 partitions of 1,000 values of X, and 10 groups with rows in the first ROWS / 1,000 of them.
make_days() {
	make_tables 0 i
	sql <<END
DROP TABLE guarded, referencing;
CREATE TABLE guarded (x bigint NOT NULL, y bigint NOT NULL, g int NOT NULL, fresh boolean) PARTITION BY RANGE (x);
CREATE INDEX ON guarded (g, x, y);
CREATE TABLE referencing (LIKE guarded INCLUDING INDEXES, FOREIGN KEY (g) REFERENCES referenced) PARTITION BY RANGE (x);
SELECT format('CREATE TABLE %1\$s_%2\$s PARTITION OF %1\$s FOR VALUES FROM (%2\$s001) TO (%3\$s001)', t, i, i + 1)
FROM unnest('{guarded, referencing}'::text[]) t, generate_series(0, 364) i \\gexec
INSERT INTO guarded SELECT i, i * 2, i % 10, false FROM generate_series(1, $1) i;
INSERT INTO referencing TABLE guarded;
SELECT eod_add_constraint('guarded', 'x', 'y', partition_by => 'g', name => 'c') \\g /dev/null
VACUUM ANALYZE guarded, referencing;
END
}

# newest_rows AFTER EACH TABLE: statements of EACH rows, which come last in their groups.
# A row has three parameters, and pgbench takes 255.
newest_rows() {
	local values
	values=$(seq -s , -f '(:x + %g, :x::bigint * 2, :x::int %% 10, true)' "$2")
	run_script -t $((5000 / $2)) -D x="$1" <<END
INSERT INTO $3 VALUES $values;
\\set x :x + $2
END
}

make_days 355000
compare 'newest rows, 10 of 365 partitions empty' newest_rows 355000 1
make_days 180000
compare 'newest rows, 185 of 365 partitions empty' newest_rows 180000 1
compare 'the same, 50 rows a statement' newest_rows 180000 50
make_days 365000

# Commands that check stored rows.  The attached table has its index already.
sql <<'END'
CREATE TABLE late (LIKE guarded INCLUDING INDEXES);
INSERT INTO late SELECT i, i * 2, i % 10, false FROM generate_series(400001, 500000) i;
CREATE VIEW guarded_view AS SELECT x, y, g FROM guarded WHERE NOT fresh;
CREATE INDEX ON guarded (g, x, y) WHERE NOT fresh;
END
for ((round = 0; round < ROUNDS; round++)); do
	sql <<'END'
CALL bench.time('upkeep', 'ATTACH PARTITION', 'eod',
	'ALTER TABLE guarded ATTACH PARTITION late FOR VALUES FROM (400001) TO (500001); SELECT 1');
CALL bench.time('upkeep', 'eod_assert', 'eod', $$SELECT eod_assert('guarded', 'x', 'y', partition_by => 'g')$$);
CALL bench.time('upkeep', 'eod_add_constraint through a view', 'eod',
	$$SELECT eod_add_constraint('guarded_view', 'x', 'y', partition_by => 'g', name => 'd')$$);
SELECT eod_drop_constraint('guarded', 'd') \g /dev/null
ALTER TABLE guarded DETACH PARTITION late;
END
done

sql <<'END'
SELECT name AS "case", bench.figure(1000 / ms) AS "eod per s", bench.figure(1000 / foreign_key) AS "foreign key per s",
	bench.figure(foreign_key / ms) AS ratio
FROM bench.median, bench.ms(part, name, 'referencing') foreign_key WHERE part = 'constraint' AND contender = 'guarded'
ORDER BY (SELECT min(ctid) FROM bench.sample s WHERE s.name = median.name);
SELECT name AS "case", bench.figure(ms) AS ms, bench.figure(ms / bench.ms(part, 'eod_assert', 'eod')) AS asserts
FROM bench.median WHERE part = 'upkeep' ORDER BY ms;
DROP TABLE guarded, referencing, referenced, late CASCADE;
END
