-- The reading functions work on a hot standby, with workers and temporary files.
CREATE TABLE replicated WITH (parallel_workers = 1) AS
SELECT i AS x, CASE i WHEN 500 THEN 0 ELSE i END AS y, nullif(i, 500) AS e, md5(i::text) AS text
FROM generate_series(1, 30000) i;
\! bash ./scratch.sh as_server pg_basebackup -R -c fast -N -D "$EOD_SCRATCH/servers/standby"
\! bash ./scratch.sh start_server standby 5443
\connect - - - 5443
SELECT pg_is_in_recovery();
\set question '''replicated'', ''x'', ''y'''
SELECT status, added FROM eod_validate(:question);
SET maintenance_work_mem = '1MB';
SELECT eod_holds('replicated', 'text', 'text'), eod_assert(:question, 'e'), (eod_measure(:question)).swaps,
	(SELECT count(*) FROM eod_violations(:question, max_pairs => 1000)) AS violations,
	(SELECT row_data -> 'x' FROM eod_outliers(:question)) AS outlier,
	(SELECT added FROM eod_embeddings(:question)),
	(SELECT count(*) FROM eod_explain(:question) line WHERE line ~ 'Valid with e') AS explained;
RESET maintenance_work_mem;
SELECT count(*) FROM eod_discover('replicated', 'x, y');
SELECT eod_add_constraint(:question, 'e');
\! bash ./scratch.sh server_control standby stop
