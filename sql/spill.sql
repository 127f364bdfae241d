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
		(SELECT md5(string_agg(v::text, '')) FROM eod_violations(t, lhs, rhs, NULL, p) v)];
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

-- What cannot spill says how much it needs, and that is enough
SELECT eod_measure('bigger', 'x', 'y');
SET maintenance_work_mem = '14MB';
SELECT splits > 0 AS found, outliers FROM eod_measure('bigger', 'x', 'y');

-- A full list of pairs needs memory only for partners that are far apart
SET maintenance_work_mem = '1MB';
TRUNCATE bigger;
INSERT INTO bigger SELECT i, i FROM generate_series(1, 50000) i;
UPDATE bigger SET y = y - 3 WHERE x = 50000;
SELECT count(*) FROM eod_violations('bigger', 'x', 'y', max_pairs => NULL);
UPDATE bigger SET y = 0 WHERE x = 50000;
SELECT count(*) FROM eod_violations('bigger', 'x', 'y', max_pairs => NULL);
SET maintenance_work_mem = '6MB';
SELECT count(*) FROM eod_violations('bigger', 'x', 'y', max_pairs => NULL);

-- A million rows fit the default
RESET maintenance_work_mem;
TRUNCATE bigger;
INSERT INTO bigger SELECT i, CASE WHEN i % 1000 = 0 THEN 0 ELSE i END FROM generate_series(1, 1000000) i;
SELECT outliers, (SELECT count(*) FROM eod_outliers('bigger', 'x', 'y')) FROM eod_measure('bigger', 'x', 'y');
DROP TABLE big, bigger CASCADE;
