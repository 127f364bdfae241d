-- Each phase of each function reports progress, can be cancelled, and then leaves nothing behind.
CREATE TABLE t AS SELECT md5(i::text) AS text, i::bigint * 7919 % 100003 AS x,
	CASE WHEN i % 1000 = 0 THEN 0 ELSE i::bigint * 7919 % 100003 END AS y, nullif(i % 1000, 0) AS e
FROM generate_series(1, 100000) i;
ANALYZE t;
LOAD 'cancel_at';
SET client_min_messages = warning;
SET log_min_messages = notice;
SET eod.progress_interval = '1ms';
SET maintenance_work_mem = '8MB';

CREATE FUNCTION outcome(call text, notice text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	PERFORM set_config('cancel_at.notice', notice, true);
	EXECUTE 'SELECT count(*) FROM ' || call;
	RETURN 'finished';
EXCEPTION WHEN query_canceled THEN
	RETURN CASE WHEN EXISTS (SELECT FROM pg_ls_tmpdir())
			OR EXISTS (SELECT FROM pg_backend_memory_contexts WHERE name LIKE 'eod%')
			OR EXISTS (SELECT FROM pg_locks WHERE relation = 't'::regclass AND pid = pg_backend_pid())
		THEN 'left something' ELSE 'cancelled' END;
END $$;

SELECT call, phases, (SELECT string_agg(DISTINCT outcome(call, 'eod is ' || phase), ', ')
	FROM string_to_table(phases, ' ') phase) AS outcome
FROM (VALUES
	($$eod_validate('t', 'x, text', 'y')$$, 'reading ranking sorting checking searching'),
	($$eod_validate('t', 'x', 'y', method => 'valideod')$$, 'searching'),
	($$eod_validate('t', 'x', 'y', method => 'naive')$$, 'searching'),
	($$eod_holds('t', 'text', 'text')$$, 'reading ranking sorting checking'),
	($$eod_assert('t', 'x', 'y', max_error => 1e-9)$$, 'reading sorting checking counting'),
	($$eod_violations('t', 'x', 'y')$$, 'reading sorting listing'),
	($$eod_measure('t', 'x', 'y')$$, 'reading sorting counting'),
	($$eod_outliers('t', 'x', 'y')$$, 'reading sorting counting listing'),
	($$eod_embeddings('t', 'x', 'y')$$, 'reading sorting checking searching'),
	($$eod_explain('t', 'x', 'y')$$, 'reading sorting checking counting'),
	($$eod_discover('t', 'text, y')$$, 'reading ranking discovering'),
	($$eod_breaks('t', 'x', 'y')$$, 'reading sorting listing'),
	($$eod_breaks('t', 'x', 'y', op => 'step = 1')$$, 'reading sorting checking listing'),
	($$(SELECT eod_is_break(y, 'step <= 1 PER 1', x) OVER (ORDER BY x) FROM t) s WHERE s IS NULL$$, 'reading checking'),
	($$eod_diagnose('t', 'x', 'y')$$, 'reading sorting judging listing'),
	($$eod_runs('t', 'x', 'y')$$, 'reading sorting judging listing'),
	($$(SELECT eod_increase(y) OVER (ORDER BY x) FROM t) s WHERE s IS NULL$$, 'reading judging'),
	($$eod_groups('t', 'x', 'y', 'e', 'e')$$, 'reading sorting counting listing'),
	($$eod_profile('t', 'x', 'y')$$, 'reading counting discovering'),
	($$(SELECT eod_measure_agg() WITHIN GROUP (ORDER BY text, y) FROM t) s WHERE s IS NULL$$, 'reading ranking counting'),
	($$(SELECT eod_is_outlier(y) OVER (ORDER BY x) FROM t) s WHERE s IS NULL$$, 'reading counting'),
	($$eod_add_constraint('t', 'x', 'y', 'e')$$, 'reading sorting checking')) v (call, phases);

-- One row of huge values takes long, so a call looks for a cancel at each, and not only after thousands of them
CREATE TABLE huge AS SELECT x, CASE x WHEN 190 THEN 0 ELSE 1e100000 + x * 1e99990 + x END AS y FROM generate_series(1, 200) x;
SET cancel_at.after = 100;
SELECT call, outcome(call, 'eod is ' || phase) FROM (VALUES
	($$eod_holds('huge', 'x', 'y', op => 'step >= 0 MODULO ' || repeat('7', 200))$$, 'checking'),
	($$(SELECT eod_is_break(y, 'step >= 0 PER 3', x) OVER (ORDER BY x) FROM huge) s WHERE s IS NULL$$, 'checking'),
	($$eod_runs('huge', 'x', 'y', op => 'step >= 0 MODULO 7')$$, 'listing'),
	($$eod_diagnose('huge', 'x', 'y')$$, 'judging'),
	($$(SELECT eod_kind(y) OVER (ORDER BY x) FROM huge) s WHERE s IS NULL$$, 'judging')) v (call, phase);
RESET cancel_at.after;
DROP TABLE huge;

-- With workers
ALTER TABLE t SET (parallel_workers = 2);
RESET maintenance_work_mem;
SELECT outcome($$eod_measure('t', 'x', 'y')$$, 'eod is ' || phase) FROM unnest('{reading,checking}'::text[]) phase;

-- Progress is given against the estimate, and can be turned off
SELECT outcome($$eod_holds('t', 'x', 'x')$$, 'of about 100000 rows (');
SET eod.progress_interval = 0;
SELECT outcome($$eod_holds('t', 'x', 'x')$$, 'eod is');

-- statement_timeout ends a call that would take hours
CREATE VIEW endless AS SELECT generate_series(1, 1e12::bigint) AS x;
\set VERBOSITY terse
SET statement_timeout = '300ms';
SELECT eod_holds('endless', 'x', 'x');
RESET statement_timeout;
SELECT count(*) AS files FROM pg_ls_tmpdir();
DROP TABLE t;
