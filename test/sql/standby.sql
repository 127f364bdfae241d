-- The reading functions work on a hot standby, with workers and temporary files.
CREATE TABLE replicated WITH (parallel_workers = 1) AS
SELECT i AS x, CASE i WHEN 500 THEN 0 ELSE i END AS y, nullif(i, 500) AS e, md5(i::text) AS text
FROM generate_series(1, 30000) i;
CREATE UNLOGGED TABLE unlogged (x int);
CREATE TABLE larger AS TABLE replicated;
\! bash ./scratch.sh as_server pg_basebackup -R -c fast -N -D "$EOD_SCRATCH/servers/standby"
\! bash ./scratch.sh start_server standby 5443 'shared_buffers = 1MB'
\connect - - - 5443
SELECT pg_is_in_recovery();
\set question '''replicated'', ''x'', ''y'''
SELECT status, added FROM eod_validate(:question);
SELECT status, rows_total, rows_checked FROM eod_validate(:question, 'EXCEPT x = 500');
-- This one is larger than shared_buffers, so it gets workers if there are cores for them.
SET min_parallel_table_scan_size = '1MB';
SELECT status, rows_total FROM eod_validate('larger', 'x', 'x');
SET maintenance_work_mem = '1MB';
SELECT eod_holds('replicated', 'text', 'text'), eod_assert(:question, 'e'), (eod_measure(:question)).swaps,
	(SELECT count(*) FROM eod_violations(:question, max_pairs => 1000)) AS violations,
	(SELECT row_data -> 'x' FROM eod_outliers(:question)) AS outlier,
	(SELECT added FROM eod_embeddings(:question)),
	(SELECT count(*) FROM eod_explain(:question) line WHERE line ~ 'e IS NULL') AS explained;
SELECT (SELECT step FROM eod_breaks(:question)), (SELECT outliers FROM eod_groups(:question)), (SELECT outliers FROM eod_profile(:question));
SELECT new_rows, status, breaks FROM unnest('{x >= 500,x > 500,z > 0}'::text[]) new_rows, eod_check(:question, new_rows => new_rows);
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, y), count(*) FILTER (WHERE outlier)
FROM (SELECT *, eod_is_outlier(y) OVER (ORDER BY x) AS outlier FROM replicated) s;
RESET maintenance_work_mem;
SELECT count(*) FROM eod_discover('replicated', 'x, y');
SELECT eod_add_constraint(:question, 'e');
SELECT eod_holds('unlogged', 'x', 'x');
\! bash ./scratch.sh server_control standby stop
