-- Rules about steps, and a place for NULL.
\pset format unaligned
\pset tuples_only on
SET datestyle = iso;
SET intervalstyle = postgres;
SET timezone = 'UTC';

-- A rate scales with the distance
CREATE TEMP TABLE water (minute, m3) AS VALUES (0, 50.00), (3, 50.04), (6, 51.06), (126, 52.30);
SELECT violation, this_row, step FROM eod_breaks('water', 'minute', 'm3', op => 'step <= 0.05 PER 1');
SELECT minute, eod_is_break(m3, 'step <= 0.05 PER 1', minute) OVER (ORDER BY minute) FROM water;

-- A numbering has no hole and no double
CREATE TEMP TABLE invoice (book, no) AS VALUES (1, 1), (1, 2), (1, 3), (1, 5), (2, 1), (2, 2), (2, 2), (2, 3), (3, 7), (3, 8);
SELECT eod_assert('invoice', 'no', 'no', partition_by => 'book', op => 'step = 1');
SELECT * FROM eod_groups('invoice', 'no', 'no', partition_by => 'book', op => 'step = 1');
SELECT * FROM eod_runs('invoice', 'no', 'no', partition_by => 'book', op => 'step = 1');
SELECT share, sqlstate_of(format($$SELECT eod_assert('invoice', 'no', 'no', NULL, 'book', 'step = 1', max_error => %s)$$, share))
FROM unnest('{0.19,0.2}'::numeric[]) share;
SELECT eod_explain('invoice', 'no', 'no', partition_by => 'book', op => 'step = 1');

-- A float counts as the decimal that it shows
CREATE TEMP TABLE price AS SELECT * FROM (VALUES (1, 25.13::float8), (2, 25.10)) v (x, y);
SELECT op, eod_holds('price', 'x', 'y', op => op) FROM unnest('{step > -0.03, step >= -0.03}'::text[]) op;

-- A counter that wraps
CREATE TEMP TABLE packet (x, y) AS VALUES (1, 16382), (2, 16383), (3, 0), (4, 2), (5, 3);
SELECT starts_with, good_rows, rise FROM eod_runs('packet', 'x', 'y', op => 'step = 1 MODULO 16384');

-- Standing still; under a plain op, Y may be any list
CREATE TEMP TABLE feed (t, a, b) AS VALUES (1, 3, 1), (2, 9, 2), (3, 9, 2), (4, 9, 2), (5, 2, 6);
SELECT * FROM eod_runs('feed', 't', 'a', op => 'step = 0');
SELECT starts_with, good_rows, rise FROM eod_runs('feed', 't', 'a, b', op => '<');

-- Periods: the gap is from the greatest end so far
CREATE TEMP TABLE trip (stop, arrives, leaves) AS VALUES (1, time '8:00', time '8:12'), (2, '8:10', '8:15');
SELECT violation, this_row, step FROM eod_breaks('trip', 'stop', 'arrives, leaves', op => 'gap >= 0');
SELECT eod_explain('trip', 'stop', 'arrives, leaves');
CREATE TEMP TABLE period (starts, ends) AS VALUES (0, 100), (10, 20), (50, 60), (104, 110);
SELECT previous_row, this_row, step FROM eod_breaks('period', 'starts', 'starts, ends', op => 'gap >= 0');
SELECT eod_holds('period', 'starts', 'starts, ends', op => 'gap <= 5');
INSERT INTO period VALUES (120, 115), (130, NULL), (140, 150), (NULL, 3);
SELECT violation, previous_row, this_row, step FROM eod_breaks('period', 'starts', 'starts, ends NULLS LAST', op => 'gap >= 0') OFFSET 2;
SELECT count(*) FROM eod_breaks('period', 'starts', 'starts, ends', op => 'gap >= 0');
SELECT starts, eod_is_break(ROW(starts, ends), 'gap >= 0') OVER (ORDER BY starts) FROM period;

-- NULL as a group, and as a value that the search may leave out
CREATE TEMP TABLE cases (province, x, y) AS VALUES ('N', 1, 5), ('N', 2, 6), ('N', 3, 7), ('N', 4, 8), (NULL, 1, 9), (NULL, 2, 3);
SELECT eod_assert('cases', 'x', 'y', partition_by => 'province NULLS NOT DISTINCT');
UPDATE cases SET y = 10 WHERE y = 3;
SELECT eod_add_constraint('cases', 'x', 'y', partition_by => 'province NULLS NOT DISTINCT');
INSERT INTO cases VALUES (NULL, 3, 4);
CREATE TEMP TABLE employee (rank, salary) AS VALUES (1, 20), (2, NULL), (3, 30), (4, 40);
SELECT status, embedding, added FROM eod_validate('employee', 'rank', 'salary NULLS LAST');
SELECT status, embedding, added FROM eod_validate('employee', 'rank', 'salary NULLS LAST', 'salary');
SELECT * FROM eod_profile('cases', 'x', partition_by => 'province NULLS FIRST');
SELECT lhs, rhs, rows_kept FROM eod_discover('cases', 'x, y', partition_by => 'province NULLS NOT DISTINCT');
SELECT kind, this_row, step, mended FROM eod_diagnose('employee', 'rank', 'salary NULLS FIRST');

-- A constraint on a rate refuses the typo itself, and also rows between others
CREATE TEMP TABLE meter (day date, kwh int);
INSERT INTO meter VALUES ('2025-03-01', 2653495), ('2025-03-11', 2654495);
SELECT eod_add_constraint('meter', 'day', 'kwh', op => 'step BETWEEN 0 AND 200 PER 1 day');
INSERT INTO meter VALUES ('2025-03-12', 26601330);
INSERT INTO meter VALUES ('2025-03-10', 2654294);
INSERT INTO meter VALUES ('2025-03-10', 2654295), ('2025-03-13', 2654895);
SELECT name, op FROM eod_constraints WHERE relation = 'meter'::regclass;
SELECT eod_add_constraint('meter', 'day', 'kwh', op => 'step <= 100 PER 1 day');
SELECT eod_add_constraint('meter', 'day', 'kwh', op => 'step <= 2000');
SELECT eod_add_constraint('period', 'starts', 'starts, ends', op => 'gap >= 0');

-- No overflow at the ends of a type
CREATE TEMP TABLE far AS SELECT * FROM (VALUES (-9223372036854775808, -9223372036854775808), (9223372036854775807, 9223372036854775806)) v (x, y);
ALTER TABLE far ALTER x TYPE bigint, ALTER y TYPE bigint;
SELECT op, eod_holds('far', 'x', 'y', op => op) FROM unnest(ARRAY['step < 1 PER 1', 'step >= 9223372036854775807 PER 9223372036854775807',
	'step = 18446744073709551614']) op;
CREATE TEMP TABLE wal (x, lsn) AS VALUES (1, pg_lsn '0/FFFFFFF0'), (2, 'FFFFFFFF/10');
SELECT step FROM eod_breaks('wal', 'x', 'lsn', op => 'step < 1e6');

-- Does a rule hold between two values?  The answer is true, false or an SQLSTATE.
CREATE FUNCTION pg_temp.between(type text, first text, second text, rule text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	holds boolean;
BEGIN
	EXECUTE format('SELECT NOT bool_or(b) FROM (SELECT eod_is_break(y, $1, x) OVER (ORDER BY x) AS b
		FROM (VALUES (1, %2$L::%1$s), (2, %3$L)) v (x, y)) s', type, first, second) INTO holds USING rule;
	RETURN holds;
EXCEPTION WHEN data_exception THEN
	RETURN SQLSTATE;
END $$;

-- A product with more decimal places than a numeric holds is refused, and not rounded into a pass
CREATE TEMP TABLE tiny (x int, y numeric);
SELECT eod_add_constraint('tiny', 'x', 'y', op => 'step BETWEEN 0 AND 1 PER 0.1');
INSERT INTO tiny VALUES (1, 1e-16383);
INSERT INTO tiny VALUES (2, 0);
SELECT first, rule, pg_temp.between('numeric', first, '0', rule) FROM (VALUES
	('1e-16382', 'step >= 0 PER 0.1'), ('1e-16383', 'step >= 0 PER 0.1'), ('1e-16383', 'step >= 0 PER 10'), ('1e-16383', 'step >= 0'),
	('0.1', 'step >= 0 PER 1e-16383'), ('9e131071', 'step >= 0 PER 10')) v (first, rule);

-- A bound counts as it is written, though an interval would round it.  The step is one microsecond.
SELECT rule, pg_temp.between('time', '0:00', '0:00:00.000001', rule) FROM unnest(ARRAY[
	'step <= 0.0000006 seconds', 'step < 1.4 us', 'step <= 00:00:00.0000006', 'step <= 00:00.0000006', 'step <= PT6E-7S', 'step <= PT0X1P-20S',
	'step > 0.0006 ms', 'step = 0.6 us 0.0004 ms', 'step = -0.0004 ms -0.6 us ago', 'step >= 0.04 years', 'step = 0 MODULO 0.25 us',
	'step = 0 MODULO 0.6 us', 'step <= 0.6 us PER 1', 'step < 178956970.1 years']) rule;

-- Workers are given the same bound
CREATE TABLE ticks WITH (parallel_workers = 2) AS SELECT x, time '0:00' + x * interval '1 us' AS y FROM generate_series(1, 100000) x;
SELECT op, eod_holds('ticks', 'x', 'y', op => op) FROM unnest('{step <= 0.6 us, step BETWEEN 0.6 us AND 1.4 us}'::text[]) op;
SELECT breaks FROM eod_groups('ticks', 'x', 'y', op => 'step <= 0.6 us');
DROP TABLE ticks;

-- Rules that make sense only once they are rounded may be stored in constraints, so they are still accepted
SELECT rule, pg_temp.between('time', '0:00', '0:00:00.000001', rule) FROM unnest(ARRAY[
	'step BETWEEN 1.4 us AND 1.1 us PER 1', 'step = 0 MODULO 0.6 us 0.0006 ms -0.00000002 min']) rule;

-- The calendar knows the history of a zone: in 1624, Amsterdam was more than an hour behind its summer time of today
SET timezone = 'Europe/Amsterdam';
SELECT second, pg_temp.between('timestamptz', '1624-07-01 12:00', second, 'step <= 400 years')
FROM unnest('{2024-07-01 12:00, 2024-07-01 13:00}'::text[]) second;

-- Two bounds are refused only if no month or day can put them in order
SELECT type, rule, pg_temp.between(type, '2024-01-01', '2024-02-01', rule) FROM (VALUES
	('date', 'step BETWEEN 31 days AND 1 month'), ('date', 'step BETWEEN 32 days AND 1 month'),
	('date', 'step BETWEEN 1 month AND 28'), ('date', 'step BETWEEN 1 month AND 27'), ('date', 'step BETWEEN 13 months AND 1 year'),
	('timestamptz', 'step BETWEEN 25 hours AND 1 day'), ('timestamp', 'step BETWEEN 25 hours AND 1 day'),
	('timestamptz', 'step BETWEEN 25 hours AND 1 day PER 1'), ('timestamptz', 'step BETWEEN 2 days AND 1 day')) v (type, rule);
SET timezone = 'UTC';

-- A message gives the true step and the true bound, or says that it has rounded
CREATE TEMP TABLE two (x, day, y) AS VALUES (1, date '2025-01-01', 0), (2, '2025-01-02', 0.66666666666669);
SELECT step FROM eod_breaks('two', 'x', 'day', op => 'step = 0 MODULO 5 hours');
SELECT eod_assert('two', 'x', 'day', op => 'step = 0 MODULO 5 hours');
SELECT eod_assert('two', 'x', 'day', op => 'step = 0 MODULO 0.3');
SELECT eod_assert('two', 'x', 'y', op => 'step <= 1e-15');
SELECT eod_assert('two', 'x', 'y', op => 'step <= 2 PER 3');

-- Rules as people type them.  The steps are 1 and 2; or 1 hour and 2 hours, a day apart.
CREATE TEMP TABLE typed AS SELECT n, date '2025-01-01' + i AS day, timestamp '2025-01-01' + n * interval '1 hour' AS at, 'a' AS label
FROM (VALUES (0, 0), (1, 1), (2, 3)) v (i, n);
CREATE FUNCTION pg_temp.breaks(rhs text, rule text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	RETURN count(*) FROM eod_breaks('typed', 'day', rhs, op => rule);
EXCEPTION WHEN invalid_parameter_value THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN detail;
END $$;
SELECT rule, pg_temp.breaks('n', rule) FROM unnest(ARRAY['STEP=1', ' step == 1 ', '0 <= step <= 5', '2 > step', $$step < '1.5'$$,
	'step > - 1 and step < +2', 'step <= 1 per day', 'step<=5 PER 5days', 'step = 0 mod 2', 'step < 1,5', 'step <> 1', 'step => 1',
	'step = 1 OR step = 2', 'step', 'step <', 'step BETWEEN 1', 'step BETWEEN 5 AND 1', 'step < 1 hour', 'step < 5 PER 0',
	'step < 5 PER 1 month', 'step < 5 PER 1 MODULO 3', 'step < 1; DROP TABLE typed', 'step < (SELECT 1)', 'gap >= 0', 'step > 0 AND gap > 0']) rule;
SELECT rule, pg_temp.breaks('at', rule) FROM unnest(ARRAY[$$step <= interval '1 hour'$$, $$step <= '1 hour'::interval$$, 'step <= 1h',
	'step <= 01:00', 'step <= PT1H', 'step <= pt1h', 'step >= 60;', 'step <= 1-2', 'step > 0', 'step <= 3600', 'step <= 1 hour PER 1 day']) rule;
SELECT pg_temp.breaks('label', 'step = 1'), pg_temp.breaks('n, at', 'step = 1');
SELECT eod_holds('typed', 'day', 'n', op => 'step = 1 then');

-- Where a rule cannot be
SELECT call, sqlstate_of('SELECT ' || call) FROM unnest(ARRAY[
	$$eod_holds('typed', 'day', 'n', op => 'step = 1' || repeat(' ', 1000))$$,
	$$eod_breaks('typed', 'day', 'n', op => 'step = 1', max_step => 1)$$,
	$$eod_holds('typed', 'day, n', 'n', op => 'step = 1 PER 1')$$,
	$$eod_holds('typed', 'label', 'n', op => 'step = 1 PER 1')$$,
	$$eod_is_break(n, 'step = 1 PER 1') OVER (ORDER BY day) FROM typed$$,
	$$eod_is_break(n) OVER () FROM typed$$,
	$$eod_measure('typed', 'day', 'n', op => 'step = 1')$$,
	$$eod_outliers('typed', 'day', 'n', op => 'step = 1')$$,
	$$eod_discover('typed', op => 'step = 1')$$,
	$$eod_holds_agg('step = 1') WITHIN GROUP (ORDER BY day, n) FROM typed$$]) call;
SELECT eod_validate('typed', 'day', 'n', op => 'step = 1');

-- A fraction of zero may stand where no other can, and bounds with fractions must still be in order
CREATE TEMP TABLE tick (n, at) AS VALUES (1, time '0:00:00'), (2, '0:00:01.5');
SELECT op, eod_holds('tick', 'n', 'at', op => op) FROM unnest('{step = 1.0 s 500 ms, step < 500 ms 1.0}'::text[]) op;
SELECT sqlstate_of($$SELECT eod_holds('tick', 'n', 'at', op => 'step BETWEEN 5 s AND 0.6 us')$$);
