-- The report under the rules 'counter' and 'total', and how it leads there.
\pset format unaligned
\pset tuples_only on
CREATE SCHEMA reported;
SET search_path = reported, public;
CREATE TABLE meter (name text, at timestamp, kwh int, PRIMARY KEY (name, at));
INSERT INTO meter SELECT name, timestamp '2025-01-01' + n * interval '1 hour', y
FROM (VALUES ('down', '{90,80,70,60}'::int[]), ('reset', '{500,510,520,530,4,14,24}'), ('steady', '{1,2,3,4,5,6,7,8,9,10,11,12}'),
	('worn', '{500,510,0,530,NULL,550,9000000,9000010}')) v (name, ys), unnest(ys) WITH ORDINALITY u (y, n);
\set question '''meter'', ''at'', ''kwh'', partition_by => ''name'''

-- Without a rule, good rows are not called wrong, and the rule is offered
SELECT eod_explain(:question);

-- The total is 30 + 54 + 11 + 60.  The view is made as it is printed.
SELECT eod_explain(:question, op => 'counter');
CREATE FUNCTION view_of(question text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	statement text;
BEGIN
	EXECUTE format($q$SELECT substring(string_agg(line, E'\n') FROM 'CREATE VIEW.*') FROM eod_explain(%s) line$q$, question) INTO statement;
	RETURN statement;
END $$;
SELECT view_of($$'meter', 'at', 'kwh', partition_by => 'name', op => 'counter'$$) \gexec
SELECT kwh, kind, increase, mended, pg_typeof(mended) FROM meter_mended WHERE name = 'worn' ORDER BY at;

-- A reset is valid, and its group is plotted though another is larger.  The view's name is taken now.
SELECT eod_explain(:question, embedding => $$name IN ('reset', 'steady')$$, op => 'counter');

-- No rule is offered for an id, a date, or a series that counts down
CREATE TABLE others AS SELECT x, y AS order_id, date '2025-01-01' + y AS day, 100 - x AS left_over, y
FROM unnest('{500,510,520,530,4,14,24}'::int[]) WITH ORDINALITY u (y, x);
SELECT rhs, bool_or(line ~ 'counter') FROM unnest('{order_id,day,left_over,y}'::text[]) rhs, eod_explain('others', 'x', rhs) line GROUP BY 1 ORDER BY 1;

-- Seeded series with all kinds, under names that need quotes or that the view would use itself.
-- The view of a descending Y can differ where that goes the wrong way, so "down" is tried only where it falls.
CREATE DOMAIN reading AS numeric(12, 2) NOT NULL CHECK (VALUE >= 0);
CREATE TYPE pair AS (a int, b int);
CREATE TABLE "Odd one" (id int PRIMARY KEY, kind text, j int, label text, "the y" int, mended reading, increase float8, down numeric(9, 1), note text, p pair);
SELECT setseed(0.5);
INSERT INTO "Odd one"
SELECT row_number() OVER (), nullif('g' || g, 'g1'), CASE WHEN random() > 0.02 THEN x / 2 * 2 + x % 2 * (g % 2) END, to_char(x, '000'),
	CASE WHEN random() > 0.05 THEN y END, y / 4.0, y / 8.0, CASE WHEN g % 6 > 0 THEN 3e7 - y END,
	(ARRAY['ok', 'ok', 'ok', 'ok', 'it''s', NULL])[1 + floor(random() * 6)],
	CASE WHEN random() > 0.1 THEN (1, NULL)::pair END
FROM (SELECT g, i + i / 25 * 40 AS x, CASE WHEN random() < 0.05 THEN floor(random() * 60000) ELSE floor(random() * 9) + CASE g % 6
		WHEN 0 THEN 9000 - 10 * i WHEN 1 THEN 10 * (i % 23) WHEN 2 THEN 10 * i + i / 30 * 8000000 WHEN 3 THEN (64000 + 40 * i) % 65536
		WHEN 4 THEN 5000 + 10 * i - i / 25 * 4900 % 4950 ELSE 700 + 10 * i END END AS y
	FROM generate_series(1, 18) g, generate_series(1, 60) i) s;

-- Does the view have the breaks of eod_breaks(), the total of eod_runs(), and the type of Y?
CREATE FUNCTION agrees(question text, y text, OUT breaks bigint, OUT same boolean) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE view_of(question);
	EXECUTE format($q$
		WITH listed AS (SELECT (this_row ->> 'id')::int, violation FROM eod_breaks(%1$s)),
			viewed AS (SELECT id, kind2 FROM "Odd one_mended" WHERE kind2 IN ('stray', 'jump', 'backward'))
		SELECT (SELECT count(*) FROM listed), NOT EXISTS ((TABLE listed EXCEPT TABLE viewed) UNION ALL (TABLE viewed EXCEPT TABLE listed))
			AND sum(increase2) = (SELECT sum(increase) FROM eod_runs(%1$s))
			AND bool_and(pg_typeof(mended2) = pg_typeof(%2$s) AND (mended2 = %2$s OR kind2 IS NOT DISTINCT FROM 'stray' OR %2$s IS NULL))
			AND min(mended2) >= 0
		FROM "Odd one_mended"$q$, question, y) INTO breaks, same;
	DROP VIEW "Odd one_mended";
END $$;
SET client_min_messages = error;
CREATE TABLE tried AS SELECT question, a.*
FROM unnest(ARRAY['j', 'j DESC', 'label COLLATE "C"', 'j, id']) lhs,
	unnest(ARRAY['"the y"', 'down DESC', 'mended', 'increase']) rhs,
	(VALUES ('', 'kind'), ('p, EXCEPT note = ''it''''s'', id > 5', 'kind COLLATE "C" NULLS NOT DISTINCT'), ('kind = ''g4''', '')) v (embedding, groups),
	unnest(ARRAY['counter', 'total', 'counter <= 90 MODULO 65536', 'counter <= 30 PER 1']) op,
	format('%L, %L, %L, %L, %L, %L', '"Odd one"', lhs, rhs, embedding, groups, op) question, agrees(question, replace(rhs, ' DESC', '')) a
WHERE (op !~ 'PER' OR lhs IN ('j', 'j DESC'));
RESET client_min_messages;
SELECT count(*) AS tried, count(*) FILTER (WHERE breaks > 0) > 120 AS most_have_breaks, count(*) FILTER (WHERE same IS NOT TRUE) AS wrong FROM tried;
SELECT question FROM tried WHERE same IS NOT TRUE LIMIT 20;

-- The view names what the search path does not find
BEGIN;
CREATE SCHEMA hidden;
ALTER EXTENSION eod SET SCHEMA hidden;
SET LOCAL search_path = public;
SELECT line FROM hidden.eod_explain('reported.others', 'x', 'y', op => 'total') line WHERE line ~ 'FROM';

-- Without eod_judge(), as in a database at an earlier version, no statement is offered
ALTER FUNCTION hidden.eod_judge(anyelement, text) RENAME TO absent;
ALTER FUNCTION hidden.eod_judge(anyelement, text, "any") RENAME TO absent;
SELECT line FROM hidden.eod_explain('reported.others', 'x', 'y', op => 'counter') line WHERE line ~ '^(Total|Try)|SELECT';
ROLLBACK;
SET client_min_messages = warning;
DROP SCHEMA reported CASCADE;
