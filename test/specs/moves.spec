# Rows move while a call waits, and its table's catalog entry does not change.
# test/redirect.c reads t_moved in place of t, and u_packed in place of u once it
# has rows.  Each call must find 1 outlier in 3 rows, or fail.

setup
{
	CREATE TABLE t (x int, y int);
	CREATE TABLE t_moved AS SELECT * FROM (VALUES (1, 1), (2, 9), (3, 3)) v (x, y);
	CREATE VIEW whole AS SELECT DISTINCT * FROM t;
	CREATE TABLE u AS TABLE t_moved;
	CREATE TABLE u_packed (LIKE u);
	CREATE VIEW whole_u AS SELECT DISTINCT * FROM u;
}

teardown { DROP VIEW whole, whole_u; DROP TABLE IF EXISTS t, t_moved, u, u_packed; }

session mover
step begin { BEGIN; }
step lock { LOCK TABLE t; }
step move_in { INSERT INTO t TABLE t_moved; DROP TABLE t_moved; }
step move_out { CREATE TABLE t_moved AS TABLE t; DELETE FROM t; }
step pack { WITH gone AS (DELETE FROM u RETURNING *) INSERT INTO u_packed TABLE gone; }
step copy { INSERT INTO u_packed TABLE u; }
step commit { COMMIT; }

session reader
setup { LOAD 'redirect'; }
step read { SELECT rows_total, outliers FROM eod_measure('t', 'x', 'y'); }
step read_view { SELECT rows_total, outliers FROM eod_measure('whole', 'x', 'y'); }
step read_u { SELECT rows_total, outliers FROM eod_measure('u', 'x', 'y'); }
step assert_u { SELECT eod_assert('whole_u', 'x', 'y'); }
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM pg_am WHERE false; }
step end { ROLLBACK; }

# The call waits for the table, or only while it plans
permutation begin lock move_in read commit
permutation begin move_in read commit
permutation begin move_in read_view commit
permutation move_in begin lock move_out read commit

# An older snapshot would find no rows at all
permutation snapshot move_in read end

# The same where no table comes or goes, so that only the rows tell of the move
permutation snapshot pack read_u end
permutation snapshot pack assert_u end
permutation pack snapshot read_u end

# Rows that stay behind in the table's own storage are no sign of a move
permutation copy snapshot read_u end
