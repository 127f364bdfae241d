# DDL that our locks do not keep out, between the two readings of a table that
# fails.  make test runs this at each isolation level.
#
# The type of x has a comparison that waits for the writer.  It is first called
# when the first reading has ended.

setup
{
	CREATE FUNCTION slow_compare(a point, b point) RETURNS int LANGUAGE sql IMMUTABLE
	AS 'SELECT pg_advisory_xact_lock_shared(1); SELECT btfloat8cmp(a[0], b[0])';
	CREATE OPERATOR CLASS slow_ops DEFAULT FOR TYPE point USING btree AS
		OPERATOR 1 <<, OPERATOR 3 ~=, OPERATOR 5 >>, FUNCTION 1 slow_compare(point, point);
	CREATE SCHEMA live;
	CREATE SCHEMA spare;
	CREATE TABLE live.t (k int, x point, y int) PARTITION BY LIST (k);
	CREATE TABLE live.one PARTITION OF live.t FOR VALUES IN (1);
	INSERT INTO live.t VALUES (1, '(1,0)', 2), (1, '(2,0)', 1);
	CREATE TABLE spare.t (LIKE live.t);

	-- Above READ COMMITTED, a serialization failure is right too.
	CREATE FUNCTION outcome(call text) RETURNS text LANGUAGE plpgsql SET client_min_messages = error AS $$
	DECLARE
		passes boolean;
	BEGIN
		EXECUTE 'SELECT ' || call INTO passes;
		RETURN CASE WHEN passes THEN 'passes' ELSE 'does not pass' END;
	EXCEPTION
		WHEN check_violation THEN RETURN 'does not pass';
		WHEN serialization_failure THEN
			RETURN CASE current_setting('transaction_isolation') WHEN 'read committed' THEN SQLSTATE ELSE 'does not pass' END;
	END $$;
}

teardown
{
	SET client_min_messages = warning;
	DROP SCHEMA live, spare CASCADE;
	DROP OPERATOR FAMILY slow_ops USING btree;
	DROP FUNCTION slow_compare, outcome;
}

session writer
setup { BEGIN; DO $$ BEGIN PERFORM pg_advisory_xact_lock(1); END $$; }
step swap_schemas { ALTER SCHEMA live RENAME TO old; ALTER SCHEMA spare RENAME TO live; ALTER SCHEMA old RENAME TO spare; }
step move_rows { INSERT INTO spare.t SELECT 2, x, y FROM live.t; DELETE FROM live.t; ALTER TABLE live.t ATTACH PARTITION spare.t FOR VALUES IN (2); }
step commit { COMMIT; }

session r1
step validate { SELECT outcome($$(eod_validate('live.t', 'x', 'y')).holds$$); }

session r2
step assert { SELECT outcome($$eod_assert('live.t', 'x', 'y') IS NOT NULL$$); }

permutation validate assert swap_schemas commit
permutation validate assert move_rows commit
