# The reading functions see one snapshot while others write.

setup
{
	CREATE TABLE t (x int, y int, e int);
	INSERT INTO t VALUES (1, 1, 0), (2, 9, NULL), (3, 3, 0);
	CREATE FUNCTION pause() RETURNS boolean LANGUAGE sql
	AS 'SELECT pg_advisory_xact_lock_shared(1); SELECT true';
	CREATE VIEW paused AS SELECT * FROM t WHERE pause();
}

teardown { DROP VIEW paused; DROP TABLE t; DROP FUNCTION pause; }

session writer
setup { BEGIN; }
step hold { DO $$ BEGIN PERFORM pg_advisory_xact_lock(1); END $$; }
step lock { LOCK TABLE t; }
step change { DELETE FROM t WHERE x = 2; INSERT INTO t VALUES (4, 0, 0), (5, 0, 0); }
step rewrite { ALTER TABLE t ADD z float8 DEFAULT random(); }
step temp { CREATE TEMP TABLE private (x int); }
step rename { ALTER TABLE t RENAME TO u; CREATE TABLE t (x int, y int); }
step drop_new { DROP TABLE t; ALTER TABLE u RENAME TO t; }
step vacuum_full { VACUUM FULL t; }
step commit { COMMIT; }

session reader
step read_view { SELECT status, rows_total, witness -> 0 AS first FROM eod_validate('paused', 'x', 'y'); }
step read_table { SELECT status, rows_total, witness -> 0 AS first FROM eod_validate('t', 'x', 'y'); }
step assert { SELECT eod_assert('paused', 'x', 'y'); }
step repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step snapshot { DO $$ BEGIN PERFORM 1; END $$; }
step read_temp { SELECT eod_holds(oid, 'x', 'x') FROM pg_class WHERE relname = 'private'; }
step end { ROLLBACK; }

# A commit in the middle of the call; a table is read twice, and fetched from.
permutation hold read_view change commit
permutation lock read_table change commit

# To the snapshot of the statement, the rewritten table would look empty.
permutation rewrite assert commit
permutation rewrite read_table commit
permutation rewrite repeatable assert commit end

# VACUUM FULL keeps the rows that an older snapshot needs.
permutation repeatable snapshot change commit vacuum_full read_table end

# The answer is for the table that was named, and the caller is told.
permutation rename read_table commit drop_new

# Another backend's temporary table is not in shared buffers.
permutation temp commit read_temp
