# Partitions come and go beside a constraint's writers.  make test runs this at
# each isolation level, and the outcome must be the same.

setup
{
	SET client_min_messages = warning;
	CREATE TABLE t (x int, y int) PARTITION BY RANGE (x);
	CREATE TABLE t0 PARTITION OF t FOR VALUES FROM (0) TO (10);
	CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (10) TO (20);
	CREATE TABLE upper_part PARTITION OF t FOR VALUES FROM (20) TO (40) PARTITION BY RANGE (x);
	CREATE TABLE t2 (y int, x int);
	CREATE TABLE t4 (x int, y int);
	INSERT INTO t VALUES (1, 10), (11, 110);
	INSERT INTO t4 VALUES (41, 200);

	CREATE TABLE tenants (g int, x int, y int) PARTITION BY LIST (g);
	CREATE TABLE tenant1 PARTITION OF tenants FOR VALUES IN (1);
	DO $$ BEGIN
		PERFORM eod_add_constraint('t', 'x', 'y', name => 'c');
		PERFORM eod_add_constraint('tenants', 'x', 'y', partition_by => 'g', deferred => true);
	END $$;
}

teardown { SET client_min_messages = warning; DROP TABLE IF EXISTS t, t0, t1, t2, t3, t4, upper_part, tenants; }

session a
setup { BEGIN; }
step a_snapshot { DO $$ BEGIN PERFORM 1; END $$; }
step a_fill { INSERT INTO t2 (x, y) VALUES (21, 210); }
step a_attach { ALTER TABLE upper_part ATTACH PARTITION t2 FOR VALUES FROM (20) TO (30); }
step a_create { CREATE TABLE t3 PARTITION OF upper_part FOR VALUES FROM (30) TO (40); INSERT INTO t3 VALUES (31, 210); }
step a_truncate { TRUNCATE t0; }
step a_reload { INSERT INTO t0 VALUES (1, 10), (2, 20); }
step a_alter { ALTER TABLE tenants ADD z int; }
step a_read { SELECT count(*) FROM t; }
step a_commit { COMMIT; }

session b
setup { BEGIN; }
step b_300 { INSERT INTO t1 VALUES (12, 300); }
step b_100 { INSERT INTO t1 VALUES (12, 100); }
step b_120 { INSERT INTO t1 VALUES (12, 120); }
step b_first { INSERT INTO t1 VALUES (10, 100); }
step b_later
{
	SET client_min_messages = warning;
	CREATE TABLE upper_rest PARTITION OF upper_part DEFAULT;
	DROP TRIGGER c ON t;
	DO $$ BEGIN PERFORM eod_add_constraint('t', 'x', 'y', deferred => true); END $$;
	COMMIT; BEGIN;
}
step b_parent { INSERT INTO t VALUES (12, 120); }
step b_high { INSERT INTO t VALUES (3, 300); }
step b_attach { ALTER TABLE t ATTACH PARTITION t4 FOR VALUES FROM (40) TO (50); }
# Permutations make this step wait for the one that it cancels, since a signal takes time to arrive.
step b_cancel { SELECT count(pg_cancel_backend(pid)) FROM pg_stat_activity WHERE query LIKE 'ALTER%CONCURRENTLY;' AND datname = current_database(); }
step b_commit { COMMIT; }

session c
step c_detach { ALTER TABLE t DETACH PARTITION t1 CONCURRENTLY; }
step c_finalize { ALTER TABLE t DETACH PARTITION t1 FINALIZE; }
step c_again
{
	SET client_min_messages = warning;
	DROP TRIGGER c ON t;
	INSERT INTO t4 VALUES (42, 201);
	UPDATE t1 SET y = 999;
	ALTER TABLE t ATTACH PARTITION t4 FOR VALUES FROM (40) TO (50);
	DO $$ BEGIN PERFORM eod_add_constraint('t', 'x', 'y', name => 'c'); END $$;
}
step c_nest { CREATE TABLE t3 PARTITION OF upper_part DEFAULT PARTITION BY RANGE (x); }
step c_detach_upper { ALTER TABLE t DETACH PARTITION upper_part CONCURRENTLY; }
step c_attach_below
{
	CREATE TABLE below (LIKE t3 INCLUDING CONSTRAINTS);
	INSERT INTO below VALUES (21, 210), (22, 200);
	ALTER TABLE t3 ATTACH PARTITION below DEFAULT;
}
step c_column { ALTER TABLE t ADD z int; }
step c_no_column { ALTER TABLE t DROP z; }
step c_low { INSERT INTO t VALUES (2, 20); }
step c_high { INSERT INTO t VALUES (3, 300); }
step c_known { INSERT INTO tenant1 VALUES (1, 0, 0); }
step c_tenant { BEGIN; INSERT INTO tenant1 VALUES (1, 1, 1); }
step c_commit { COMMIT; }

# An attached partition and a sibling's new row meet, whichever comes first.
permutation a_fill b_300 a_attach b_commit a_commit
permutation a_fill a_attach b_300 a_commit b_commit
permutation a_snapshot b_300 b_commit a_fill a_attach a_commit

# So do two partitions that are attached at different levels.
permutation a_fill a_attach b_attach a_commit b_commit

# An empty one keeps nobody waiting, until rows are written to it.
permutation a_attach b_300 b_commit a_fill a_commit
permutation a_attach a_fill b_300 a_commit b_commit
permutation a_create b_300 a_commit b_commit

# A partition that is being detached is still checked, but no longer counts for the others.
permutation a_read c_detach b_100 b_commit a_commit
permutation a_read c_detach b_high b_commit a_commit
permutation a_read c_detach b_cancel(c_detach) b_commit a_commit c_high c_finalize

# If that is left unfinished, it gets neither new columns nor new constraints.
permutation a_read c_detach b_cancel(c_detach) b_commit a_commit c_column c_low c_no_column c_finalize
permutation a_read c_detach b_cancel(c_detach) b_commit a_commit c_again c_high c_finalize

# Rows that are attached beneath it are still checked.
permutation c_nest a_read c_detach_upper b_cancel(c_detach_upper) b_commit a_commit c_attach_below

# A partition beyond the nearest rows is not even locked.
permutation a_truncate b_120 b_commit a_commit

# No deadlock: a partition is reloaded or attached, or the parent altered, beside a check.
permutation a_truncate b_first a_reload a_commit b_commit
permutation b_later b_parent a_fill a_attach b_commit a_commit
permutation c_known c_tenant a_alter c_commit a_commit b_commit
