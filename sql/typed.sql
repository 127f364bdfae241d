-- Lists as people type them.
\pset format unaligned
\pset tuples_only on
CREATE TABLE orders (id int, created_at timestamp, name text, "Hire Date" date, x int);
CREATE TABLE odd ("(a)" int, a int, "odd.a" int, U&"no\00A0break" int, "“q”" int, q int);
CREATE FUNCTION pg_temp.named(t regclass, list text) RETURNS text[] LANGUAGE sql
RETURN (eod_validate(t, list, list)).embedding;

SELECT list, pg_temp.named('orders', list) FROM unnest(ARRAY['(id, x)', ' ( x DESC ) ', 'orders.id', 'Public.ORDERS."Hire Date"',
	U&'id,\00A0x\00A0DESC', '“Hire Date”, x', '‘name’', 'Hire Date', '{orders.id,“x”}']) list;

-- An exact name still wins
SELECT list, pg_temp.named('odd', list) FROM unnest(ARRAY['(a)', '(a, q)', 'odd.a', 'odd.a DESC, odd.q', U&'no\00A0break, a', '“q”']) list;
SELECT status FROM eod_validate('orders', 'id', 'x', method => 'ValidEOD');

-- Each refusal names the argument, the cause and the way to ask
SELECT eod_holds('orders', 'id NULLS', 'x');
SELECT eod_holds('orders', 'id', 'Hire Date, x');
SELECT eod_holds('orders', 'id', '*');
SELECT eod_discover('orders', '*');
SELECT eod_holds('orders', '1', 'x');
SELECT eod_holds('orders', 'id', 'x', partition_by => 'created_at::date');
SELECT eod_holds('orders', 'id', 'lower(name)');
SELECT eod_holds('orders', 'ctid', 'x');
SELECT eod_holds('orders', 'other.id', 'x');
SELECT eod_holds('orders', '(id, x', 'x');
SELECT eod_holds('orders', 'id', 'x', '<');
SELECT eod_holds('orders', 'id', 'x', op => 'increasing');
SELECT eod_profile('orders', op => '=');

SELECT eod_holds('orders', 'id', '`name`');
SELECT eod_holds('orders', 'id, [name]', 'x');
SELECT eod_holds('orders', 'id', $$'name'$$);
SELECT eod_holds('orders', 'id', 'orders.[name]');
SELECT eod_holds('orders', 'id', 'name[1]');
SELECT eod_holds('orders', 'id', 'U&"n\00E4me"');

-- Ops and rules as they are pasted from a document
CREATE TEMP TABLE pasted (x, y) AS VALUES (1, 5), (2, 5), (3, 4);
SELECT op, (SELECT count(*) FROM eod_breaks('pasted', 'x', 'y', op => op))
FROM unnest(ARRAY['≤', ' <= ', U&'\00A0<', 'step ≥ −1', U&'step\00A0≤\00A0−1']) op;
SELECT outliers FROM eod_measure('pasted', 'x', 'y', op => ' ≤');

CREATE TEMP TABLE signs (x, "a≤b", "a<=b") AS VALUES (1, 2, 1), (2, 1, 2);
SELECT eod_holds('signs', 'x', '“a≤b”');

-- A share of 1 is all rows, and not one percent
SELECT eod_assert('pasted', 'x', 'y', max_error => 1);

-- Numbers that are kept as text compare as text, which an error says where it is the cause
CREATE TEMP TABLE coded (id, code, label, word) AS VALUES (1, '9', 'INV-9', 'b2'), (2, '10', 'INV-10', 'a10');
SELECT eod_assert('coded', 'id', 'code');
SELECT eod_assert('coded', 'label', 'id');
SELECT eod_assert('coded', 'id', 'word, code');
SELECT line FROM eod_explain('coded', 'id', 'code') line WHERE line ~ 'Note';
UPDATE coded SET word = '894450010219830482' || 8 - id;
SELECT eod_assert('coded', 'id', 'word');
DELETE FROM coded WHERE id = 2;
SELECT eod_add_constraint('coded', 'id', 'code', name => 'in_order');
INSERT INTO coded VALUES (2, '10');
INSERT INTO coded VALUES (2, '8');

-- An empty discovery says why
SELECT eod_discover('orders', 'id');
SELECT eod_discover('orders');
INSERT INTO orders (id, x) VALUES (1, 1), (2, 9), (3, 3), (4, 4);
SELECT eod_discover('orders');
SELECT eod_profile('orders', min_strength => 0.5);
SELECT eod_profile('orders', 'id', 'id');
DROP TABLE orders, odd;
