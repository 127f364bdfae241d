-- With 1MB the work goes to temporary files, and the answers stay the same.
SET client_min_messages = error;
SELECT setseed(0.4);

-- Every column but "noisy" and "wild" rises with r.  "noisy" is wrong only where m is NULL.
CREATE TABLE big AS
SELECT r % 50 AS p, r, r / 3 AS y, (r * 1e40 + 0.5) AS long_numeric, r * interval '1 s' AS span,
	lpad(to_hex(r), 32, '0')::uuid AS id, repeat('k', 90) || lpad(r::text, 9, '0') AS wide,
	(lpad((r / 9000)::text, 9, '0') || repeat('.', 20)) AS few,
	CASE WHEN fault THEN (random() * 3e6)::int ELSE r / 3 END AS noisy,
	CASE WHEN i = 39000 THEN 0 ELSE r END AS wild,
	CASE WHEN random() > 0.3 AND NOT fault OR i > 38000 THEN 1 END AS k,
	CASE WHEN NOT fault THEN 1 END AS m
FROM (SELECT i, (random() * 9e6)::int AS r, random() < 0.01 AND i < 38000 AS fault
	FROM generate_series(1, 40000) i) s;
CREATE VIEW big_view AS TABLE big;

CREATE FUNCTION pg_temp.answers(memory text, t regclass, lhs text, rhs text, p text) RETURNS text[]
LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('maintenance_work_mem', memory, true);
	RETURN ARRAY[
		(SELECT concat_ws(' ', status, added, rows_kept) FROM eod_validate(t, lhs, rhs, NULL, p)),
		eod_measure(t, lhs, rhs, NULL, p)::text,
		(SELECT md5(string_agg(o::text, '')) FROM eod_outliers(t, lhs, rhs, NULL, p) o),
		(SELECT md5(string_agg(v::text, '')) FROM eod_violations(t, lhs, rhs, NULL, p) v),
		(SELECT md5(string_agg(b::text, '')) FROM eod_breaks(t, lhs, rhs, NULL, p) b),
		(SELECT md5(string_agg(g::text, '')) FROM eod_groups(t, lhs, rhs, NULL, coalesce(p, 'y')) g),
		(SELECT string_agg(r::text, '') FROM eod_profile(t, lhs, 'noisy, wide', p) r)];
END $$;

SELECT t, lhs, rhs, p, small = pg_temp.answers('256MB', t, lhs, rhs, p) AS same,
	small[1] = CASE rhs WHEN 'noisy' THEN 'valid with {m} ' || (SELECT count(m) FROM big)
		WHEN 'wild' THEN 'not valid' ELSE 'valid {} 40000' END AS as_built
FROM (VALUES ('big'::regclass, 'r, id', 'y, id', NULL), ('big', 'r', 'noisy', 'p'), ('big', 'id', 'wild', NULL),
		('big', 'wide', 'few', NULL), ('big', 'wide DESC', 'span DESC', 'few'), ('big', 'few, wide', 'noisy', NULL),
		('big', 'long_numeric', 'wild', NULL), ('big_view', 'wide', 'noisy', NULL)) q (t, lhs, rhs, p),
	pg_temp.answers('1MB', t, lhs, rhs, p) small;

-- Enough runs for more than one pass of merging
CREATE TABLE bigger AS SELECT r AS x, r / 2 AS y
FROM (SELECT (random() * 1e9)::int AS r FROM generate_series(1, 600000)) s;
SET maintenance_work_mem = '1MB';
SELECT status, rows_checked FROM eod_validate('bigger', 'x', 'y');
INSERT INTO bigger SELECT x, y + 1 FROM bigger WHERE ctid = '(0,1)';
SELECT status, violation FROM eod_validate('bigger', 'x', 'y');

-- The files obey temp_file_limit, and none is left behind
SET temp_file_limit = '100kB';
SELECT sqlstate_of($$SELECT eod_holds('bigger', 'x', 'x')$$) AS keys,
	sqlstate_of($$SELECT eod_holds('big', 'wide', 'r')$$) AS strings;
RESET temp_file_limit;
SELECT count(*) AS files FROM pg_ls_tmpdir() WHERE name LIKE 'pgsql_tmp' || pg_backend_pid() || '.%';

-- Outliers and counts are the same with any memory, and the rest of the rows hold.
-- Of the ties in x, the last is larger than the memory.
CREATE FUNCTION pg_temp.faults(memory text, y text, p text, op text) RETURNS text[] LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('maintenance_work_mem', memory, true);
	RETURN ARRAY[eod_measure('shapes', 'x', y, NULL, p, op)::text,
		(SELECT count(*) || ' ' || sum(hashtid(row_ctid)) FROM eod_outliers('shapes', 'x', y, NULL, p, op) WHERE y = 'wild'),
		(SELECT md5(string_agg(line, '')) FROM eod_explain('shapes', 'x', y, NULL, p, op) line)];
END $$;
CREATE TABLE shapes AS SELECT i / 90000 AS p, least(i / 2, 40000) AS x,
	CASE WHEN random() < 0.002 THEN (random() * 1e5)::int ELSE least(i / 4, 20000) END AS wild,
	-i AS reversed, (random() * 1e5)::int AS noise
FROM generate_series(0, 129999) i ORDER BY random();
SELECT y, p, count(*) AS ops, count(*) FILTER (WHERE pg_temp.faults('1MB', y, p, op) IS DISTINCT FROM pg_temp.faults('1GB', y, p, op)) AS differ
FROM unnest('{wild,reversed,noise}'::text[]) y, unnest('{NULL,p}'::text[]) p, unnest('{<=,<,~,=}'::text[]) op GROUP BY y, p ORDER BY y, p;

SET maintenance_work_mem = '1MB';
CREATE FUNCTION pg_temp.rest_holds(op text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	holds boolean;
BEGIN
	DELETE FROM shapes USING eod_outliers('shapes', 'x', 'wild', op => op) WHERE ctid = row_ctid;
	holds := eod_holds('shapes', 'x', 'wild', op => op);
	RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
	RETURN holds;
END $$;
SELECT op, pg_temp.rest_holds(op) FROM unnest('{<=,<,~,=}'::text[]) op;

-- Reversed rows have a swap in each pair that differs in x, and '~' can keep only the largest tie
SELECT swaps = 130000::bigint * 129999 / 2 - splits AS swaps, splits = 40000 + 50000::bigint * 49999 / 2 AS splits,
	merges, outliers = 130000 - 50000 AS outliers
FROM eod_measure('shapes', 'x', 'reversed', op => '~');

-- Each of k values that are moved from the end to the start passes all the others.
-- The piles outgrow the memory, and the wild rows reach back into their file.
TRUNCATE bigger;
INSERT INTO bigger SELECT i, CASE WHEN i > 499000 THEN (500000 - i) * 400 ELSE i END FROM generate_series(1, 500000) i;
SELECT swaps = (SELECT sum(499000 - y) + 1000 * 999 / 2 FROM bigger WHERE x > 499000) AS swaps, merges, outliers
FROM eod_measure('bigger', 'x', 'y');
SELECT min((row_data -> 'x')::int), count(*) FROM eod_outliers('bigger', 'x', 'y');
SELECT sqlstate_of($$SELECT eod_assert('bigger', 'x', 'y', max_error => 0.002)$$) AS enough,
	sqlstate_of($$SELECT eod_assert('bigger', 'x', 'y', max_error => 0.00199)$$) AS too_little;

-- A row with more partners than fit
TRUNCATE bigger;
INSERT INTO bigger SELECT i, i % 50000 FROM generate_series(1, 50000) i;
SELECT count(*), count(DISTINCT first_row) FROM eod_violations('bigger', 'x', 'y', max_pairs => NULL);

-- Discovery
CREATE FUNCTION pg_temp.findings(memory text, p text) RETURNS text[] LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('maintenance_work_mem', memory, true);
	RETURN ARRAY(SELECT concat_ws(' ', lhs, rhs, added) FROM eod_discover('big', 'r, y, wide, noisy, wild', p));
END $$;
SELECT p, small = pg_temp.findings('1GB', p) AS same, ARRAY(SELECT unnest(small) ORDER BY 1)
FROM unnest('{NULL,few}'::text[]) p, pg_temp.findings('1MB', p) small;

-- Groups of text need no order, until there are more than can be remembered.
-- With 64MB they are enough to be looked up a row ahead.
CREATE TABLE accounts AS SELECT repeat('a', i % 20000 % 30) || i % 20000 AS account, i AS x, i % 20000 * -1e6 + i AS y
FROM generate_series(1, 100000) i;
SELECT eod_holds('accounts', 'x', 'y', NULL, 'account') AS with_1mb;
RESET maintenance_work_mem;
SELECT eod_holds('accounts', 'x', 'y', NULL, 'account') AS with_64mb;
INSERT INTO accounts SELECT account, 100001, y - 0.5 FROM accounts WHERE x = 99999;
SELECT eod_holds('accounts', 'x', 'y', NULL, 'account'), * FROM eod_measure('accounts', 'x', 'y', NULL, 'account');
SET maintenance_work_mem = '1MB';
SELECT eod_holds('accounts', 'x', 'y', NULL, 'account'), * FROM eod_measure('accounts', 'x', 'y', NULL, 'account');
DROP TABLE big, bigger, shapes, accounts CASCADE;
