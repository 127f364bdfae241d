# Two writers whose rows are fine apart and a violation together.  make test runs
# this at each isolation level, and the outcome must be the same.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (g int, x int, y int, e int) PARTITION BY RANGE (x);
	CREATE TABLE t_low PARTITION OF t FOR VALUES FROM (0) TO (3);
	CREATE TABLE t_high PARTITION OF t DEFAULT;
	INSERT INTO t VALUES (0, 1, 1, 0), (0, 2, 20, NULL), (0, 5, 50, 0), (0, 6, 60, 0);
	CREATE TABLE later (x int, y int);
	CREATE TABLE bare (x int, y int);
	DO $$ BEGIN
		PERFORM eod_add_constraint('t', 'x', 'y', 'e', 'g', name => 'c');
		PERFORM eod_add_constraint('later', 'x', 'y', deferred => true);
	END $$;
}

teardown { DROP TABLE t, later, bare; }

session a
setup { BEGIN; }
step a_insert { INSERT INTO t VALUES (0, 2, 20, 0); }
step a_fill { UPDATE t SET e = 0 WHERE x = 2; }
step a_rewrite { ALTER TABLE t_high SET UNLOGGED; }
step a_note { UPDATE t SET e = 1 WHERE x = 5; }
step a_later { INSERT INTO later VALUES (2, 20); }
step a_now { SET LOCAL deadlock_timeout = '100s'; SET CONSTRAINTS ALL IMMEDIATE; }
step a_bare { INSERT INTO bare VALUES (2, 20), (3, 10); }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }

session b
setup { BEGIN; }
step b_snapshot { DO $$ BEGIN PERFORM 1; END $$; }
step b_insert { INSERT INTO t_high VALUES (0, 3, 10, 0); }
step b_high { INSERT INTO t_low VALUES (0, 2, 99, 0); }
step b_below { INSERT INTO t VALUES (0, 4, 51, 0); }
step b_other { INSERT INTO t VALUES (1, 3, 10, 0); }
step b_later { INSERT INTO later VALUES (3, 10); }
step b_now { SET LOCAL deadlock_timeout = '10ms'; SET CONSTRAINTS ALL IMMEDIATE; }
step b_fits { INSERT INTO t VALUES (0, 3, 30, 0), (0, 2, 20, 0); }
step b_add { SELECT eod_add_constraint('bare', 'x', 'y'); }
step b_commit { COMMIT; }

# The second waits, and is refused only if the first commits.
permutation a_insert b_insert a_commit b_commit
permutation a_insert b_insert a_abort b_commit

# The first commits after the second has taken its snapshot.
permutation b_snapshot a_insert a_commit b_insert b_commit

# A row enters the embedding.
permutation a_fill b_insert a_commit b_commit

# The neighbour is in a partition that is being rewritten.
permutation a_rewrite b_high a_commit b_commit

# A row that is being updated elsewhere still counts.
permutation a_note b_below a_commit b_commit

# Neither another group waits, nor rows that are in order with the first's.
permutation a_insert b_other b_commit a_abort
permutation a_insert b_fits b_commit a_commit

# Two rows that are both in place before either is checked wait for each other.
permutation a_later b_later a_now(b_now) b_now(*) a_commit b_commit

# A new constraint waits for writers, and sees what they wrote.
permutation b_snapshot a_bare b_add a_commit b_commit
