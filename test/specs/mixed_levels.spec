# Two writers at different isolation levels: exactly one commits.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (x int, y int);
	INSERT INTO t VALUES (1, 1), (5, 50), (6, 60);
	DO $$ BEGIN PERFORM eod_add_constraint('t', 'x', 'y', name => 'c'); END $$;
}

teardown { DROP TABLE t; }

session a
step a_rc { BEGIN ISOLATION LEVEL READ COMMITTED; INSERT INTO t VALUES (2, 20); }
step a_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; INSERT INTO t VALUES (2, 20); }
step a_sr { BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO t VALUES (2, 20); }
step a_raise { BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET y = 58 WHERE x = 5; }
step a_commit { COMMIT; }

session b
step b_rc { BEGIN ISOLATION LEVEL READ COMMITTED; INSERT INTO t VALUES (3, 10); }
step b_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; INSERT INTO t VALUES (3, 10); }
step b_sr { BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO t VALUES (3, 10); }
step b_lower_rc { BEGIN ISOLATION LEVEL READ COMMITTED; UPDATE t SET y = 55 WHERE x = 6; }
step b_lower_rr { BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE t SET y = 55 WHERE x = 6; }
step b_lower_sr { BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE t SET y = 55 WHERE x = 6; }
teardown { ROLLBACK; }

permutation a_rc b_rr a_commit
permutation a_rc b_sr a_commit
permutation a_rr b_rc a_commit
permutation a_rr b_sr a_commit
permutation a_sr b_rc a_commit
permutation a_sr b_rr a_commit

# Two rows move past each other.
permutation a_raise b_lower_rc a_commit
permutation a_raise b_lower_rr a_commit
permutation a_raise b_lower_sr a_commit
