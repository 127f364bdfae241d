-- Eight clients write at random, each transaction at a random isolation level.
-- One table is checked at once.  The next has partitions, and is checked later.
-- The third keeps a rate, in which NULL is a group.  The last has ranges of X,
-- with few rows in each.
CREATE TABLE plain (id int PRIMARY KEY, g int, x int, y int, e int, note int);
CREATE TABLE parted (LIKE plain INCLUDING ALL) PARTITION BY HASH (id);
CREATE TABLE parted_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE TABLE rated (LIKE plain INCLUDING ALL);
CREATE TABLE ranged (LIKE plain, PRIMARY KEY (id, x)) PARTITION BY RANGE (x);
DO $$ BEGIN
	FOR x IN 0..34 BY 2 LOOP
		EXECUTE format('CREATE TABLE ranged_%s PARTITION OF ranged FOR VALUES FROM (%1$s) TO (%s)', x, x + 2);
	END LOOP;
END $$;
CREATE INDEX ON plain (note);
CREATE INDEX ON parted (note);
SELECT eod_add_constraint('plain', 'x', 'y', 'e', 'g', name => 'c'),
	eod_add_constraint('parted', 'x', 'y', 'e', 'g', '~', 'd', deferred => true),
	eod_add_constraint('rated', 'x', 'y', NULL, 'e NULLS NOT DISTINCT', 'step BETWEEN -2 AND 7 PER 2', 'r'),
	eod_add_constraint('ranged', 'x', 'y', 'e', 'g', name => 'e');
CREATE SEQUENCE accepted;
CREATE SEQUENCE refused;
CREATE SEQUENCE broken;

-- By the definition.  One query has one snapshot.
CREATE VIEW violation AS
SELECT FROM plain a JOIN plain b USING (g) WHERE a.e + b.e IS NOT NULL AND a.x <= b.x AND a.y > b.y
UNION ALL
SELECT FROM parted a JOIN parted b USING (g) WHERE a.e + b.e IS NOT NULL AND a.x < b.x AND a.y > b.y
UNION ALL
SELECT FROM ranged a JOIN ranged b USING (g) WHERE a.e + b.e IS NOT NULL AND a.x <= b.x AND a.y > b.y
UNION ALL
SELECT FROM rated a JOIN rated b ON a.e IS NOT DISTINCT FROM b.e
WHERE a.x <= b.x AND 2 * (b.y - a.y) NOT BETWEEN -2 * (b.x - a.x) AND 7 * (b.x - a.x);

CREATE FUNCTION write(t regclass, kind int, id int, x int, y int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format(CASE
		WHEN kind <= 2 THEN 'INSERT INTO %s VALUES ($1, $1 %% 2, $2, $3, nullif($1 %% 5, 0)) ON CONFLICT DO NOTHING'
		WHEN kind <= 4 AND t = 'ranged'::regclass THEN 'DELETE FROM %s WHERE x BETWEEN $2 - 2 AND $2'
		WHEN kind <= 4 THEN 'INSERT INTO %s VALUES ($1, $1 %% 2, $2, $3, 1) ON CONFLICT (id) DO UPDATE SET x = $2, y = $3'
		WHEN kind = 5 THEN 'UPDATE %s SET y = $3, e = 1 WHERE x = $2'
		WHEN kind = 6 THEN 'UPDATE %s SET note = $3 WHERE id IN ($1, $1 + 2)'
		ELSE 'DELETE FROM %s WHERE g = $1 %% 2 AND abs(x - $2) < 3' END, t) USING id, x, y;
END $$;

-- Up to three writes and their checks, in a subtransaction that is lost if they fail.
CREATE FUNCTION write_some(t regclass, seed int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	id int;
	x int;
BEGIN
	PERFORM setseed(seed / 1e9);
	SET CONSTRAINTS ALL DEFERRED;
	FOR i IN 0..seed % 3 LOOP
		id := CASE WHEN i > 0 AND random() < 0.5 THEN id ELSE random() * 200 END;
		x := random() * 30;
		PERFORM write(t, 1 + floor(random() * 7)::int, id, x, x + (random() * 20)::int);
	END LOOP;
	SET CONSTRAINTS ALL IMMEDIATE;
	PERFORM nextval('accepted'), pg_sleep(0.001);
EXCEPTION WHEN check_violation THEN
	PERFORM nextval('refused');
END $$;

\! PGOPTIONS='-c client_min_messages=error -c deadlock_timeout=10ms -c jit=off' pgbench -n -c 8 -t 600 --random-seed 1 -f stress.pgbench contrib_regression >stress.log 2>&1 || cat stress.log
SELECT (SELECT count(*) FROM violation) AS violations, nextval('broken') - 1 AS seen_broken,
	nextval('accepted') > 500 AS many_accepted, nextval('refused') > 500 AS many_refused;

-- Four clients write to a table under a constraint that is not valid, each transaction at a random isolation level.
-- A fifth plants wrong rows, cleans the table, and validates it, again and again.  After that no violation may appear.
CREATE TABLE dirty (id int PRIMARY KEY, g int, x int NOT NULL, y int NOT NULL, e int, note int);
CREATE INDEX ON dirty (g, x, y) WHERE g IS NOT NULL;
SELECT eod_add_constraint_not_valid('dirty', 'x', 'y', NULL, 'g', '~', 'v', deferred => true);
CREATE VIEW dirt AS SELECT a.id, b.id AS other FROM dirty a JOIN dirty b USING (g) WHERE a.x < b.x AND a.y > b.y;
CREATE SEQUENCE validated;
CREATE SEQUENCE cleaned_again;

CREATE PROCEDURE clean_and_validate() LANGUAGE plpgsql AS $$
BEGIN
	-- A row that is far too high hides the rows above it from a writer just below.
	SET LOCAL session_replication_role = replica;
	INSERT INTO dirty SELECT 1000 + i, i % 2, i * 4, 99 FROM generate_series(1, 6) i ON CONFLICT DO NOTHING;
	COMMENT ON TRIGGER v ON dirty IS NULL;
	COMMIT;
	PERFORM pg_sleep(0.005);
	WHILE eod_constraint_def('dirty', 'v') LIKE '%NOT VALID' LOOP
		DELETE FROM dirty WHERE id IN (SELECT id FROM dirty WHERE id IN (SELECT id FROM dirt) FOR UPDATE SKIP LOCKED);
		COMMIT;
		BEGIN
			PERFORM eod_validate_constraint('dirty', 'v');
		EXCEPTION WHEN check_violation THEN
			PERFORM nextval('cleaned_again');
		END;
		COMMIT;
	END LOOP;
	PERFORM nextval('validated');
	FOR i IN 1..5 LOOP
		PERFORM nextval('broken') FROM dirt;
		PERFORM pg_sleep(0.002);
	END LOOP;
END $$;

\! PGOPTIONS='-c client_min_messages=error -c deadlock_timeout=10ms -c jit=off' pgbench -n -c 5 -t 600 --random-seed 1 -f validating.pgbench contrib_regression >validating.log 2>&1 || cat validating.log
SELECT (SELECT count(*) FROM dirt) AS violations, nextval('broken') - 2 AS seen_broken, nextval('validated') > 50 AS often_validated,
	nextval('cleaned_again') > 1 AS sometimes_refused;
