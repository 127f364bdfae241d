# Two writers under a rate of 0 to 10 for each step of X.  make test runs this at
# each isolation level, and the outcome must be the same.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (g int, x int, y int);
	INSERT INTO t VALUES (NULL, 0, 0), (NULL, 10, 50);
	CREATE TABLE strict (x int, y int);
	DO $$ BEGIN
		PERFORM eod_add_constraint('t', 'x', 'y', partition_by => 'g NULLS NOT DISTINCT',
			op => 'step BETWEEN 0 AND 10 PER 1', name => 'c');
		PERFORM eod_add_constraint('strict', 'x', 'y', op => 'step > 0 PER 1', name => 'd');
	END $$;
}

teardown { DROP TABLE t, strict; }

session a
setup { BEGIN; }
step a_insert { INSERT INTO t VALUES (NULL, 4, 5); }
step a_delete { DELETE FROM t WHERE x = 10; }
step a_twin { INSERT INTO strict VALUES (1, 1); }
step a_commit { COMMIT; }
step a_abort { ROLLBACK; }

session b
setup { BEGIN; }
step b_snapshot { DO $$ BEGIN PERFORM 1; END $$; }
step b_steep { INSERT INTO t VALUES (NULL, 5, 45); }
step b_fits { INSERT INTO t VALUES (NULL, 5, 15); }
step b_after { INSERT INTO t VALUES (NULL, 11, 100); }
step b_twin { INSERT INTO strict VALUES (1, 1); }
step b_commit { COMMIT; }

# Each row fits between the stored ones, but the step from one to the other is too steep.
permutation a_insert b_steep a_commit b_commit
permutation a_insert b_steep a_abort b_commit
permutation b_snapshot a_insert a_commit b_steep b_commit

# A row that fits either way does not wait.
permutation a_insert b_fits b_commit a_commit

# A row fits only if its neighbour is deleted.
permutation a_delete b_after a_commit b_commit
permutation a_delete b_after a_abort b_commit

# Under a strict rate, equal rows are in conflict.
permutation a_twin b_twin a_commit b_commit
