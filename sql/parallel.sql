-- Workers change nothing in an answer.  The storage parameter asks for them on small tables.
SELECT setseed(0.5);
CREATE TABLE shared (i int, x int, y int, noisy int, late int, n numeric, k int, m int) WITH (parallel_workers = 2);
INSERT INTO shared
SELECT i, nullif(r, 0), r / 2, CASE WHEN fault THEN -r ELSE r END, CASE WHEN i = 299000 THEN -1 ELSE r END,
	r + CASE WHEN i = 250000 THEN 1e-50 ELSE 0 END,
	CASE WHEN i % 3 > 0 AND NOT fault THEN 1 END, CASE WHEN NOT fault THEN 1 END
FROM (SELECT i, (random() * 1e9)::int * sign(i % 1000)::int + i / 299000 * 1000000 AS r, i % 1000 = 7 AND i > 100000 AS fault
	FROM generate_series(1, 300000) i) s;
CREATE TABLE shared_parts (LIKE shared) PARTITION BY RANGE (i);
CREATE TABLE shared_1 PARTITION OF shared_parts FOR VALUES FROM (0) TO (200000) WITH (parallel_workers = 2);
CREATE TABLE shared_2 (m int, k int, n numeric, late int, noisy int, y int, x int, i int);
ALTER TABLE shared_parts ATTACH PARTITION shared_2 DEFAULT;
INSERT INTO shared_parts TABLE shared;

SET client_min_messages = debug1;
SELECT status, rows_total FROM eod_validate('shared', 'x', 'y');
SET max_parallel_workers_per_gather = 1;
SELECT eod_holds('shared', 'x', 'y');
SET max_parallel_workers = 0;
SELECT eod_holds('shared', 'x', 'y');
SET max_parallel_workers_per_gather = 0;
SELECT eod_holds('shared', 'x', 'y');
RESET max_parallel_workers;
SET client_min_messages = error;

CREATE FUNCTION pg_temp.answers(workers text, memory text, t regclass, lhs text, rhs text) RETURNS text[]
LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('max_parallel_workers_per_gather', workers, true),
		set_config('maintenance_work_mem', memory, true);
	RETURN (SELECT ARRAY[concat_ws(' ', status, added), concat_ws(' ', rows_total, rows_checked, rows_kept),
			CASE WHEN status = 'valid with' THEN witness::text END,
			(SELECT md5(string_agg(o::text, '')) FROM eod_outliers(t, lhs, rhs) o)]
		FROM eod_validate(t, lhs, rhs));
END $$;

-- One value of n is too long for its key, which only one process finds out.
SELECT t, lhs, rhs, serial[1] AS verdict, serial = pg_temp.answers('2', memory, t, lhs, rhs) AS same
FROM (VALUES ('shared'::regclass, '64MB', 'x', 'y'), ('shared', '64MB', 'x', 'late'), ('shared', '64MB', 'n', 'y'),
		('shared', '24MB', 'x, y, x, y', 'noisy'), ('shared_parts', '64MB', 'x', 'noisy')) q (t, memory, lhs, rhs),
	pg_temp.answers('0', '64MB', t, lhs, rhs) serial;

-- They read the table beneath a simple view, unless its filter is for the leader alone or has an index
CREATE VIEW shared_most AS SELECT * FROM shared WHERE i % 10 > 0;
CREATE VIEW shared_sums WITH (security_barrier) AS SELECT i, x + 1 AS x, noisy, k, m FROM shared_parts WHERE i % 10 > 0;
CREATE TEMP VIEW shared_fewer AS SELECT x, noisy, m FROM shared_sums WHERE i % 10 > 1;
CREATE FUNCTION is_wanted(int) RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL RESTRICTED AS 'BEGIN RETURN $1 > 0; END';
CREATE VIEW shared_restricted AS SELECT * FROM shared WHERE is_wanted(i);
CREATE VIEW shared_first AS SELECT * FROM shared WHERE i < 100;
CREATE INDEX ON shared (i);
ANALYZE shared, shared_parts;
SET max_parallel_workers_per_gather = 2;
SET client_min_messages = debug1;
SELECT rows_total FROM eod_validate('shared_most', 'x', 'y');
SELECT rows_total FROM eod_validate('shared_fewer', 'x', 'x');
SELECT rows_total FROM eod_validate('shared_restricted', 'x', 'y');
SELECT rows_total FROM eod_validate('shared_first', 'x', 'y');
SET client_min_messages = error;
SELECT t, serial[1] AS verdict, serial = pg_temp.answers('2', '64MB', t, 'x', 'noisy') AS same
FROM unnest('{shared_most, shared_sums, shared_fewer}'::regclass[]) t, pg_temp.answers('0', '64MB', t, 'x', 'noisy') serial;

-- Workers see the transaction's own rows, and their errors reach the caller
SET max_parallel_workers_per_gather = 2;
BEGIN;
INSERT INTO shared (x, y) VALUES (-1, 7000000);
SELECT eod_holds('shared', 'x', 'y');
ROLLBACK;
SET maintenance_work_mem = '12MB';
SET temp_file_limit = 0;
SELECT sqlstate_of($$SELECT eod_holds('shared', 'x, x, x, x', 'y, y, y, y')$$);

-- The sample method takes any numbers
SELECT count(*) = (SELECT count(*) FROM shared WHERE ctid >= '(2,0)' AND ctid < '(5,0)') AS right
FROM shared TABLESAMPLE eod_blocks(2, 5);
SELECT count(*) FROM shared TABLESAMPLE eod_blocks(-1, 1e18);
DROP TABLE shared, shared_parts CASCADE;
DROP FUNCTION is_wanted;
