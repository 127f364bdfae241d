-- Nothing shows what the caller could not select.
CREATE ROLE regress_eod_user;
CREATE TABLE staff (id int PRIMARY KEY, x int, y int, secret_1 int, open_1 int, team text);
INSERT INTO staff VALUES (101, 1, 1, 0, NULL, 'a'), (102, 2, 9, NULL, NULL, 'b'), (103, 3, 3, 0, 0, 'a'), (104, 4, 4, 0, 0, 'a'),
	(99, -1, -1, 0, 0, 'b'), (100, 0, 0, 0, 0, 'b');
CREATE VIEW team_a WITH (security_barrier) AS SELECT x, y FROM staff WHERE team = 'a';
CREATE VIEW as_caller WITH (security_invoker) AS TABLE staff;
GRANT SELECT ON team_a, as_caller TO regress_eod_user;

-- No SELECT
SET ROLE regress_eod_user;
SELECT t, string_agg(DISTINCT sqlstate_of(format('SELECT %s(%L, %L, %L)', proname, t, 'x, id', 'y')), ' ')
FROM pg_proc, unnest('{as_caller,staff}'::text[]) t
WHERE proname LIKE 'eod\_%' AND proargnames[2] IN ('lhs', 'columns')
	AND proname <> 'eod_check' -- which returns its errors as a row
GROUP BY t ORDER BY t;
SELECT status, rows_total FROM eod_validate('team_a', 'x', 'y');

-- SELECT on some columns: not the key, the secret or the address
RESET ROLE;
GRANT SELECT (x, y, open_1) ON staff TO regress_eod_user;
SET ROLE regress_eod_user;
SELECT added, witness FROM eod_validate('staff', 'x', 'y');
SELECT * FROM eod_violations('staff', 'x', 'y');
SELECT * FROM eod_outliers('staff', 'x', 'y');
SELECT * FROM eod_breaks('staff', 'x', 'y');
SELECT * FROM eod_discover('staff');
SELECT * FROM eod_profile('staff', min_strength => 0);
SELECT eod_assert('staff', 'x', 'y');
SELECT count(*) FILTER (WHERE line ~ 'secret|10[1-4]') AS leaks, count(*) FILTER (WHERE line ~ 'open_1') > 0 AS open
FROM eod_explain('staff', 'x', 'y') line;
SELECT eod_holds('staff', 'x', 'secret_2');
SELECT eod_validate('staff', 'x', 'y', candidates => 'secret_1');
SELECT sqlstate_of($$SELECT eod_holds('staff', 'x', 'y', 'secret_1')$$);

-- Row security
RESET ROLE;
GRANT SELECT ON staff TO regress_eod_user;
ALTER TABLE staff ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_team ON staff USING (team = 'a');
SET ROLE regress_eod_user;
SELECT status, rows_total FROM eod_validate('staff', 'x', 'y');
SELECT eod_assert('staff', 'x', 'y');
\set VERBOSITY terse
SELECT eod_holds('staff', 'x', 'y'), (eod_measure('staff', 'x', 'y')).swaps,
	(SELECT count(*) FROM eod_violations('staff', 'x', 'y')) AS violations,
	(SELECT count(*) FROM eod_outliers('staff', 'x', 'y')) AS outliers,
	(SELECT max(rows_kept) FROM eod_embeddings('staff', 'x', 'y')) AS kept,
	(SELECT max(rows_kept) FROM eod_discover('staff')) AS discovered,
	(SELECT count(*) FROM eod_explain('staff', 'x', 'y') line WHERE line ~ 'Checked 3 rows') AS explained,
	(SELECT count(*) FROM eod_breaks('staff', 'x', 'y')) AS breaks,
	(SELECT rows_checked FROM eod_groups('staff', 'x', 'y')) AS grouped,
	(SELECT rows_checked FROM eod_profile('staff', 'x', 'y')) AS profiled;
SELECT eod_holds('as_caller', 'x', 'y');
SELECT eod_assert('as_caller', 'x', 'y');
\set VERBOSITY default

-- A constraint sees the hidden row, and does not show it
SELECT eod_add_constraint('staff', 'x', 'id', name => 'c');
RESET ROLE;
SELECT eod_add_constraint('staff', 'x', 'y', op => '=', name => 'c');
GRANT INSERT ON staff TO regress_eod_user;
SET ROLE regress_eod_user;
SELECT eod_drop_constraint('staff', 'c');
SELECT name, lhs FROM eod_constraints;
INSERT INTO staff VALUES (105, 2, 2, 0, 0, 'a');
RESET ROLE;
ALTER TABLE staff DISABLE ROW LEVEL SECURITY;
REVOKE SELECT ON staff FROM regress_eod_user;
GRANT SELECT (x) ON staff TO regress_eod_user;
SET ROLE regress_eod_user;
INSERT INTO staff VALUES (105, 2, 2, 0, 0, 'a');
RESET ROLE;
GRANT SELECT (y) ON staff TO regress_eod_user;
SET ROLE regress_eod_user;
INSERT INTO staff VALUES (105, 2, 2, 0, 0, 'a');
RESET ROLE;

-- Look-alikes first in the search_path change nothing
CREATE SCHEMA fake;
CREATE FUNCTION fake.trap(int, int) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 > 0';
CREATE FUNCTION fake.eod_enforce() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE OPERATOR fake.< (FUNCTION = fake.trap, LEFTARG = int, RIGHTARG = int);
CREATE OPERATOR fake.> (FUNCTION = fake.trap, LEFTARG = int, RIGHTARG = int);
CREATE OPERATOR fake.= (FUNCTION = fake.trap, LEFTARG = int, RIGHTARG = int);
CREATE FUNCTION fake.to_jsonb(anyelement) RETURNS jsonb LANGUAGE sql AS 'SELECT NULL::jsonb';
CREATE TABLE fake.staff (x int, y int);
CREATE TEMP TABLE staff (x int, y int);
SET search_path = fake, public, pg_catalog;
SELECT added, witness FROM eod_validate('public.staff', 'x', 'y');
SELECT eod_add_constraint('public.staff', 'id', 'x', name => 'd');
INSERT INTO public.staff (id, x) VALUES (106, 0);
RESET search_path;

SET client_min_messages = warning;
DROP SCHEMA fake CASCADE;
DROP TABLE public.staff CASCADE;
DROP ROLE regress_eod_user;
