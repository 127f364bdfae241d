# A transaction's own DDL does not hide that a table is younger than its snapshot.

setup
{
	CREATE TABLE t (x int, y int) PARTITION BY RANGE (x);
	CREATE TABLE part PARTITION OF t DEFAULT;
	INSERT INTO t VALUES (1, 9), (2, 8);
}

teardown { SET client_min_messages = warning; DROP TABLE IF EXISTS t, copy; }

session other
step copy { CREATE TABLE copy AS TABLE t; }

session migration
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM 1; END $$; }
step swap { DROP TABLE t; ALTER TABLE copy RENAME TO t; }
step attach { DROP TABLE part; ALTER TABLE t ATTACH PARTITION copy DEFAULT; }
step own_copy { CREATE TABLE copy AS TABLE t; }
step alter { ALTER TABLE t ADD z int, ALTER x SET NOT NULL; }
step holds { SELECT eod_holds('t', 'x', 'y'); }
teardown { ROLLBACK; }

permutation copy swap holds
permutation copy attach holds
permutation own_copy swap holds
permutation own_copy attach alter holds
