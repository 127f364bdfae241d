-- Which row is wrong: strays, resets, shifts and unsure rows.
\pset format unaligned
\pset tuples_only on

-- Each row with its kind and any mended value, and then the total increase.
CREATE FUNCTION pg_temp.judged(ys text, type text DEFAULT 'int', rhs text DEFAULT 'y') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('CREATE TEMP TABLE s AS SELECT x, y::%s FROM string_to_table($1, '', '') WITH ORDINALITY v (y, x)', type) USING ys;
	SELECT string_agg(y || coalesce(' [' || concat_ws(' ', kind, mended) || ']', ''), ', ' ORDER BY x) INTO result
	FROM s LEFT JOIN eod_diagnose('s'::text, 'x', rhs) ON s.ctid = row_ctid;
	result := replace(result, ' []', '') || ' = ' || (SELECT sum(increase) FROM eod_runs('s'::text, 'x', rhs));
	DROP TABLE s;
	RETURN result;
END $$;

SELECT pg_temp.judged(ys) FROM unnest(ARRAY[
	'100, 110, 1200, 130',
	'110, 1250, 140',
	'100, 5, 110, 120',
	'100, 110, 120, 130, 0, 0, 0, 0, 0, 0, 140, 150',
	'5000, 5010, 5020, 3100, 0, 0, 0, 2400, 5080, 5090',
	'100, 110, 120, 1300, 1310, 1320, 160, 170',
	'0, 10, 20, 30, 40, 0, 10, 20, 30, 40, 50, 60',
	'10, 20, 30, 40, 0, 10, 20, 30, 40, 0, 10, 20, 30, 40',
	'9100, 9110, 9120, 2, 12, 22, 19, 40',
	'0, 0, 20, 50, 80, 90, 90, 90, 40, 0, 0, 0, 20, 45, 70, 85, 85, 0, 0, 0, 15, 40, 70',
	'1000, 1010, 1020, 1030, 900, 910, 920, 930',
	'42000, 42600, 41200',
	'100, 110, 120, 130, 1400',
	'800, 810, 820, 0, 0, 850, 860, 0, 880, 890',
	'5000, 10, 20, 30, 40']) ys;

-- A leap after a reset does not make strays of its run, and a series may begin in a dropout
SELECT pg_temp.judged(ys) FROM unnest(ARRAY[
	'9100, 9110, 9120, 4, 14, 24, 34, 44, 54, 99999',
	'0, 0, 0, 9100, 9110, 9120, 0, 0, 0, 9130, 9140, 9150']) ys;

-- Only a number that should rise is reset, and never to below zero
SELECT pg_temp.judged('40, 30, 20, 10, 0, 40, 30, 20, 10, 0', rhs => 'y DESC');
SELECT pg_temp.judged('90, 80, 700, 60, 50', rhs => 'y DESC');
SELECT pg_temp.judged('10, 20, 30, 40, -200, -190, -180, -170');

-- NaN and the infinities are infinitely far from all else
SELECT pg_temp.judged('1, 2, NaN, 4, 5, Infinity, 7, 8, -Infinity, 10, 11', type) FROM unnest('{numeric,float8}'::text[]) type;
SELECT pg_temp.judged('1, 2, NaN', 'numeric');

-- A mended value is one that the column can hold
SET datestyle = iso;
SET intervalstyle = postgres;
SET extra_float_digits = 0;
CREATE DOMAIN fives AS int CHECK (VALUE % 5 = 0);
SELECT type || ': ' || pg_temp.judged(ys, type) FROM (VALUES
	('int2', '32000, 32100, 0, 0, 32767, 32767'),
	('int8', '-9223372036854775808, -9223372036854775800, 9223372036854775807, -9223372036854775790, -9223372036854775780'),
	('numeric', '9.0, 10.0, 0, 0, 11.0, 12.0'),
	('numeric(4, 1)', '9, 10, 0, 0, 11, 12'),
	('numeric(4, -2)', '9000, 10000, 0, 0, 11000, 12000'),
	('numeric', '1e40, 10000000000000000000000000000000000000002, 0, 10000000000000000000000000000000000000006, 10000000000000000000000000000000000000008'),
	('float4', '0.1, 0.2, 30, 0.4, 0.5'),
	('fives', '100, 110, 0, 0, 0, 120, 130'),
	('date', '2025-01-01, 2025-01-02, 1970-01-01, 2025-01-06, 2025-01-07'),
	('timestamp(0)', '2025-01-01 08:00:00, 2025-01-01 08:00:04, 1970-01-01, 1970-01-01, 2025-01-01 08:00:08, 2025-01-01 08:00:12'),
	('time', '08:00, 08:10, 00:00, 08:30, 08:40'),
	('timetz', '08:00+01, 08:10+01, 23:00+01, 07:30+00, 07:40+00'),
	('interval', '1 day, 2 days, 90 days, 3 days, 4 days'),
	('interval day', '1 day, 2 days, 90 days, 4 days, 5 days'),
	('interval month', '1 mon, 2 mons, 90 mons, 4 mons, 5 mons')) v (type, ys);
SET datestyle = 'sql, dmy';
SELECT pg_temp.judged('2025-01-01, 2025-01-02, 1970-01-01, 2025-01-04, 2025-01-05', 'date');
RESET datestyle;
RESET intervalstyle;
RESET extra_float_digits;

-- It lies on the line along X, or else along the rows.  A tie in X is no fault.
CREATE TABLE reading (meter text, day int, label text, kwh int, note text, PRIMARY KEY (meter, label));
INSERT INTO reading VALUES ('a', 1, 'a', 100), ('a', 2, 'b', 110), ('a', 3, 'c', 1200), ('a', 12, 'd', 210), ('a', 12, 'e', 205),
	('b', 1, 'a', 9100), ('b', 2, 'b', 9110), ('b', 3, 'c', NULL), ('b', 4, 'd', 9120), ('b', 5, 'e', 2), ('b', 6, 'f', 12), ('b', 7, 'g', 22),
	('b', 8, 'h', 32), ('b', 9, 'i', 0), ('c', 1, 'a', 7);
SELECT * FROM eod_diagnose('reading', 'day', 'kwh', partition_by => 'meter');
SELECT mended FROM eod_diagnose('reading', 'day, label DESC', 'kwh', partition_by => 'meter') WHERE kind = 'stray';
SELECT * FROM eod_runs('reading', 'day', 'kwh', partition_by => 'meter');
SELECT meter, day, kwh, eod_kind(kwh) OVER w, eod_increase(kwh) OVER (w ROWS CURRENT ROW)
FROM reading WINDOW w AS (PARTITION BY meter ORDER BY day) ORDER BY meter, day, kwh;

-- A distance in X of more than 1,000 digits is not divided by, and the line follows the rows
CREATE TEMP TABLE far AS SELECT digits, x * repeat('1', digits)::numeric AS x, y
FROM (VALUES (1, 100), (2, 110), (3, 1200), (6, 150), (7, 160)) v (x, y), unnest('{1000,1100}'::int[]) digits;
SELECT group_values, mended FROM eod_diagnose('far', 'x', 'y', partition_by => 'digits');

-- A stretch may have 2,000 rows.  A longer one is taken for a new level.
SELECT length, count(*) FILTER (WHERE kind = 'stray') AS strays, count(*) FILTER (WHERE kind = 'reset') AS resets
FROM (SELECT length, eod_kind(CASE WHEN x BETWEEN 101 AND 100 + length THEN 0 ELSE 50000 + x END) OVER (PARTITION BY length ORDER BY x) AS kind
	FROM generate_series(2000, 2001) length, generate_series(1, 3000) x) s GROUP BY 1 ORDER BY 1;

-- Faults that are far apart, and a long stretch whose start is no fall
SELECT kind, count(*), min(x), max(x) FROM (SELECT x, eod_kind(CASE WHEN x IN (2, 20000, 29999) THEN 0
		WHEN x BETWEEN 10001 AND 12000 THEN 9000000 ELSE 50000 + x END) OVER (ORDER BY x) AS kind
	FROM generate_series(1, 30000) x) s WHERE kind IS NOT NULL GROUP BY kind, x / 5000 ORDER BY 3;

-- What has no steps is refused
SELECT count(*) FROM eod_diagnose('reading', 'day', 'note');
SELECT call, sqlstate_of('SELECT ' || call) FROM unnest(ARRAY[
	$$eod_runs('reading', 'day', 'kwh, day')$$, $$eod_runs('reading', 'day', 'note')$$,
	$$eod_kind(note) OVER (ORDER BY day) FROM reading$$, $$eod_increase(ROW(kwh)) OVER (ORDER BY day) FROM reading$$,
	$$eod_kind(kwh) OVER () FROM reading$$, $$eod_increase(kwh) OVER (PARTITION BY meter) FROM reading$$]) call;
DROP TABLE reading;
DROP DOMAIN fives;
