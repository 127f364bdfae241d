-- The report.
\pset format unaligned
\pset tuples_only on
CREATE TABLE report (id int PRIMARY KEY, g text, x int, y int, a int, b int);
CREATE FUNCTION pg_temp.fill(VARIADIC ys int[]) RETURNS void LANGUAGE sql
AS $$TRUNCATE report; INSERT INTO report SELECT i, 'g', i, y, 0, 0 FROM unnest(ys) WITH ORDINALITY v (y, i)$$;

-- The lines of some sections, or of the opening for ''.  Each query that is offered must run.
CREATE FUNCTION pg_temp.part(question text, VARIADIC sections text[]) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	report text;
	call text;
BEGIN
	EXECUTE format('SELECT string_agg(line, E''\n'') FROM eod_explain(%s) line', question) INTO report;
	FOR call IN SELECT (regexp_matches(report, '(?:CREATE VIEW|SELECT) [^;]*;', 'g'))[1] LOOP
		CONTINUE WHEN call ~ '^CREATE';
		EXECUTE call;
	END LOOP;
	RETURN QUERY SELECT part FROM string_to_table(report, E'\n\n') WITH ORDINALITY p (part, place)
		WHERE CASE place WHEN 1 THEN '' ELSE split_part(part, ' ', 1) END = ANY (sections);
END $$;

SELECT eod_explain('report', 'x', 'y');
INSERT INTO report VALUES (1, 'g', 1, NULL, 0, 0), (2, 'g', 2, 5, 0, 0);
SELECT eod_explain('report', 'x', 'y', op => '=');

-- A stray value.  This fits a screen.
SELECT pg_temp.fill(11, 12, 900, 14, 15, 16);
SELECT eod_explain('report', 'x', 'y');

-- If a NULL explains it, no row is shown as wrong
UPDATE report SET a = nullif(x, 3);
SELECT eod_explain('report', 'x', 'y');
SELECT eod_explain('report', 'x', 'y', 'a', op => '<');

-- Without a rule no fall gets a name: a revision, a reset beside a dip, and two rows that leap away and come back
SELECT pg_temp.fill(10, 20, 30, 40, 25, 26, 27, 28, 50);
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Breaks', 'Outliers', 'Try');
SELECT pg_temp.fill(9100, 9110, 9120, 2, 12, 22, 19, 40);
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Breaks', 'Outliers', 'Plot', 'Try');
SELECT pg_temp.fill(10, 20, 900, 910, 30, 40, 50);
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Breaks', 'Outliers');

-- Under a rule, it does not matter how the two differ, or that there is a dip before a reset and a stray after it
SELECT pg_temp.fill(10, 20, 500, 900, 30, 40, 50);
SELECT pg_temp.part($$'report', 'x', 'y', op => 'counter'$$, 'Strays');
SELECT pg_temp.fill(VARIADIC ARRAY(SELECT CASE WHEN i = 60 THEN 1589 WHEN i = 80 THEN 500 WHEN i > 60 THEN i - 60 ELSE 1000 + i * 10 END
	FROM generate_series(1, 100) i));
UPDATE report SET a = NULL WHERE x > 55;
SELECT pg_temp.part($$'report', 'x', 'y', op => 'counter'$$, '', 'Breaks', 'Total');

-- No rule is offered for noise, or for a Y without steps
SELECT pg_temp.fill(VARIADIC ARRAY(SELECT i * i * 7919 % 1009 FROM generate_series(1, 200) i));
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Outliers', 'Try');
SELECT pg_temp.fill(1, 2, 9, 4, 5);
UPDATE report SET g = y;
SELECT pg_temp.part($$'report', 'x', 'g'$$, '', 'Breaks', 'Outliers', 'Try');

-- A curve that should never rise does so once, among harmless ties
CREATE TABLE curve (x, y) AS VALUES (0, 100), (1, 100), (1, 92), (1, 82), (2, 80), (3, 84), (4, 79), (5, 70), (5, 61), (6, 61);
SELECT pg_temp.part($$'curve', 'x', 'y DESC'$$, '', 'Breaks', 'Outliers', 'Try');

-- Another counter is no grouping
CREATE TABLE totals AS SELECT country, nullif(p, 0) AS province, day, day * (7 + p * 5) + p AS cases, day * (2 + p) AS deaths
FROM (VALUES ('a', 0), ('b', 0), ('c', 1), ('c', 2), ('c', 3), ('d', 0)) v (country, p), generate_series(1, 60) day;
SELECT pg_temp.part($$'totals', 'day', 'cases', partition_by => 'country'$$, 'Try');
ALTER TABLE totals DROP province;
SELECT pg_temp.part($$'totals', 'day', 'cases', partition_by => 'country'$$, 'Try');

-- Groups that the profile needs, and groups in the fourth place
CREATE TABLE bus AS SELECT 'bus ' || bus AS bus, month, bus * 7 % 5 * 10000 + month * 900 AS odometer
FROM generate_series(1, 5) bus, generate_series(1, 6) month;
SELECT count(*) FROM eod_profile('bus');
SELECT count(*) FROM eod_profile('bus', lhs => 'month', columns => 'odometer');
SELECT eod_holds('bus', 'month', 'odometer', 'bus');
SELECT count(*) > 0 FROM eod_breaks('bus', 'month', 'odometer', 'bus');

-- Long values are whole
CREATE TABLE plant AS SELECT 'inverter 1BY6WEcLGh8j5v7' AS source, timestamptz '2020-05-15 06:00+00' + i * interval '15 min' AS at,
	CASE i WHEN 3 THEN 0 ELSE 2247883512.125 + i END AS total FROM generate_series(1, 6) i;
SELECT pg_temp.part($$'plant', 'at', 'total', partition_by => 'source', op => 'counter'$$, 'Breaks', 'Strays');
DROP TABLE curve, totals, bus, plant;

-- The other direction, and ties
SELECT pg_temp.fill(9, 8, 7, 7, 5);
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Try');
SELECT pg_temp.part($$'report', 'x', 'y DESC', op => '<'$$, '', 'Try');
SELECT pg_temp.part($$'report', 'y DESC', 'x'$$, '', 'Try');

-- Groups that were forgotten, or given as the fourth argument; b has many values, but is no group
TRUNCATE report;
INSERT INTO report SELECT i, chr(97 + i % 5), i / 5, i % 5 * 1000 + i, 0, i * 7 % 1000 FROM generate_series(0, 5999) i;
UPDATE report SET y = id % 7 WHERE id IN (501, 502, 1002, 1503, 2004);
SELECT pg_temp.part($$'report', 'x', 'y'$$, '', 'Outliers', 'Try');
SELECT eod_assert('report', 'x', 'y', 'g');
SELECT eod_explain('report', 'x', 'y', partition_by => 'g');
SELECT pg_temp.fill(1, 9, 3, 4);
SELECT eod_assert('report', 'x', 'y', 'g');

-- Several columns on the right are valid, though one of them falls
SELECT pg_temp.fill(5, 6, 7);
UPDATE report SET b = (ARRAY[50, 40, 60])[x];
SELECT pg_temp.part($$'report', 'x', 'y, b'$$, '', 'Note');

-- Periods overlap only by the order of their starts, whatever the left side
CREATE TEMP TABLE stay (id, s, e) AS VALUES (1, 10, 12), (2, 1, 3), (3, 20, 22);
SELECT line FROM eod_explain('stay', 'id', 's, e') line WHERE line ~ 'overlaps|gap';
INSERT INTO stay VALUES (4, 2, 5);
SELECT line FROM eod_explain('stay', 'id', 's, e') line WHERE line ~ 'overlaps|gap';

-- In the other direction, the NULLs change ends too
CREATE TEMP TABLE countdown (x, y) AS VALUES (0, NULL), (1, 30), (2, 20), (3, 10);
SELECT eod_assert('countdown', 'x', 'y NULLS LAST');

-- A control character in a name is printed as an escape, since "?" would name something else
CREATE TEMP TABLE U&"two\000Alines" (x, U&"a\000Ab", "a?b") AS VALUES (1, 3, 1), (2, 2, 2), (3, 1, 3);
SELECT pg_temp.part($$E'"two\nlines"', 'x', E'"a\nb"'$$, 'Try');
SELECT eod_holds(E'"two\nlines"', 'x', 'U&"a\000Ab" DESC') AS falls, eod_holds(E'"two\nlines"', 'x', 'u&"a\003Fb"') AS rises;

-- Rows that look alike are told apart by another column, by their addresses, or at least numbered
CREATE TABLE twins AS SELECT * FROM (VALUES (1, 5, 'p'), (2, 6, 'p'), (3, 7, 'p'), (4, 0, 'p'), (4, 0, 'q'), (5, 8, 'p'), (6, 9, 'p')) v (x, y, tag);
CREATE VIEW untagged AS SELECT x, y FROM twins;
CREATE VIEW unaddressed AS TABLE untagged OFFSET 0;
SELECT pg_temp.part(format($$%L, 'x', 'y'$$, t), 'Outliers') FROM unnest('{twins,untagged,unaddressed}'::text[]) t;

-- A counter that mostly stands still has as many falls as rises, and is no noise
CREATE TEMP TABLE slow AS SELECT x, CASE WHEN x % 50 = 25 THEN x ELSE 7000 + x / 400 END AS y FROM generate_series(1, 1000) x;
SELECT pg_temp.part($$'slow', 'x', 'y'$$, '');

-- Long, wide and unprintable values
CREATE TABLE "表" ("名前" text, "a name that is very much longer than anyone would like it to be" text);
INSERT INTO "表" SELECT repeat('漢字', 30) || i, CASE WHEN i IN (2, 4) THEN E'z\n\t\x1b[0m' ELSE 'e' END || U&'\0301' || repeat('long ', 40)
FROM generate_series(1, 6) i;
SELECT eod_explain('表', '名前', ARRAY['a name that is very much longer than anyone would like it to be'], op => '~');

-- More columns than fit
SELECT max(length(line)) <= 78 FROM eod_explain('report', repeat('x, ', 200) || 'g', 'b') line WHERE line !~ '^ *''x, x';
SELECT format('CREATE TABLE many AS SELECT %s FROM generate_series(1, 2) i',
	string_agg(format('i * 1000000000 AS column_%s', c), ', ')) AS make_many FROM generate_series(1, 12) c \gset
:make_many;
SELECT pg_temp.part($$'many', (SELECT array_agg('column_' || c) FROM generate_series(1, 12) c), 'column_1 DESC'$$, 'Breaks', 'Outliers');

-- A call names what the search path does not find
BEGIN;
CREATE SCHEMA hidden;
ALTER EXTENSION eod SET SCHEMA hidden;
ALTER TABLE many SET SCHEMA hidden;
SELECT line FROM hidden.eod_explain('hidden.many', 'column_1', 'column_2 DESC') line WHERE line ~ 'SELECT';
ROLLBACK;
DROP VIEW untagged, unaddressed;
DROP TABLE report, twins, "表", many;
