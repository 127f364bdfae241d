# REPACK copies every row version that a snapshot may need.  With CONCURRENTLY it
# writes the rows anew, so that to an older snapshot the table looks empty.  Each
# call must find 1 outlier in 3 rows or fail with 40001, and no constraint may let
# a violation in.

setup
{
	CREATE TABLE t (x int PRIMARY KEY, y int);
	INSERT INTO t VALUES (1, 1), (2, 9), (3, 3);
	CREATE TABLE guarded (x int PRIMARY KEY, y int) PARTITION BY RANGE (x);
	CREATE TABLE low PARTITION OF guarded FOR VALUES FROM (0) TO (10);
	CREATE TABLE high PARTITION OF guarded FOR VALUES FROM (10) TO (20);
	INSERT INTO guarded VALUES (5, 50);
	SET client_min_messages = warning;
	DO $$ BEGIN PERFORM eod_add_constraint('guarded', 'x', 'y', name => 'rises'); END $$;
	CREATE TABLE filled (k int, x int, y int);
	INSERT INTO filled VALUES (NULL, 1, 1), (NULL, 2, 9), (NULL, 3, 3);
}

teardown { DROP TABLE t, guarded, filled; }

session keeper
step repack { REPACK t USING INDEX t_pkey; }
step concurrently { REPACK (CONCURRENTLY) t; }
step concurrently_low { REPACK (CONCURRENTLY) low; }
step not_null { UPDATE filled SET k = 0; ALTER TABLE filled ALTER k SET NOT NULL; }
step not_valid { ALTER TABLE filled ADD CONSTRAINT later NOT NULL k NOT VALID; }
step validate { UPDATE filled SET k = 0; ALTER TABLE filled VALIDATE CONSTRAINT later; }

session user
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM 1; END $$; }
step select { SELECT count(*) FROM t; }
step measure { SELECT rows_total, outliers FROM eod_measure('t', 'x', 'y'); }
step measure_filled { SELECT rows_total, outliers FROM eod_measure('filled', 'x', 'y'); }
step assert { SELECT eod_assert('t', 'x', 'y'); }
step add { SELECT eod_add_constraint('t', 'x', 'y'); }
step break_low { INSERT INTO guarded VALUES (6, 40); }
step break_high { INSERT INTO guarded VALUES (11, 40); }
step follow { INSERT INTO guarded VALUES (6, 60), (11, 110); }
step end { ROLLBACK; }

permutation snapshot repack measure end
permutation concurrently measure
permutation snapshot concurrently select measure end
permutation snapshot concurrently assert end

# Constraints take a snapshot of their own, at any isolation level.
permutation snapshot concurrently add end
permutation snapshot concurrently_low break_low end
permutation snapshot concurrently_low break_high end
permutation snapshot concurrently_low follow end

# A scan takes a NOT NULL at its word, and would misread the older rows.
permutation snapshot not_null measure_filled end
permutation not_valid snapshot validate measure_filled end
