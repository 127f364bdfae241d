-- The report.
\pset format unaligned
\pset tuples_only on
CREATE TABLE report (id int PRIMARY KEY, g text, x int, y int, a int, b int);
SELECT eod_explain('report', 'x', 'y');
INSERT INTO report VALUES (1, 'g', 1, NULL, 0, 0), (2, 'g', 2, 5, 0, 0);
SELECT eod_explain('report', 'x', 'y', op => '=');

-- An embedding that explains the fault
TRUNCATE report;
INSERT INTO report SELECT i, 'g', i, CASE i WHEN 3 THEN 900 ELSE i + 10 END, nullif(i, 3), nullif(i % 3, 0)
FROM generate_series(1, 6) i;
SELECT eod_explain('report', 'x', 'y');
SELECT eod_explain('report', 'x', 'y', 'a', op => '<');

-- One that costs far more than the fault; the plot is of the bad partition
UPDATE report SET a = 0;
INSERT INTO report SELECT i, 'f', i, i FROM generate_series(7, 2000) i;
SELECT eod_explain('report', 'x', 'y', partition_by => 'g');

-- None at all, with long, wide and unprintable values
CREATE TABLE "表" ("名前" text, "a name that is very much longer than anyone would like it to be" text);
INSERT INTO "表" SELECT repeat('漢字', 30) || i, CASE WHEN i = 2 THEN E'z\n\t\x1b[0m' ELSE 'e' END || U&'\0301' || repeat('long ', 40)
FROM generate_series(1, 3) i;
SELECT eod_explain('表', '名前', ARRAY['a name that is very much longer than anyone would like it to be'], op => '~');

-- More columns and outliers than fit
SELECT max(length(line)) <= 78, count(*) FILTER (WHERE line ~ 'first 5')
FROM eod_explain('report', repeat('x, ', 200) || 'g', 'y DESC') line;
SELECT format('CREATE TABLE many AS SELECT %s FROM generate_series(1, 2) i',
	string_agg(format('i * 1000000000 AS column_%s', c), ', ')) AS make_many FROM generate_series(1, 12) c \gset
:make_many;
SELECT line FROM eod_explain('many', (SELECT array_agg('column_' || c) FROM generate_series(1, 12) c), 'column_1 DESC') line
WHERE line ~ '^  (col|[12]000|\(and)';
DROP TABLE report, "表", many;
