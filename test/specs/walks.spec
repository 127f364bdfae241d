# The cases of the argument at the head of src/enforce/guard.c.  make test runs
# this at each isolation level, and the outcome must be the same.
#
# The constraint is deferred, so that a row can be in place and not yet checked.
# A session can be held where it computes hold() of a chosen number.

setup
{
	SET client_min_messages = warning;
	CREATE FUNCTION hold(n int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN
		IF n::text = current_setting('test.hold_at', true) THEN
			PERFORM pg_advisory_xact_lock_shared(1);
		END IF;
		RETURN n;
	END $$;
	CREATE TABLE t (x int PRIMARY KEY, y int, note text);
	INSERT INTO t VALUES (1, 10), (5, 50), (9, 90);
	CREATE VIEW v AS SELECT hold(x) AS x, y FROM t;
	DO $$ BEGIN PERFORM eod_add_constraint('v', 'x', 'y', name => 'c', deferred => true); END $$;
	CREATE INDEX ON t (note, hold(-x));

	CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN EXECUTE NEW.note; RETURN NULL; END $$;
	CREATE CONSTRAINT TRIGGER before_c AFTER INSERT ON t INITIALLY DEFERRED
	FOR EACH ROW WHEN (NEW.note IS NOT NULL) EXECUTE FUNCTION meddle();
}

teardown { DROP VIEW v; DROP TABLE t; DROP FUNCTION hold, meddle; }

session a
setup { BEGIN; SET CONSTRAINTS ALL IMMEDIATE; }
step a_delete { DELETE FROM t WHERE x = 5; }
step a_beyond { INSERT INTO t VALUES (6, 15); }
step a_insert { INSERT INTO t VALUES (4, 45); }
step a_note { UPDATE t SET note = 'moved' WHERE x IN (4, 5); }
step a_upsert { SET LOCAL test.hold_at = -4; INSERT INTO t VALUES (4, 45) ON CONFLICT DO NOTHING; }
step a_save { SAVEPOINT s; }
step a_back { ROLLBACK TO s; }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }

session b
setup { BEGIN; SET CONSTRAINTS ALL IMMEDIATE; }
step b_hold { SET LOCAL test.hold_at = 3; }
step b_20 { INSERT INTO t VALUES (2, 20); }
step b_47 { INSERT INTO t VALUES (2, 47); }
step b_60 { INSERT INTO t VALUES (2, 60); }
step b_two { INSERT INTO t VALUES (2, 47), (3, 48); }
step b_gone { INSERT INTO t VALUES (2, 47, NULL), (3, 48, 'DELETE FROM t WHERE x = 3'); }
step b_moved { INSERT INTO t VALUES (2, 47, NULL), (3, 48, 'UPDATE t SET note = NULL WHERE x = 3'); }
step b_commit { COMMIT; }

session c
step c_lock { BEGIN; SELECT pg_advisory_xact_lock(1); }
step c_unchecked { INSERT INTO t VALUES (3, 70); }
step c_cancel { SELECT count(pg_cancel_backend(pid)) AS cancelled FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
	AND EXISTS (SELECT FROM pg_locks WHERE locktype = 'spectoken' AND NOT granted); }
step c_abort { ROLLBACK; }
step c_no_index { DROP INDEX c_idx; }

# A conflict with a row that is being deleted waits, as under UNIQUE.
permutation a_delete b_60 a_commit b_commit
permutation a_delete b_60 a_abort b_commit

# Without a conflict nobody waits, but the walk goes on past that row.
permutation a_delete b_20 b_commit a_commit
permutation a_delete a_beyond b_20 a_commit b_commit
permutation c_no_index a_delete a_beyond b_20 a_commit b_commit

# Case 1: the row at which b's walk ended is deleted afterwards.
permutation b_20 a_delete a_beyond b_commit a_commit

# Case 2: the walk ends at a row of its own, whose walk carries on.
permutation a_insert b_two a_commit b_commit

# Case 3: that row is deleted, or gets a new version, before its check.
permutation a_insert b_gone a_commit b_commit
permutation a_insert b_moved a_commit b_commit

# b has read the index page, and is held at c's row.  Meanwhile the row in
# conflict gets a new version: one that b's snapshot sees, and one too new for it.
permutation c_lock c_unchecked b_hold b_60 a_note a_commit c_abort b_commit
permutation a_insert c_lock c_unchecked b_hold b_47 a_note a_commit c_abort b_commit

# The wait ends with the savepoint.
permutation a_save a_insert b_47 a_back b_commit a_commit

# The row in conflict is a speculative insertion, which is then cancelled.
permutation c_lock a_upsert(c_cancel) b_47(a_upsert) c_cancel c_abort b_commit a_commit
