-- Only violating rows are offered, while the row that they conflict with keeps
-- getting new versions.  None may be accepted.  scripts/test.sh also shows that
-- some are, without the safeguard.
--
-- The race is between reading an index page and fetching the row.  To widen it,
-- each walk first passes a row that is slow to compute.
CREATE FUNCTION slowly(x int) RETURNS int LANGUAGE sql IMMUTABLE
RETURN CASE WHEN x = 2 THEN (SELECT x FROM pg_sleep(0.001)) ELSE x END;
CREATE TABLE moving (x int, y int, note int);
CREATE INDEX ON moving (note);
CREATE VIEW slow AS SELECT slowly(x) AS x, y FROM moving;
SELECT eod_add_constraint('slow', 'x', 'y', name => 'moving_c', deferred => true);
INSERT INTO moving VALUES (3, 30, 0);
CREATE SEQUENCE let_through;
CREATE SEQUENCE kept_out;

CREATE PROCEDURE offer() LANGUAGE plpgsql AS $$
BEGIN
	SET CONSTRAINTS ALL IMMEDIATE;
	INSERT INTO moving VALUES (1, 40);
	PERFORM nextval('let_through');
	DELETE FROM moving WHERE x = 1;
EXCEPTION WHEN check_violation THEN
	PERFORM nextval('kept_out');
END $$;

BEGIN;
INSERT INTO moving VALUES (2, 50);
\! pgbench -n -c 2 -t 500 --random-seed 1 -f moving.pgbench contrib_regression >moving.log 2>&1 || cat moving.log
ROLLBACK;
SELECT nextval('let_through') - 1 AS accepted, nextval('kept_out') - 1 AS refused, note AS moves FROM moving;
