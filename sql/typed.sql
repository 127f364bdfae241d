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

-- An empty discovery says why
SELECT eod_discover('orders', 'id');
SELECT eod_discover('orders');
INSERT INTO orders (id, x) VALUES (1, 1), (2, 9), (3, 3), (4, 4);
SELECT eod_discover('orders');
SELECT eod_profile('orders', min_strength => 0.5);
SELECT eod_profile('orders', 'id', 'id');
DROP TABLE orders, odd;
