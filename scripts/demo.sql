-- The tour that make demo gives.  Each screen fits 80 columns and 24 lines.
CREATE EXTENSION eod;

-- A year of readings from six meters.  One was replaced, one mistyped, and one missed a week.
DO $$ BEGIN PERFORM setseed(0.1); END $$;
CREATE TABLE reading (meter text, day date, kwh int, battery int, temperature int, PRIMARY KEY (meter, day));
INSERT INTO reading
SELECT chr(64 + m), date '2025-01-01' + d, sum(5 + (random() * 10)::int) OVER (PARTITION BY m, m = 2 AND d >= 250 ORDER BY d)
		+ CASE WHEN m = 2 AND d >= 250 THEN 0 ELSE m * 3000 END,
	100 - d / (4 + m), (random() * 25)::int
FROM generate_series(1, 6) m, generate_series(0, 364) d WHERE NOT (m = 5 AND d BETWEEN 100 AND 106);
UPDATE reading SET kwh = kwh * 10 WHERE meter = 'D' AND day = '2025-06-01';

-- Drafts were never sent, and have the date of an old template.
CREATE TABLE invoice (number int PRIMARY KEY, issued date, sent date);
INSERT INTO invoice
SELECT i, CASE WHEN i = 5 THEN date '2025-01-01' ELSE date '2025-03-01' + i END, CASE WHEN i <> 5 THEN date '2025-03-02' + i END
FROM generate_series(1, 8) i;

-- Screen
\echo '1. As the numbers of invoices rise, do their dates rise too?'
\echo
SELECT * FROM invoice WHERE number BETWEEN 4 AND 6;
\pset expanded on \pset format wrapped \pset columns 80
SELECT * FROM eod_validate('invoice', 'number', 'issued');
\echo 'Not on all rows. But they do on those that have no NULL in the "embedding".'
\pset expanded off \pset format aligned

-- Screen
\echo '2. A migration can stop at a broken rule. This error is meant to happen.'
\echo
\set ON_ERROR_STOP off
SELECT eod_assert('invoice', 'number', 'issued');
\set ON_ERROR_STOP on
\echo
\echo '3. A year of meter readings. Which columns follow the day, for each meter?'
\echo
SELECT rhs, rows_checked, outliers
FROM eod_profile('reading', lhs => 'day', partition_by => 'meter');
\echo 'Outliers are the fewest rows without which the rule would hold.'

-- Screen
\echo '4. Which reading is wrong, and how much did each meter really count?'
\echo
SELECT kind, this_row, mended
FROM eod_diagnose('reading', 'day', 'kwh', partition_by => 'meter');
SELECT group_values, sum(increase)
FROM eod_runs('reading', 'day', 'kwh', partition_by => 'meter')
GROUP BY 1 ORDER BY 1 LIMIT 4;
\echo 'B was replaced, and D has a typo.'

-- Screen
\echo '5. Are there days without a reading?'
\echo
SELECT this_row, step AS days
FROM eod_breaks('reading', 'day', 'day', partition_by => 'meter',
                op => 'step = 1');

-- Screen
\pset tuples_only on
\pset format unaligned
\set ECHO none
\echo '6. eod_explain() tells the whole story, here of the invoices:'
SELECT eod_explain('invoice', 'number', 'issued');
\pset tuples_only off
\pset format aligned

-- Screen
\echo '7. Keep it so for the invoices that were sent: a bad row is now refused.'
\echo
SELECT eod_add_constraint('invoice', 'number', 'issued', embedding => 'sent');
\set ON_ERROR_STOP off
INSERT INTO invoice VALUES (9, '2025-02-01', '2025-02-01');
\set ON_ERROR_STOP on
\echo
