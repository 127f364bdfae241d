# Two writers in different partitions by range of X, with empty ones between and
# beyond.  make test runs this at each isolation level, with the same outcome.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (g int, x int, y int) PARTITION BY RANGE (x);
	DO $$ BEGIN
		FOR i IN 0..5 LOOP
			EXECUTE format('CREATE TABLE t%s PARTITION OF t FOR VALUES FROM (%s) TO (%s)', i, i * 10, i * 10 + 10);
		END LOOP;
		PERFORM eod_add_constraint('t', 'x', 'y', partition_by => 'g', name => 'c', deferred => true);
	END $$;
	CREATE TABLE heap (x int, y int);
	DO $$ BEGIN PERFORM eod_add_constraint('heap', 'x', 'y', name => 'd'); END $$;
	INSERT INTO t VALUES (1, 1, 10), (1, 11, 110), (2, 21, 0);
}

teardown { DROP TABLE t, heap; }

session a
setup { BEGIN; SET CONSTRAINTS c IMMEDIATE; }
step a_defer { SET CONSTRAINTS c DEFERRED; }
step a_newest { INSERT INTO t VALUES (1, 12, 500); }
step a_fine { INSERT INTO t VALUES (1, 12, 120); }
step a_again { INSERT INTO t VALUES (1, 13, 500); }
step a_delete { DELETE FROM t WHERE x = 11; }
step a_many { INSERT INTO heap SELECT i, i * 10 FROM generate_series(1, 5000) i; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { BEGIN; SET CONSTRAINTS c IMMEDIATE; }
step b_defer { SET CONSTRAINTS c DEFERRED; }
step b_far { INSERT INTO t VALUES (1, 41, 400); }
step b_low { INSERT INTO t VALUES (1, 41, 50); }
step b_lowest { INSERT INTO t VALUES (1, 41, 5); }
step b_one { INSERT INTO heap VALUES (4990, 0); }
step b_commit { COMMIT; }
step b_rollback { ROLLBACK; }

# The newest row of a group meets one in a partition that was empty, whichever comes first.
permutation a_newest b_far a_commit b_commit
permutation b_far a_newest b_commit a_commit
permutation a_newest b_far a_rollback b_commit

# That a partition was empty at one check says nothing at the next.
permutation a_fine b_far b_commit a_again a_commit

# Both have written before either checks.
permutation a_defer b_defer a_newest b_far a_commit b_rollback

# Rows that are in order do not wait.
permutation a_fine b_far a_commit b_commit

# A walk goes on past a row that is being deleted, into the partition before it.
permutation a_delete b_low a_commit b_commit
permutation a_delete b_lowest a_commit b_commit

# A large write, which is checked all at once, also sees the rows that are not committed.
permutation b_one a_many b_commit a_commit
permutation b_one a_many b_rollback a_commit
