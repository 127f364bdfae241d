# A validation beside writers.  "Validation" in src/enforce/guard.c has the argument.
#
# The old row (30, 99) is wrong.  A writer checks (20, 70) against it alone, and
# so misses that this is in conflict with (50, 50).
#
# A validation waits twice: for the writers that it finds, and again after its
# cut.  Session "first" holds it up until all is ready for the cut, and session
# "second" from there until the review.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (x int NOT NULL, y int NOT NULL, note int) PARTITION BY RANGE (x);
	CREATE TABLE t_low PARTITION OF t FOR VALUES FROM (0) TO (40);
	CREATE TABLE t_high PARTITION OF t DEFAULT;
	CREATE TABLE log (note int);
	CREATE INDEX ON t (x, y);
	CREATE INDEX ON t (x, y) WHERE x > 0;
	INSERT INTO t VALUES (10, 10), (30, 99), (50, 50), (90, 90), (200, 200), (300, 300);
	DO $$ BEGIN
		PERFORM eod_add_constraint_not_valid('t', 'x', 'y', name => 'c');
		PERFORM eod_add_constraint_not_valid('t', 'x', 'y', 'x > 0', name => 'filtered');
	END $$;
}

teardown { DROP TABLE t, log; }

session first
step first_writes { BEGIN; UPDATE t SET note = 1 WHERE x = 200; }
step first_commits { COMMIT; }

session second
step second_writes { BEGIN; UPDATE t SET note = 1 WHERE x = 300; }
step second_commits { COMMIT; }

session early
step early_rc { BEGIN ISOLATION LEVEL READ COMMITTED; INSERT INTO t VALUES (20, 70); }
step early_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; INSERT INTO t VALUES (20, 70); }
step early_sr { BEGIN ISOLATION LEVEL SERIALIZABLE; SAVEPOINT s; INSERT INTO t VALUES (20, 70); }
step early_deletes { DELETE FROM t WHERE x = 50; }
step early_updates { BEGIN; UPDATE t SET y = 55 WHERE x = 50; }
step early_mends { BEGIN; DELETE FROM t WHERE x = 30; }
step early_commits { COMMIT; }
step early_aborts { ROLLBACK; }

session late
step late_below { BEGIN; INSERT INTO t VALUES (15, 60); }
step late_above { BEGIN; INSERT INTO t VALUES (60, 60); }
step late_updates { BEGIN; UPDATE t SET y = 56 WHERE x = 50; }
step late_logs { BEGIN; INSERT INTO log VALUES (1); }
step late_inserts { INSERT INTO t VALUES (60, 60); }
step late_deletes { DELETE FROM t WHERE x = 20; }
step late_commits { COMMIT; }

session queued
step queued_updates { BEGIN; UPDATE t SET y = 49 WHERE x = 50; }
step queued_commits { COMMIT; }

session cleaner
step clean { DELETE FROM t WHERE x = 30; }
step clean_again { DELETE FROM t WHERE x = 20; }
step write_below { INSERT INTO t VALUES (15, 65); }
step write { INSERT INTO t VALUES (95, 95); }
step write_wrong { INSERT INTO t VALUES (96, 1); }
step state { SELECT name, eod_constraint_def(relation, name) ~ 'NOT VALID' AS not_valid FROM eod_constraints WHERE relation = 't'::regclass ORDER BY 1; }

session validator
setup { SET client_min_messages = warning; }
step begin_rc { BEGIN ISOLATION LEVEL READ COMMITTED; }
step begin_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t; }
step begin_sr { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM t; }
step validate { SELECT eod_validate_constraint('t', 'c'); }
step validate_filtered { SELECT eod_validate_constraint('t', 'filtered'); }
step add_again { SELECT eod_add_constraint('t', 'x', 'y'), eod_add_constraint_not_valid('t', 'x', 'y'); }
step end { COMMIT; }

# The writer has not committed when the wrong row is deleted and the validation begins.
permutation begin_rc early_rc clean validate early_commits end state
permutation begin_rr early_rr clean validate early_commits end
permutation begin_sr early_sr clean validate early_commits end
permutation begin_rr early_rc clean validate early_aborts end state

# The same at the cut, where only the review can find the row.
permutation begin_rc first_writes validate early_rc clean first_commits early_commits end
permutation begin_rr first_writes validate early_rr clean first_commits early_commits end
permutation begin_sr first_writes validate early_sr clean first_commits early_commits end
permutation first_writes validate_filtered early_rc clean first_commits early_commits

# The row passes the fault on to a later one, and is deleted.  No snapshot sees both in time.
permutation first_writes validate early_rc clean second_writes first_commits early_commits late_below clean_again second_commits late_commits
permutation begin_rr first_writes validate_filtered early_rr clean second_writes first_commits early_commits late_below clean_again second_commits late_commits end

# The writer deletes the row that it is in conflict with, but a late writer was checked against that.
permutation first_writes validate early_rc clean first_commits late_above early_deletes early_commits late_commits
permutation begin_sr first_writes validate early_sr clean first_commits late_above late_commits early_deletes early_commits end

# A transaction that has written only elsewhere at the cut is not waited for, so its rows must count as late.
permutation first_writes validate early_rc clean late_logs second_writes first_commits late_inserts early_deletes early_commits write_below late_deletes late_commits second_commits

# Without the late writer all is well.
permutation first_writes validate early_rc clean first_commits early_deletes early_commits state

# Updates of one row do not make it begin again, which would wait for the late writer.
permutation clean first_writes validate early_updates second_writes first_commits early_commits late_updates second_commits late_commits

# Nor do early writers that queue for one row.  The late writer then holds up any second round.
permutation clean first_writes validate early_updates queued_updates second_writes first_commits early_commits queued_commits late_updates second_commits late_commits

# The last fault may be mended while it waits.
permutation early_mends validate early_commits

# Neither a validation nor a second deploy blocks a writer.
permutation clean begin_rr validate validate_filtered write write_wrong end state
permutation clean begin_rc add_again write end state
