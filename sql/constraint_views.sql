-- A constraint on a simple view: posted invoices are numbered in date order within each year.
CREATE TABLE invoice (id int PRIMARY KEY, number int NOT NULL, day date, status text, note text);
INSERT INTO invoice VALUES (1, 1, '2024-12-30', 'posted'), (2, 2, '2024-12-31', 'posted'), (3, 1, '2025-01-02', 'posted'),
	(4, 2, '2025-01-01', 'posted');
CREATE VIEW posted AS SELECT number, day, extract(year FROM day) AS year FROM invoice WHERE status = 'posted';
SET datestyle = ISO;

SELECT eod_add_constraint('posted', 'number', 'day', partition_by => 'year');
UPDATE invoice SET status = 'draft' WHERE id = 4;
SELECT eod_add_constraint('posted', 'number', 'day', partition_by => 'year', name => 'numbered');
DROP VIEW posted;
TABLE eod_constraint_details \gx
SELECT pg_get_triggerdef(oid), pg_get_indexdef('numbered_idx'::regclass) FROM pg_trigger WHERE tgname = 'numbered' \gset
\echo :pg_get_triggerdef
\echo :pg_get_indexdef

-- Only rows in the filter count, however they come into it
SELECT sqlstate_of(statement), statement FROM unnest(ARRAY[
	$$INSERT INTO invoice VALUES (5, 3, '2024-06-01', 'posted')$$,
	$$INSERT INTO invoice VALUES (5, 3, '2023-06-01', 'posted')$$,
	$$INSERT INTO invoice VALUES (6, 3, '2024-06-01', NULL)$$,
	$$UPDATE invoice SET status = 'posted' WHERE id = 4$$,
	$$UPDATE invoice SET status = 'posted' WHERE id = 6$$,
	$$UPDATE invoice SET day = '2024-06-01' WHERE id = 5$$,
	$$UPDATE invoice SET status = CASE id WHEN 4 THEN 'posted' ELSE 'void' END WHERE id IN (3, 4)$$,
	$$UPDATE invoice SET note = 'n'$$]) statement;

-- It follows renames, and holds on to what it uses
ALTER TABLE invoice RENAME status TO "State";
ALTER TABLE invoice RENAME day TO issued;
SELECT rhs, partition_by, filter, indexed FROM eod_constraint_details;
SELECT sqlstate_of('ALTER TABLE invoice DROP "State"') AS drop, sqlstate_of('ALTER TABLE invoice ALTER "State" TYPE name') AS retype;
DROP INDEX numbered_idx;
INSERT INTO invoice VALUES (7, 3, '2024-06-01', 'posted');
SELECT eod_drop_constraint('invoice', 'numbered');

-- An index that was built beforehand fits, though PostgreSQL prints this filter in another spelling
ALTER TABLE invoice ADD kind varchar(9) DEFAULT 'sale';
CREATE INDEX mine ON invoice ((id + 1 * 2), number) WHERE kind IN ('gift', 'loan') AND id + 2 IS NOT NULL;
CREATE VIEW unpaid AS SELECT id + 2 AS id, number FROM invoice WHERE kind IN ('gift', 'loan');
UPDATE invoice SET kind = 'gift' WHERE id < 3;
SELECT eod_add_constraint('unpaid', 'id', 'number', name => 'gifts');
SELECT name, indexed FROM eod_constraint_details;
SELECT eod_drop_constraint('invoice', 'gifts');

-- A filter that no row meets may be a mistake
CREATE VIEW mistyped AS SELECT * FROM invoice WHERE "State" = 'Posted';
SELECT eod_add_constraint('mistyped', 'number', 'issued');

-- Views of views, collations, and constants that the session's settings would spoil
CREATE TABLE item (code text, price float8, sold date) PARTITION BY LIST (code);
CREATE TABLE item_a (sold date, price float8, code text);
ALTER TABLE item ATTACH PARTITION item_a FOR VALUES IN ('a', 'A');
CREATE TABLE item_rest PARTITION OF item DEFAULT;
CREATE VIEW priced AS SELECT * FROM item WHERE price <> 0.30000000000000004::float8 AND price <> 0;
CREATE VIEW recent AS SELECT lower(code) COLLATE "POSIX" AS code, 1 / price AS per_unit, sold - '2020-02-01' AS age
	FROM priced WHERE sold > '2020-02-01' OR sold IS NULL;
SET datestyle = 'SQL, DMY';
SET extra_float_digits = -5;
SELECT eod_add_constraint('recent', 'code', 'per_unit DESC', 'age', name => 'c');
RESET extra_float_digits;
SET datestyle = ISO;
TABLE eod_constraint_details \gx
INSERT INTO item VALUES ('a', 1, '2021-01-01'), ('B', 2, '2021-01-01'), ('c', 0, '2021-01-01'), ('c', 1, NULL), ('c', 1, '2020-01-15');
INSERT INTO item VALUES ('c', 0.3, '2021-01-01');
INSERT INTO item VALUES ('A', 1.5, '2021-01-01');
SELECT eod_drop_constraint('recent', 'c');

-- What is not simple is named
CREATE FUNCTION pg_temp.refusal(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	EXECUTE 'CREATE VIEW v AS ' || query;
	PERFORM eod_add_constraint('v', 'price', 'price');
EXCEPTION WHEN wrong_object_type THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN detail;
END $$;
SELECT pg_temp.refusal(query) FROM unnest(ARRAY[
	'SELECT price FROM item, invoice',
	'SELECT DISTINCT price FROM item',
	'SELECT price FROM item WHERE price IN (SELECT id FROM invoice)',
	'SELECT price FROM item WHERE sold < current_date',
	'SELECT price, sold::timestamptz AS at FROM item',
	'SELECT price, random() FROM item',
	'SELECT price, item FROM item',
	'SELECT price FROM priced ORDER BY 1',
	'SELECT price FROM ONLY item']) query;

-- Expressions run as for an index: as the owner for stored rows, and as the writer for new ones
CREATE ROLE regress_eod_owner;
CREATE ROLE regress_eod_writer;
CREATE TABLE wage (grade int, pay int);
INSERT INTO wage VALUES (1, 100), (3, 300);
CREATE FUNCTION as_expected(n int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
	ASSERT current_user = current_setting('test.user'), 'ran as ' || current_user;
	RETURN n;
END $$;
CREATE VIEW graded AS SELECT as_expected(grade) + as_expected(0) AS grade, pay FROM wage WHERE as_expected(1) < pay;
ALTER TABLE wage OWNER TO regress_eod_owner;
GRANT INSERT, SELECT (pay) ON wage TO regress_eod_writer;
ALTER VIEW graded OWNER TO regress_eod_writer;
SET ROLE regress_eod_writer;
SELECT eod_add_constraint('graded', 'grade', 'pay');
RESET ROLE;
SET test."user" = regress_eod_owner;
SELECT eod_add_constraint('graded', 'grade', 'pay', name => 'fair');
SET test."user" = nobody;
SELECT name, indexed FROM eod_constraint_details;
SELECT sqlstate_of('DROP FUNCTION as_expected');
SET test."user" = regress_eod_writer;
SET ROLE regress_eod_writer;
INSERT INTO wage VALUES (2, 200);
INSERT INTO wage VALUES (4, 200);
RESET ROLE;

-- Without the index, nothing shows that the owner chose them, so they do not see rows that the writer may not
DROP INDEX fair_idx;
SET ROLE regress_eod_writer;
INSERT INTO wage VALUES (5, 500);
RESET ROLE;
GRANT SELECT ON wage TO regress_eod_writer;
SET ROLE regress_eod_writer;
INSERT INTO wage VALUES (5, 500);
RESET ROLE;

SET client_min_messages = warning;
DROP TABLE invoice, item, wage CASCADE;
DROP FUNCTION as_expected;
DROP ROLE regress_eod_owner, regress_eod_writer;
