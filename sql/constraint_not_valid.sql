-- A constraint that is added NOT VALID, to a table with old faults, and is validated later.
CREATE TABLE doc (id int PRIMARY KEY, day int NOT NULL, note text);
INSERT INTO doc VALUES (10, 10), (20, 99), (30, 30), (40, 40);

-- It builds nothing, however small the table.
SELECT eod_add_constraint_not_valid('doc', 'id', 'day', name => 'in_order');
\echo :SQLSTATE
SELECT count(*) AS constraints FROM eod_constraints;

-- A build that fails leaves an invalid index behind, which the error names.
CREATE UNIQUE INDEX CONCURRENTLY in_order_idx ON doc ((id % 10));
SELECT eod_add_constraint_not_valid('doc', 'id', 'day', name => 'in_order');
DROP INDEX in_order_idx;

CREATE INDEX CONCURRENTLY in_order_idx ON public.doc (id, day);
BEGIN;
SELECT pg_stat_get_xact_tuples_returned('doc'::regclass) + pg_stat_get_xact_tuples_fetched('doc'::regclass) AS before \gset
SELECT eod_add_constraint_not_valid('doc', 'id', 'day', name => 'in_order');
SELECT pg_stat_get_xact_tuples_returned('doc'::regclass) + pg_stat_get_xact_tuples_fetched('doc'::regclass) - :before AS rows_read;
COMMIT;
SELECT eod_constraint_def('doc', 'in_order'), eod_constraint_def('doc', 'nothing') IS NULL AS no_such_constraint;
SELECT lhs, rhs, enabled, indexed FROM eod_constraint_details;

-- Run again, it finds its constraint, and takes no lock that blocks a writer.
CREATE VIEW strongest_lock AS SELECT mode FROM pg_locks WHERE relation = 'doc'::regclass AND pid = pg_backend_pid()
ORDER BY array_position('{AccessShareLock,RowShareLock,RowExclusiveLock,ShareUpdateExclusiveLock}', mode) DESC NULLS FIRST LIMIT 1;
BEGIN;
SELECT eod_add_constraint_not_valid('doc', 'id', 'day');
TABLE strongest_lock;
COMMIT;

-- A written row is compared with its neighbours, old or new.  Only an old one may be the wrong one.
INSERT INTO doc VALUES (50, 39);
INSERT INTO doc VALUES (50, 50), (60, 49);
INSERT INTO doc VALUES (25, 25);

-- Old faults make no write elsewhere fail: not a large one, nor one that changes no compared value.
INSERT INTO doc SELECT i, i FROM generate_series(100, 20000) i;
UPDATE doc SET note = 'seen', day = day;
COPY doc FROM STDIN;
5	5	\N
\.
DELETE FROM doc WHERE id >= 100;

-- A validation that fails changes nothing, and neither does adding the constraint in the usual way.
SELECT eod_validate_constraint('doc', 'in_order');
\echo :SQLSTATE
SELECT sqlstate_of($$SELECT eod_add_constraint('doc', 'id', 'day')$$), eod_constraint_def('doc', 'in_order');

-- One that passes keeps the user's comment, and blocks no writer.
UPDATE doc SET day = 20 WHERE id = 20;
COMMENT ON TRIGGER in_order ON doc IS 'Asked for by the auditors';
BEGIN;
SELECT eod_validate_constraint('doc', 'in_order');
TABLE strongest_lock;
SELECT eod_validate_constraint('doc', 'in_order');
COMMIT;
SELECT eod_constraint_def('doc', 'in_order'), obj_description(oid, 'pg_trigger') FROM pg_trigger WHERE tgname = 'in_order';
INSERT INTO doc VALUES (50, 39);

-- If the mark is lost, it is NOT VALID again.  eod_add_constraint() validates too, but not a constraint that is disabled.
COMMENT ON TRIGGER in_order ON doc IS 'Not yet eod: validated';
ALTER TABLE doc DISABLE TRIGGER in_order;
SELECT eod_validate_constraint('doc', 'in_order');
\echo :SQLSTATE
SELECT eod_add_constraint('doc', 'id', 'day');
SELECT eod_constraint_def('doc', 'in_order');
ALTER TABLE doc ENABLE TRIGGER in_order;
BEGIN;
SELECT eod_add_constraint('doc', 'id', 'day');
TABLE strongest_lock;
COMMIT;

-- The words follow a rename, and a new constraint of the same name does not inherit the mark.
ALTER TABLE doc RENAME day TO "Day";
ALTER TABLE doc RENAME CONSTRAINT in_order TO by_day;
SELECT eod_constraint_def('doc', 'by_day');
SELECT eod_drop_constraint('doc', 'by_day');
SELECT eod_add_constraint_not_valid('doc', 'id', 'Day', name => 'by_day', deferred => true);
SELECT eod_constraint_def('doc', 'by_day');

-- A row that is gone before its check does not get its old neighbours blamed, even under a lock.
ALTER TABLE doc DISABLE TRIGGER by_day;
UPDATE doc SET "Day" = 99 WHERE id = 20;
ALTER TABLE doc ENABLE TRIGGER by_day;
BEGIN;
LOCK doc;
INSERT INTO doc VALUES (25, 25);
DELETE FROM doc WHERE id = 25;
COMMIT;

-- Nor does it matter that the transaction has touched them.
BEGIN;
UPDATE doc SET note = 'touched';
UPDATE doc SET "Day" = 41 WHERE id = 40;
UPDATE doc SET "Day" = 42 WHERE id = 40;
COMMIT;

-- Without an index, a session is warned once, and its writes are still checked.
DROP INDEX in_order_idx;
INSERT INTO doc VALUES (50, 50);
INSERT INTO doc VALUES (60, 60);
INSERT INTO doc VALUES (70, 1);
SELECT eod_add_constraint_not_valid('doc', 'id', 'Day', name => 'by_day', deferred => true);

-- It is for the owner, and sees all rows whatever the policies say.
CREATE ROLE regress_eod_owner;
SET ROLE regress_eod_owner;
SELECT sqlstate_of($$SELECT eod_validate_constraint('doc', 'by_day')$$) AS stranger;
RESET ROLE;
ALTER TABLE doc OWNER TO regress_eod_owner, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
SET ROLE regress_eod_owner;
SELECT count(*) AS visible, sqlstate_of($$SELECT eod_validate_constraint('doc', 'by_day')$$) FROM doc;
RESET ROLE;
SELECT sqlstate_of($$SELECT eod_validate_constraint('doc', 'nothing')$$) AS unknown, sqlstate_of($$SELECT eod_validate_constraint('doc', NULL)$$) AS no_name;
BEGIN READ ONLY;
SELECT sqlstate_of($$SELECT eod_validate_constraint('doc', 'by_day')$$) AS read_only;
ROLLBACK;
DROP TABLE doc CASCADE;
DROP ROLE regress_eod_owner;

-- A rate on a view with an expression and a condition, over partitions.  Meter 1 leaps at hour 3.
CREATE TABLE reading (meter int NOT NULL, hour int NOT NULL, wh int NOT NULL, source text) PARTITION BY RANGE (hour);
CREATE TABLE reading_0 PARTITION OF reading FOR VALUES FROM (0) TO (10);
CREATE TABLE reading_1 PARTITION OF reading FOR VALUES FROM (10) TO (20);
INSERT INTO reading SELECT m, h, h * 1000 + CASE WHEN (m, h) = (1, 3) THEN 50000 ELSE 0 END FROM generate_series(1, 2) m, generate_series(0, 19) h;
CREATE VIEW in_kwh AS SELECT meter, hour, wh / 1000 AS kwh, source FROM reading;
\set question '''in_kwh'', ''hour'', ''kwh'', $$EXCEPT source = ''guess''$$, ''meter'', ''step BETWEEN 0 AND 2 PER 1'', ''rate'''

-- The hint's statements build the index one partition at a time.
CREATE FUNCTION pg_temp.statements_in_hint(statement text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	EXECUTE statement;
EXCEPTION WHEN object_not_in_prerequisite_state THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN QUERY SELECT line FROM string_to_table(hint, E'\n') line WHERE line ~ '^CREATE';
END $$;
SELECT pg_temp.statements_in_hint(format('SELECT eod_add_constraint_not_valid(%s)', :'question')) \gexec
SELECT count(*) AS indexes FROM pg_index WHERE indrelid IN (SELECT relid FROM pg_partition_tree('reading'));
SELECT eod_add_constraint_not_valid(:question);
SELECT eod_constraint_def('in_kwh', 'rate');

-- ATTACH checks the rows that it brings, and is not refused for the old fault.
CREATE TABLE reading_2 (LIKE reading);
INSERT INTO reading_2 SELECT m, h, h * 1000 - CASE m WHEN 2 THEN 5000 ELSE 0 END FROM generate_series(1, 2) m, generate_series(20, 29) h;
ALTER TABLE reading ATTACH PARTITION reading_2 FOR VALUES FROM (20) TO (30);
UPDATE reading_2 SET wh = hour * 1000;
ALTER TABLE reading ATTACH PARTITION reading_2 FOR VALUES FROM (20) TO (30);

SELECT eod_validate_constraint('reading_2', 'rate');
SELECT eod_validate_constraint('reading', 'rate');
UPDATE reading SET source = 'guess' WHERE (meter, hour) = (1, 3);

-- This is the statement of the README's upgrade.  A constraint that was added in the usual way needs no mark.
SELECT eod_add_constraint('reading', 'hour', 'wh', 'source IS NULL', 'meter', name => 'usual');
SELECT eod_validate_constraint(relation, name) FROM eod_constraint_details WHERE enabled;
SELECT tgrelid::regclass, tgname, eod_constraint_def(tgrelid, tgname) ~ 'NOT VALID' AS not_valid, obj_description(oid, 'pg_trigger')
FROM pg_trigger WHERE tgrelid IN ('reading'::regclass, 'reading_2'::regclass) ORDER BY tgparentid <> 0, tgname;
DROP TABLE reading CASCADE;

-- A row of an old fault may change in any way that keeps its compared values: its partition, a column of the filter, or within its day.
CREATE TABLE event (id int NOT NULL, at timestamp NOT NULL, source text, archived boolean) PARTITION BY LIST (archived);
CREATE TABLE event_live PARTITION OF event DEFAULT;
CREATE TABLE event_archive PARTITION OF event FOR VALUES IN (true);
INSERT INTO event VALUES (1, '2025-01-01', 'web'), (2, '2025-01-09', 'web'), (3, '2025-01-03', 'web'), (4, '2025-01-02', 'import');
CREATE VIEW by_day AS SELECT id, at::date AS day, source FROM event;
CREATE INDEX ON event (id, (at::date)) WHERE (source = 'import') IS NOT TRUE AND at::date IS NOT NULL;
SELECT eod_add_constraint_not_valid('by_day', 'id', 'day', $$EXCEPT source = 'import'$$);
SELECT change, sqlstate_of('UPDATE event SET ' || change) FROM unnest(ARRAY[
	'archived = true WHERE id = 3', 'archived = true', $$source = 'app' WHERE id < 4$$, $$at = at + '1 hour'$$,
	$$at = at + '1 day' WHERE id = 3$$, $$source = 'app' WHERE id = 4$$]) change;
DROP TABLE event CASCADE;
