-- Conditions in the embedding pick the rows to check by their values.
\pset footer off
CREATE SCHEMA conditions;
SET search_path = conditions, public;
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- Orders are dated in the order of their ids, but for two that were imported.
CREATE TABLE orders (id int PRIMARY KEY, day date, source varchar(20), amount numeric, "Sent" boolean, at timestamptz);
INSERT INTO orders VALUES (1, '2025-01-01', 'web', 10, true), (2, '2025-01-02', NULL, -2.5, true), (3, '1999-01-01', 'import', 30, false),
	(4, '2025-01-04', 'it''s, A AND B', 40, NULL), (5, '1999-01-02', 'import', 50, true), (6, '2025-01-06', E'back\\slash\n', 60, true);
UPDATE orders SET at = day;
\set question '''orders'', ''id'', ''day'''

SELECT eod_holds(:question) AS all_rows, eod_holds(:question, $$EXCEPT source = 'import'$$) AS without_imports;

-- The rows that are left out count in rows_total.  EXCEPT keeps the row without a source, and <> does not.
SELECT embedding, rows_total, rows_checked FROM eod_validate(:question, $$EXCEPT source = 'import'$$);
SELECT embedding, rows_total, rows_checked FROM eod_validate(:question, $$source != 'import'$$);
SELECT * FROM eod_embeddings('orders', 'id', 'day', 'id IN (1, 4, 6)');

-- Each form, as people write it.  The result spells it in one way, which can be passed back.
\pset format unaligned
CREATE FUNCTION picks(given eod_columns, OUT spelled text[], OUT rows bigint, OUT passes_back boolean) LANGUAGE sql
SET client_min_messages = error AS $$
	SELECT v.embedding[2:], v.rows_checked, (again.embedding, again.rows_checked) = (v.embedding, v.rows_checked)
	FROM eod_validate('orders', 'id', 'id', given) v, eod_validate('orders', 'id', 'id', v.embedding) again $$;
SELECT given, p.* FROM unnest(ARRAY[
	'id=2', 'ID <> 2', 'id<3', 'orders.id <= 3', 'id > + 3', 'amount>=-2.5', 'amount < - .25e1', 'id < 2147483648', 'id = ''02''',
	'id in (1,2 , 9)', 'id NOT IN (1, 2.0, ''3'')', 'id not between 2 and 5', $$day BETWEEN 'Jan 2, 2025' AND 'infinity'$$,
	'source is null', 'source IS NOT NULL', 'Sent IS TRUE', '"Sent" is not true', 'Sent IS FALSE', 'Sent IS NOT FALSE', 'Sent = true',
	'except Sent = FALSE', 'EXCEPT source IS NULL', 'EXCEPT (id IN (1, 2))', '(id > 1) AND (id < 4)', '(id > 1, source)',
	'id BETWEEN 1 AND 5 AND amount > 10 and Sent', 'Sent, EXCEPT id = 1 AND id < 4', 'id > 1, id>1', E'\tid > 1\r\n\tAND id < 4\n',
	$$source = 'it''s, A AND B'$$, $x$source IN ($$it's, A AND B$$, $a$$$a$)$x$, $$source = e'it\'s, \101 AND \u0042'$$,
	format('source = %L', E'back\\slash\n'), E'source = \'back\\slash\n\'', $$source = ''$$, $$at < 'now'$$,
	U&'id\00A0\2265 2', U&'amount \2264 \22121', U&'id\22602', U&'source = \2018it''s, A AND B\2019', U&'\201CSent\201D IS TRUE',
	U&'id \2265 1, source <> ''\2018\2265\2019''']) given, picks(given) p;
SELECT * FROM picks(ARRAY['Sent', 'id IN (1, 2, 5)', $$EXCEPT source = 'import', amount > 0$$]);

-- EXCEPT is about one condition, which AND can hide.
SELECT rows_checked FROM eod_measure('orders', 'id', 'id', 'EXCEPT id = 1 AND id < 4');
SELECT rows_checked FROM eod_measure('orders', 'id', 'id', 'EXCEPT id = 1, id < 4');

-- Anything else is an error
CREATE FUNCTION refusal(given eod_columns) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	RETURN eod_holds('orders', 'id', 'id', given);
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN SQLSTATE || CASE WHEN SQLERRM LIKE 'malformed%' THEN ' ' || detail ELSE '' END;
END $$;
SELECT eod_holds(:question, 'id = 1 OR id = 2');
SELECT given, refusal(given) FROM unnest(ARRAY[
	'id < amount', 'source = "web"', 'source = web', $$lower(source) = 'web'$$, $$day > '2025-01-01'::date$$, $$day > DATE '2025-01-01'$$,
	'day > now()', 'id = 1 + 1', 'id % 2 = 0', '1 < id', 'id == 1', 'id = 1x', 'id = NULL', 'id IN (1, NULL)', 'id IN ()', 'id IN (1 2)',
	'id IN (SELECT 1)', 'id BETWEEN 1, 2', 'id IS DISTINCT FROM 1', $$source LIKE 'w%'$$, 'NOT Sent', 'Sent AND id > 1', 'EXCEPT Sent',
	'EXCEPT (id = 1 AND amount = 2)', 'WHERE id = 1', 'id = 1,', 'id = 1; DROP TABLE orders', 'id = 1 -- one', $$source = 'web$$,
	$$source = E'\0'$$, 'source = $a$', 'id DESC > 1', '<=',
	'idd = 1', 'ctid = 1', $$id = 'one'$$, $$day = '2025-13-45'$$, 'source = 1', 'id IS TRUE', $$source = E'\xFF'$$]) given;
SELECT refusal(ARRAY[$$lower(source) = 'web'$$]), refusal((SELECT string_agg('id <> ' || i, ',') FROM generate_series(1, 1601) i));
SELECT sqlstate_of($$SELECT eod_holds('orders', 'id', 'day', partition_by => 'id > 1')$$) AS only_in_embedding;

-- A text that names columns still does
CREATE TABLE odd (x int, "age>65" int, age int, "except" int, "age > 70" int, "Hire Date" date);
INSERT INTO odd VALUES (1, 1, 60, 1, 1), (2, 1, 61, 2, 1), (3, NULL, 80, 2, NULL), (4, 1, 81, NULL, NULL), (5, 1, 82, NULL, NULL);
SELECT given, v.embedding, v.rows_checked, (eod_validate('odd', 'x', 'x', v.embedding)).rows_checked AS passed_back
FROM unnest(ARRAY['age>65', '{age>65}', 'age > 65', '"age>65", age>65', 'except', 'except, x > 1', 'except = 2', 'except IS NULL',
	'EXCEPT except = 2', 'age > 70', 'age>70']) given, eod_validate('odd', 'x', 'x', given) v;
SELECT eod_holds('odd', 'x', 'x', $$x > 1, Hire Date>'2020-01-01'$$);
\pset format aligned

-- The warning that nothing was compared, which a new table does not get
SELECT eod_holds(:question, 'id > 9');
SELECT rows_total, rows_checked FROM eod_measure(:question, 'id > 5, amount > 0');
SELECT eod_holds(:question, 'source, id < 3');
CREATE TABLE fresh (x int, y int);
SELECT eod_holds('fresh', 'x', 'y', 'x > 9');

-- Errors name the conditions, and the calls that a report prints run as they stand
\set VERBOSITY terse
SELECT eod_assert(:question, $$source <> 'it''s, A AND B'$$);
\set VERBOSITY default
SELECT DISTINCT (picks(given)).rows
FROM eod_explain('orders', 'id', 'amount', $$source NOT IN ('it''s, A AND B', E'back\\slash\n')$$, op => 'total') line,
	substring(line FROM 'embedding => (E?''(?:[^'']|'''')*\)'')') literal,
	substring(query_to_xml('SELECT ' || literal || ' AS a', false, true, '')::text FROM '<a>(.*)</a>') given
WHERE literal IS NOT NULL;

-- A view's columns are not computed for the rows that are left out, and a volatile view is read once
CREATE VIEW ratios AS SELECT id, 60 / (id - 3) AS ratio FROM orders;
CREATE VIEW joined AS SELECT id, 60 / (id - 3) AS ratio FROM orders JOIN orders o USING (id);
SELECT r, m.rows_total, m.rows_checked FROM unnest('{ratios,joined}'::text[]) r, eod_measure(r, 'id', 'ratio', 'id <> 3') m;
CREATE SEQUENCE reads;
CREATE VIEW counted AS SELECT id, nextval('reads') AS n FROM orders;
SELECT rows_total, rows_checked, currval('reads') FROM eod_measure('counted', 'id', 'n', 'n > 2');

-- Nothing is written
BEGIN READ ONLY;
SELECT outliers FROM eod_measure(:question, 'id < 5');
ROLLBACK;

-- Where the result has no rows_total, an index or a partition key spares reading the other rows
CREATE TABLE big (id int PRIMARY KEY, y int) WITH (autovacuum_enabled = off, parallel_workers = 1);
CREATE TABLE parted (id int, y int) PARTITION BY RANGE (id);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES FROM (0) TO (100);
CREATE TABLE parted_2 PARTITION OF parted DEFAULT WITH (parallel_workers = 1);
INSERT INTO big SELECT i, CASE i WHEN 50 THEN 0 ELSE i END FROM generate_series(1, 20000) i;
INSERT INTO parted TABLE big;
ANALYZE big, parted;
CREATE FUNCTION rows_read(function text, relation text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	counter text := $q$SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0)) FROM pg_stat_xact_user_tables WHERE schemaname = 'conditions'$q$;
	before bigint;
	after bigint;
BEGIN
	EXECUTE counter INTO before;
	PERFORM sqlstate_of(format($q$SELECT count(*) FROM %s(%L, 'id', 'y', 'id BETWEEN 1 AND 99')$q$, function, relation));
	EXECUTE counter INTO after;
	RETURN after - before;
END $$;
SELECT f, rows_read(f, 'big') BETWEEN 99 AND 2000 AS by_index, rows_read(f, 'parted') BETWEEN 99 AND 2000 AS by_pruning
FROM unnest('{eod_assert, eod_breaks, eod_diagnose, eod_embeddings, eod_explain, eod_groups, eod_holds, eod_outliers, eod_runs, eod_violations}'::text[]) f;
SELECT r, m.rows_total, m.rows_checked FROM unnest('{big,parted}'::text[]) r, eod_measure(r, 'id', 'y', 'id BETWEEN 1 AND 99') m;

-- Workers get the leader's constants, but not an operator that is for the leader alone
CREATE DOMAIN noisy AS text;
CREATE FUNCTION noisy_equal(noisy, noisy) RETURNS boolean LANGUAGE plpgsql STABLE COST 0.001 AS $$
BEGIN
	IF $1::text = 'secret' THEN
		RAISE NOTICE 'the operator has seen a secret';
	END IF;
	RETURN $1::text = $2::text;
END $$;
CREATE OPERATOR = (LEFTARG = noisy, RIGHTARG = noisy, FUNCTION = noisy_equal);
BEGIN;
CREATE TABLE shared WITH (parallel_workers = 1) AS SELECT i AS x, now() + i % 2 * interval '1 us' AS at, 'a'::noisy AS word FROM generate_series(1, 20000) i;
SET LOCAL client_min_messages = debug1;
SELECT rows_total, rows_checked FROM eod_measure('shared', 'x', 'x', $$at = 'now'$$);
SELECT rows_checked FROM eod_groups('shared', 'x', 'x', $$at = 'now'$$);
SELECT rows_total, rows_checked FROM eod_measure('shared', 'x', 'x', $$word = 'a'$$);
ROLLBACK;

-- A condition needs the right to read its column, and sees no row that a policy or a barrier hides
CREATE ROLE regress_conditions;
GRANT USAGE ON SCHEMA conditions TO regress_conditions;
GRANT SELECT (id, day) ON orders TO regress_conditions;
CREATE TABLE guarded (x int, word noisy);
INSERT INTO guarded VALUES (1, 'a'), (2, 'secret'), (3, 'a'), (4, 'b');
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
CREATE POLICY hides ON guarded USING (x + 0 + 0 <> 2);
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM guarded WHERE x + 0 + 0 <> 2;
GRANT SELECT ON guarded, barrier TO regress_conditions;
SELECT eod_holds('guarded', 'x', 'x', $$word = 'a'$$) AS as_owner;
SET ROLE regress_conditions;
SELECT eod_holds(:question, 'id < 3');
SELECT eod_holds(:question, $$EXCEPT source = 'import'$$);
SELECT r, eod_holds(r, 'x', 'x', $$word = 'a'$$), m.rows_total, m.rows_checked
FROM unnest('{guarded,barrier}'::text[]) r, eod_measure(r, 'x', 'x', $$word = 'a'$$) m;
RESET ROLE;

-- For a constraint they are its filter, just as a view's WHERE is
\set VERBOSITY terse
SELECT eod_add_constraint(:question, 'id > 1');
SELECT eod_add_constraint(:question, $$EXCEPT source = 'import', amount BETWEEN -5 AND 100$$, name => 'dated');
SELECT embedding, filter, indexed FROM eod_constraint_details WHERE name = 'dated';
INSERT INTO orders VALUES (7, '1999-01-01', 'import', 1), (8, '1999-01-01', 'web', 101), (9, '1999-01-01', 'web', NULL);
INSERT INTO orders VALUES (10, '1999-01-01', NULL, 1);
UPDATE orders SET source = 'web' WHERE id = 7;

-- It is found again however they are spelled, and another filter makes another constraint
SELECT eod_add_constraint(:question, $$amount <= 100 AND except SOURCE='import', amount >= -5$$);
CREATE VIEW native AS SELECT * FROM orders WHERE (source = 'import') IS NOT TRUE AND amount >= -5;
SELECT eod_add_constraint('native', 'id', 'day', 'amount <= 100');
\set VERBOSITY default
SELECT eod_add_constraint(:question, 'id < 3', name => 'dated');

-- An index fits if it has the same filter.  A time is read once, in the session's zone.
CREATE INDEX mine ON orders (id, at) WHERE at >= '2024-01-01 00:00+00' AND source IN ('web', 'app');
SELECT eod_add_constraint('orders', 'id', 'at', $$at >= '2024-01-01', source IN ('web', 'app')$$, name => 'timed');
SET timezone = 'Asia/Tokyo';
SET datestyle = 'German';
SELECT eod_add_constraint('orders', 'id', 'at', $$at >= '01.01.2024 09:00', source IN ('web', 'app')$$);

-- On a view, a condition may be on a computed column
CREATE VIEW yearly AS SELECT id, day, extract(year FROM day) AS year FROM orders;
SELECT eod_add_constraint('yearly', 'id', 'day', 'year > 2000', name => 'recent');
SELECT filter FROM eod_constraint_details WHERE name = 'recent';

-- They must be immutable
SELECT eod_add_constraint(:question, $$day > 'Today'$$);
SELECT eod_add_constraint('guarded', 'x', 'x', $$word = 'a'$$);
SELECT sqlstate_of($$SELECT eod_add_constraint('orders', 'id', 'day', 'at BETWEEN ''2020-01-01'' AND ''now''')$$) AS a_time,
	eod_add_constraint('orders', 'id', 'id', $$source <> 'now'$$) AS a_word;

SET client_min_messages = warning;
DROP SCHEMA conditions CASCADE;
DROP ROLE regress_conditions;
