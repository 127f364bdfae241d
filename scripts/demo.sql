-- The tour that make demo gives.
CREATE EXTENSION eod;
\pset footer off
\pset null NULL
SET timezone = 'UTC';

CREATE TABLE employee (id text PRIMARY KEY, rank int, years int, age int, salary int);
INSERT INTO employee VALUES ('t1', 1, 1, 20, 15000), ('t2', 2, 1, 21, NULL),
	('t3', 3, 2, 22, 25000), ('t4', 4, 3, 25, 30000);
CREATE TABLE sample (id text PRIMARY KEY, a int, b int, c int, d int, f int, g int, h int);
INSERT INTO sample VALUES ('t1', 4, 1, 1, 8, 20, 10, 1), ('t2', 6, 2, 3, NULL, 30, NULL, 2),
	('t3', 5, 3, 5, 10, NULL, 50, 3), ('t4', 7, 4, 5, 12, 40, 100, NULL);

-- A year of invoices.  Drafts were never sent, and have the date of an old template.
DO $$ BEGIN PERFORM setseed(0.1); END $$;
CREATE TABLE invoice (number int PRIMARY KEY, issued date, due date, sent date, paid date, amount numeric);
INSERT INTO invoice
SELECT 1000 + i, CASE WHEN draft THEN date '2025-01-01' ELSE day END, day + 30,
	CASE WHEN NOT draft THEN day + (random() * 2)::int END,
	CASE WHEN NOT draft AND random() < 0.8 THEN day + (random() * 40)::int END,
	round((20 + random() * 900)::numeric, 2)
FROM (SELECT i, date '2025-01-02' + i / 55 AS day, random() < 0.002 AS draft
	FROM generate_series(1, 20000) i) s;

\echo
\echo '1. The first table of the paper. Does salary rise with rank? The NULL is left out.'
\echo
\set ECHO queries
TABLE employee;
SELECT status, rows_total, rows_checked FROM eod_validate('employee', 'rank', 'salary');
\echo '2. Its second table. b does not rise with a, except on the rows that have a d.'
\echo
TABLE sample;
SELECT status, embedding, rows_kept, violation FROM eod_validate('sample', 'a', 'b');
\echo '3. 20,000 generated invoices. What holds among their columns?'
\echo
SELECT * FROM eod_discover('invoice');
\echo '4. Why do the dates follow the numbers only with "sent"?'
\echo
SELECT eod_explain('invoice', 'number', 'issued');
\echo '5. Keep it so for the invoices that were sent.'
\echo
SELECT eod_add_constraint('invoice', 'number', 'issued', embedding => 'sent');
\set ON_ERROR_STOP off
INSERT INTO invoice (number, issued, sent) VALUES (21001, '2025-06-30', '2025-06-30');
\echo
