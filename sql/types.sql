-- Values compare exactly as ORDER BY compares them.
SELECT setseed(0.1);
CREATE TYPE mood AS ENUM ('sad', 'happy');
ALTER TYPE mood ADD VALUE 'calm' BEFORE 'happy';
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN small AS int CHECK (VALUE < 10);
CREATE DOMAIN word AS varchar(9);

-- Types with a key of their own, at their extremes
SELECT type, brute.orders_alike(type, samples::text[]) FROM (VALUES
	('bool', '{t,f}'),
	('"char"', '{"",a,Z,\\177,\\200,\\377}'),
	('int2', '{-32768,-1,0,1,32767}'),
	('int4', '{-2147483648,-1,0,1,2147483647}'),
	('int8', '{-9223372036854775808,-4294967296,-1,0,1,4294967296,9223372036854775807}'),
	('oid', '{0,1,2147483647,2147483648,4294967295}'),
	('pg_lsn', '{0/0,0/1,7FFFFFFF/FFFFFFFF,80000000/0,FFFFFFFF/FFFFFFFF}'),
	('money', '{-92233720368547758.08,-0.01,0,0.01,92233720368547758.07}'),
	('float4', '{-Infinity,-3.4e38,-1e-45,-0,0,1e-45,1,3.4e38,Infinity,NaN,-NaN}'),
	('float8', '{-Infinity,-1.79e308,-1,-5e-324,-0,0,5e-324,1.79e308,Infinity,NaN,-NaN}'),
	('date', '{-infinity,4713-01-01 BC,1999-12-31,2000-01-01,5874897-12-31,infinity}'),
	('time', '{00:00,00:00:00.000001,23:59:59.999999,24:00}'),
	('timestamp', '{-infinity,4713-01-01 BC,1999-12-31 23:59:59.999999,2000-01-01,294276-12-31,infinity}'),
	('timestamptz', '{-infinity,2000-01-01 01:00+01,2000-01-01 00:00+00,1999-12-31 23:00+00,infinity}'),
	('uuid', '{00000000000000000000000000000000,00000000000000000000000000000080,
		00000000000000008000000000000000,00000000000000010000000000000000,
		80000000000000000000000000000000,ffffffffffffffffffffffffffffffff}'),
	('numeric', '{-Infinity,-9.999e251,-10000,-9999.9999,-1.00,-1,-1e-248,0,0.00,1e-248,0.0001,1,1.0,
		1.0000000000000000000000000001,9999,10000,9.999e251,Infinity,NaN}'),
	('small', '{-5,0,9}')) t (type, samples);

-- A numeric that is too long, too large or too small for its key
SELECT brute.orders_alike('numeric', ARRAY['-1', '0', '1', '1.00', 'NaN', odd, '-' || odd])
FROM unnest('{1.00000000000000000000000000000001,1e252,1e-249}'::text[]) odd;
SELECT brute.orders_alike('numeric', array_agg(round((random() - 0.5)::numeric
	* 10.0 ^ (i % 19 - 6), i % 9)::text)) AS random_numerics FROM generate_series(1, 3000) i;

-- The keys that were made before such a value came are turned back into values
CREATE TABLE late AS SELECT v, dense_rank() OVER (ORDER BY v) AS rank, to_char(dense_rank() OVER (ORDER BY v), '0000') AS text
FROM (SELECT round((random() - 0.5)::numeric * 10.0 ^ (i % 19 - 6), i % 9) FROM generate_series(1, 3000) i
	UNION ALL SELECT unnest('{-Infinity,-9.999e251,-1e-248,0,1e-248,1.0000000000000000000000000001,Infinity,NaN,1e-300}'::numeric[])) s (v)
ORDER BY v = 1e-300, random();
SELECT lhs, rhs, eod_holds('late', lhs, rhs) AND eod_holds('late', rhs, lhs) AS same_order
FROM (VALUES ('v', 'rank'), ('v DESC', 'rank DESC'), ('v, v DESC', 'text')) q (lhs, rhs);
DROP TABLE late;

SELECT brute.orders_alike('numeric', ARRAY['1', repeat('1234', 3000), repeat('1234', 2999) || '1235']) AS compressed;

-- Types that are ranked; equal values may differ in their bytes
SELECT type, brute.orders_alike(type, samples::text[]) FROM (VALUES
	('interval', '{-1 day,0,1 day,24 hours,30 days,1 month,1 year}'),
	('timetz', '{12:00+01,11:00+00,11:00-01}'),
	('mood', '{sad,calm,happy}'),
	('word', '{"",a,ab,b}'),
	('char(4)', '{"",a,"a ","a  b",a!,b}'),
	('name', '{"",A,a,b}'),
	('bytea', '{"",\\x00,\\x0000,\\x00000000000000,\\x0000000000000000,\\x7f,\\x80,\\xff}'),
	('int[]', '{"{}","{1}","{1,NULL}","{1,2}","{NULL}","{{1},{2}}"}'),
	('numrange', '{empty,"(,1)","[1,2)","[1.0,2.0)","[1,2]","[1,)"}'),
	('pair', '{"(,)","(1,)","(1,a)","(,a)"}'),
	('jsonb', '{"null",1,1.0,"\"a\"",[],"{}",true}'),
	('inet', '{10.0.0.1,9.0.0.1,::1}'),
	('macaddr', '{ff0000000000,0000000000ff}'),
	('varbit', '{"",0,00,1}')) t (type, samples);

-- Strings; other collations are in tests of their own
SELECT name, brute.collates_alike(name, brute.strings(400)) FROM unnest(ARRAY['"C"', '"default"']) name;
SELECT brute.ranks_alike('"C"', brute.many_strings(0.5)) AS many,
	brute.ranks_alike('"C"', ARRAY(SELECT repeat('long', 100000) || i % 15 FROM generate_series(1, 20) i)) AS larger_than_memory;
SELECT brute.orders_alike('text', array_agg(repeat('a', i * 7) || tail)) AS nested_prefixes
FROM generate_series(1, 40) i, unnest('{b,c}'::text[]) tail;

-- Only SQL NULL is missing
CREATE TABLE present (x int, f float8, t text, p pair);
INSERT INTO present VALUES (1, 'NaN', '', '(,)'), (2, 'NaN', '', '(1,)'), (3, 0, 'a', NULL);
CREATE VIEW present_view AS TABLE present;
SELECT t, rows_checked FROM unnest('{present,present_view}'::regclass[]) t,
	eod_validate(t, 'x', 'x', 'f, t, p');

DROP VIEW present_view;
DROP TABLE present;
DROP TYPE mood, pair, small, word;
