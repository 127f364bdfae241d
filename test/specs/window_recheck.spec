# A statement that finds its row changed runs a copy of its plan on the new
# version.  A window function that is first called there must still have its
# ORDER BY checked, and must still know its peers.

setup
{
	CREATE TABLE t (n int);
	INSERT INTO t VALUES (0);
}

teardown { DROP TABLE t; }

session first
step change { BEGIN; UPDATE t SET n = 1; }
step commit { COMMIT; }

# Under ORDER BY v / 2, the 3 is a peer of the 2 and the 5 of the 4, so those two are breaks.
session second
step update_ordered
{
	UPDATE t SET n = CASE n WHEN 1 THEN (SELECT count(*) FILTER (WHERE b)
		FROM (SELECT eod_is_break(v) OVER (ORDER BY v / 2) b FROM generate_series(n, 5) v) s) END RETURNING n;
}
step update_unordered
{
	UPDATE t SET n = CASE n WHEN 1 THEN (SELECT eod_is_break(v) OVER () FROM generate_series(n, 5) v LIMIT 1)::int END;
}
step lock_unordered
{
	SELECT CASE n WHEN 1 THEN (SELECT eod_is_break(v) OVER () FROM generate_series(n, 5) v LIMIT 1) END AS b
	FROM t FOR UPDATE;
}

permutation change update_ordered commit
permutation change update_unordered commit
permutation change lock_unordered commit
