# shellcheck shell=bash
# A constraint comes onto a table that pgbench is writing to, at 200 inserts a second.
#
# First, how long does a writer wait at worst, against a foreign key that is added
# NOT VALID and validated?  Then, how long does validating take, against eod_assert?

sql <<'END'
CREATE TABLE account AS SELECT generate_series(0, 999) AS id;
ALTER TABLE account ADD PRIMARY KEY (id);
CREATE TABLE busy (id bigint NOT NULL, at timestamp NOT NULL, account bigint NOT NULL, source text NOT NULL);
CREATE SEQUENCE busy_id OWNED BY busy.id;
CREATE FUNCTION new_row(id bigint) RETURNS busy LANGUAGE sql IMMUTABLE
RETURN (id, timestamp '2020-01-01' + id * interval '1 minute', id % 1000, CASE id % 10 WHEN 0 THEN 'import' ELSE 'web' END)::busy;
INSERT INTO busy SELECT (new_row(id)).* FROM generate_series(1, setval('busy_id', :rows * 2 / 5)) id;
CREATE INDEX ON busy (id, at);
VACUUM (FREEZE, ANALYZE) busy, account;
CHECKPOINT;
END
echo "INSERT INTO busy SELECT (new_row(id)).* FROM nextval('busy_id') id" >"$EOD_SCRATCH/writers.pgbench"

# beside_writers COMMAND...: run the command while four clients insert, and leave their log in writers.log.
# Its latencies count from when an insert was due, and so include the wait behind an earlier one.
beside_writers() {
	local writers
	pgbench -n -M prepared -c 4 -R 200 -T 3600 -l --log-prefix "$EOD_SCRATCH/writers" \
		-f "$EOD_SCRATCH/writers.pgbench" >"$EOD_SCRATCH/writers.out" 2>&1 &
	writers=$!
	sleep 0.5
	"$@"

	# This signal tells pgbench that its time is up, so it finishes its inserts and its log.
	sleep 0.1
	kill -ALRM "$writers"
	wait "$writers" || die "the writers failed:"$'\n'"$(cat "$EOD_SCRATCH/writers.out")"
	mv "$EOD_SCRATCH/writers.$writers" "$EOD_SCRATCH/writers.log"
}

# run_steps STATEMENT...: run each in a transaction of its own, and set $began and $ended, in microseconds.
run_steps() {
	local now='(extract(epoch FROM clock_timestamp()) * 1e6)::bigint' times
	times=$(
		value <<END
SELECT $now AS began \\gset
$(printf '%s \\g /dev/null\n' "$@")
SELECT :began, $now;
END
	)
	IFS='|' read -r began ended <<<"$times"
}

# worst_wait NAME STATEMENT...: record how long the statements take, and the slowest insert that overlaps them.
worst_wait() {
	local name=$1 began ended worst
	shift
	beside_writers run_steps "$@"
	worst=$(awk -v began="$began" -v ended="$ended" '
		{ finish = $5 * 1e6 + $6 }
		finish >= began && finish - $3 <= ended && $3 > worst { worst = $3 }
		END { print worst + 0 }' "$EOD_SCRATCH/writers.log")
	sql <<END
INSERT INTO bench.sample VALUES ('downtime', '$name', 'wait', $worst / 1000.0), ('downtime', '$name', 'steps', ($ended - $began) / 1000.0);
SELECT eod_drop_constraint('busy', 'plain', if_exists => true) \\g /dev/null
ALTER TABLE busy DROP CONSTRAINT IF EXISTS known_account;
END
}

# A worst wait is noisy, so this takes three times the usual rounds.
question="'busy', 'id', 'at', name => 'plain'"
for ((round = 0; round < ROUNDS * 3; round++)); do
	worst_wait 'no change' 'SELECT pg_sleep(0.3)'
	worst_wait 'foreign key' \
		'ALTER TABLE busy ADD CONSTRAINT known_account FOREIGN KEY (account) REFERENCES account NOT VALID' \
		'ALTER TABLE busy VALIDATE CONSTRAINT known_account'
	worst_wait 'NOT VALID, validate, add again' "SELECT eod_add_constraint_not_valid($question)" \
		"SELECT eod_validate_constraint('busy', 'plain')" "SELECT eod_add_constraint($question)"
	worst_wait 'eod_add_constraint alone' "SELECT eod_add_constraint($question)"
done

sql <<'END'
CREATE VIEW busy_days AS SELECT id, at::date AS day FROM busy;
CREATE INDEX ON busy (id, at) WHERE (source = 'import') IS NOT TRUE;
CREATE INDEX ON busy (id, (at::date)) WHERE at::date IS NOT NULL;
VACUUM ANALYZE busy;
CREATE TABLE question (name, arguments) AS VALUES
	('plain', $$'busy', 'id', 'at'$$),
	('condition', $$'busy', 'id', 'at', 'EXCEPT source = ''import'''$$),
	('expression', $$'busy_days', 'id', 'day'$$);
\o /dev/null
SELECT format('SELECT eod_add_constraint_not_valid(%s, name => %L)', arguments, name) FROM question \gexec
INSERT INTO bench.contest (part, name, query, yardstick, max_ratio)
SELECT 'validation', c.* FROM question q, LATERAL (VALUES
	('eod_assert, ' || name, format('SELECT eod_assert(%s)', arguments), NULL, NULL),
	('validate, ' || name, format('SELECT eod_validate_constraint(''busy'', %L)', name), 'eod_assert, ' || name, 3)) c;
END
echo "SELECT bench.rounds('validation', :rounds) \\gexec" >"$EOD_SCRATCH/validation.sql"
beside_writers sql -f "$EOD_SCRATCH/validation.sql"

sql <<'END'
SELECT name AS "case", bench.figure(bench.ms(part, name, 'steps')) AS ms, bench.figure(m.ms) AS "worst wait, ms",
	bench.figure(s.highest) AS "in any round", bench.figure(ratio) AS ratio,
	CASE WHEN name LIKE 'NOT VALID%' THEN 'ratio <= 3' END AS target, CASE WHEN name LIKE 'NOT VALID%' THEN ratio <= 3 END AS met
FROM bench.median m
JOIN (SELECT part, name, contender, max(ms) AS highest, min(ctid) AS place FROM bench.sample GROUP BY 1, 2, 3) s USING (part, name, contender),
LATERAL (SELECT m.ms / bench.ms(part, 'foreign key', 'wait') AS ratio) r
WHERE part = 'downtime' AND contender = 'wait' ORDER BY place;
SELECT "case", ms, ratio, target, met FROM bench.results('validation');
DROP TABLE busy, account, question CASCADE;
END
