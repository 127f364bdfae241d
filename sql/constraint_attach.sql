-- ATTACH PARTITION checks the rows that it brings under a constraint.
SET client_min_messages = warning;
CREATE TABLE log (x int, y int, e int) PARTITION BY RANGE (x);
CREATE TABLE log_0 PARTITION OF log FOR VALUES FROM (0) TO (10);
CREATE TABLE log_rest PARTITION OF log FOR VALUES FROM (10) TO (100) PARTITION BY RANGE (x);
INSERT INTO log VALUES (1, 10, 0);
SELECT eod_add_constraint('log', 'x', 'y', 'e', name => 'c', deferred => true);

-- Against each other, and against those of a partition elsewhere in the tree
CREATE TABLE log_1 (e int, gone int, y int, x int);
ALTER TABLE log_1 DROP gone;
INSERT INTO log_1 (x, y, e) VALUES (11, 30, 0), (12, 20, 0), (13, 0, NULL);
ALTER TABLE log_rest ATTACH PARTITION log_1 FOR VALUES FROM (10) TO (20);
UPDATE log_1 SET y = 5 WHERE x = 11;
ALTER TABLE log_rest ATTACH PARTITION log_1 FOR VALUES FROM (10) TO (20);
UPDATE log_1 SET y = 15 WHERE x = 11;
ALTER TABLE log_rest ATTACH PARTITION log_1 FOR VALUES FROM (10) TO (20);

-- A tree, however the command is given
CREATE TABLE log_2 (LIKE log) PARTITION BY LIST (x);
CREATE TABLE log_2a PARTITION OF log_2 FOR VALUES IN (21);
CREATE TABLE log_2b PARTITION OF log_2 DEFAULT;
INSERT INTO log_2 VALUES (21, 50, 0), (22, 40, 0);
SELECT sqlstate_of(format(statement, 'log_rest ATTACH PARTITION log_2 DEFAULT')), statement FROM unnest(ARRAY[
	'ALTER TABLE %s',
	'ALTER TABLE IF EXISTS ONLY %s',
	'SET session_replication_role = replica; ALTER TABLE %s',
	'ALTER TABLE IF EXISTS no_%s']) statement;

-- A row that is still to be checked does not shield attached rows, whether it is then deleted or detached
CREATE TABLE log_low (LIKE log);
INSERT INTO log_low VALUES (-1, 60, 0);
BEGIN;
INSERT INTO log VALUES (0, 70, 0);
ALTER TABLE log ATTACH PARTITION log_low FOR VALUES FROM (-10) TO (0);
SAVEPOINT s;
ALTER TABLE log DETACH PARTITION log_0;
ROLLBACK TO s;
DELETE FROM log WHERE x = 0;
COMMIT;

-- The view says whether all partitions enforce it, and have their index
SELECT name, enabled, indexed FROM eod_constraint_details;
ALTER TABLE log_1 DISABLE TRIGGER c;
DROP INDEX c_idx;
CREATE INDEX ON log_0 (x, y) WHERE x IS NOT NULL AND y IS NOT NULL AND e IS NOT NULL;
SELECT name, enabled, indexed FROM eod_constraint_details;
ALTER TABLE log ENABLE ALWAYS TRIGGER c;
CREATE INDEX ON log_1 (x, y) WHERE x IS NOT NULL AND y IS NOT NULL AND e IS NOT NULL;
SELECT name, enabled, indexed FROM eod_constraint_details;

-- A disabled constraint checks nothing
ALTER TABLE log DISABLE TRIGGER c;
ALTER TABLE log_rest ATTACH PARTITION log_2 DEFAULT;
DROP TABLE log, log_low;

-- Between rows of its group, a write locks neither far partitions nor the default one
CREATE TABLE days (x int, y int) PARTITION BY RANGE (x);
CREATE TABLE days_0 PARTITION OF days FOR VALUES FROM (0) TO (10);
CREATE TABLE days_1 PARTITION OF days FOR VALUES FROM (10) TO (20);
CREATE TABLE days_2 PARTITION OF days FOR VALUES FROM (20) TO (30);
CREATE TABLE days_rest PARTITION OF days DEFAULT;
INSERT INTO days VALUES (1, 1), (15, 15), (25, 25), (35, 35);
SELECT eod_add_constraint('days', 'x', 'y');
BEGIN;
INSERT INTO days VALUES (12, 12);
SELECT string_agg(DISTINCT relname, ' ') AS locked FROM pg_locks JOIN pg_class ON oid = relation
WHERE relname LIKE 'days%' AND relkind = 'r';
INSERT INTO days VALUES (26, 36);
ROLLBACK;
DROP TABLE days;
