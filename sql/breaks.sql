-- eod_breaks and eod_groups on the questions that people ask.
\pset format unaligned
\pset tuples_only on
CREATE FUNCTION pg_temp.series(type text, VARIADIC ys text[]) RETURNS regclass LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
	DROP TABLE IF EXISTS series CASCADE;
	EXECUTE format('CREATE TABLE series AS SELECT x::int, y::%s FROM unnest($1) WITH ORDINALITY v (y, x)', type) USING ys;
	RETURN 'series'::text;
END $$;

-- On which day does the total fall?  The outliers are the two days before it.
SELECT pg_temp.series('int', VARIADIC '{10,20,30,40,25,26,27,28,50}');
SELECT * FROM eod_breaks('series', 'x', 'y');

-- The meter was replaced; what else is wrong?
SELECT pg_temp.series('int', VARIADIC '{9100,9110,9120,2,12,22,19,40}');
SELECT this_row, step, (this_row -> 'y')::int * 2 < (previous_row -> 'y')::int AS reset FROM eod_breaks('series', 'x', 'y');

-- Dips under 20 are noise
SELECT pg_temp.series('int', VARIADIC '{10,41,39,80,120,90,130}');
SELECT violation, this_row, step FROM eod_breaks('series', 'x', 'y', min_step => -20);

-- Is a number missing?  Backwards, the step still counts forwards.
SELECT pg_temp.series('int', VARIADIC '{1,2,3,6,7}');
SELECT violation, this_row, step FROM eod_breaks('series', 'y', 'y', max_step => 1);
SELECT violation, this_row, step FROM eod_breaks('series', 'y DESC', 'y DESC', max_step => 1);

-- A bound may have any type that one would write, also as a parameter
SELECT count(*) FROM eod_breaks('series', 'y', 'y', min_step => 0.5::real, max_step => 2.9::float8);
SELECT count(*) FROM eod_breaks('series', 'y', 'y', min_step => 1::smallint, max_step => 3::bigint);
PREPARE untyped AS SELECT count(*) FROM eod_breaks('series', 'y', 'y', max_step => $1);
EXECUTE untyped(2);
PREPARE as_text (text) AS SELECT count(*) FROM eod_breaks('series', 'y', 'y', max_step => $1);
EXECUTE as_text(' Infinity ');
SET IntervalStyle = sql_standard;
SELECT interval '-1 day +2 hours'::eod_step, '-1 2:00'::eod_step, 1e-7::float8::eod_step, eod_step_send('1 month');
RESET IntervalStyle;

-- A bound keeps what an interval would round, also when it is written out and read again
SELECT bound::eod_step, bound::eod_step::text::eod_step FROM unnest('{0.6 us, 1 day -0.0000006 s, 0.3 years, 1.5 years}'::text[]) bound;
SELECT pg_temp.series('time', '0:00', '0:00:00.000001');
SELECT step FROM eod_breaks('series', 'x', 'y', max_step => '0.0000006 seconds');

-- Steps are exact, at the ends of each type too
SET timezone = 'Europe/Berlin';
CREATE FUNCTION pg_temp.steps(type text, VARIADIC ys text[]) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	PERFORM pg_temp.series(type, VARIADIC ys);
	RETURN type || ': ' || (SELECT string_agg(coalesce(step::text, 'null'), ' ') FROM eod_breaks('series'::text, 'x', 'y'));
END $$;
CREATE DOMAIN pg_temp.count AS int2;
SELECT pg_temp.steps('bigint', '9223372036854775807', '-9223372036854775808')
UNION ALL SELECT pg_temp.steps('pg_temp.count', '32767', '-32768')
UNION ALL SELECT pg_temp.steps('float8', 'NaN', 'Infinity', '0.3', '0.1', '-1e20')
UNION ALL SELECT pg_temp.steps('real', '0.3', '0.1')
UNION ALL SELECT pg_temp.steps('numeric', '1.50', '-0.25', '-1234567890123456789012345678901234567890.25')
UNION ALL SELECT pg_temp.steps('date', 'infinity', '2024-03-01', '2024-02-01')
UNION ALL SELECT pg_temp.steps('time', '24:00', '23:59:59.999999')
UNION ALL SELECT pg_temp.steps('timetz', '12:00+00', '12:00+01')
UNION ALL SELECT pg_temp.steps('timestamptz', '2024-03-31 12:00', '2024-03-30 12:00', '-infinity')
UNION ALL SELECT pg_temp.steps('interval', '1 month', '29 days', '0')
UNION ALL SELECT pg_temp.steps('text', 'b', 'a');

-- Months are calendar months, a day has 23 hours when the clocks change, and nothing overflows
SELECT pg_temp.series('date', VARIADIC '{2024-01-31,2024-02-29,2024-03-29,2024-04-30,5874897-12-01,5874897-12-31}');
SELECT this_row, step FROM eod_breaks('series', 'x', 'y', min_step => '1 month', max_step => '1 month');
SELECT count(*) FROM eod_breaks('series', 'x', 'y', max_step => '178000000 years');
SELECT this_row FROM eod_breaks('series', 'x', 'y', min_step => 30);
SELECT pg_temp.series('timestamptz', '2024-03-30 12:00', '2024-03-31 12:00', '294276-12-01', '294276-12-31');
SELECT this_row -> 'x' FROM eod_breaks('series', 'x', 'y', min_step => interval '1 day', max_step => '1 month');
SELECT this_row -> 'x' FROM eod_breaks('series', 'x', 'y', min_step => '24 hours');
RESET timezone;

-- Bounds that make no sense
CREATE TABLE typed (x int, n int, d date, t text);
SELECT eod_breaks('typed', 'x', 't', max_step => 1);
SELECT call, sqlstate_of(format('SELECT eod_breaks(''typed'', ''x'', %s)', call)) FROM unnest(ARRAY[
	$$'n, d', max_step => 1$$, $$'n', op => '=', min_step => 0$$, $$'n', min_step => 2, max_step => 1$$,
	$$'d', min_step => '1 month', max_step => 27$$, $$'n', max_step => '1 day'$$, $$'n', max_step => 'NaN'$$,
	$$'d', max_step => 'soon'$$, $$'n, d', min_step => NULL$$]) call;

-- Groups: the most outliers first, then in their own order
CREATE TABLE meters (site text, meter int, day int, kwh int);
INSERT INTO meters VALUES ('b', 1, 1, 5), ('b', 1, 2, 6), ('a', 2, 1, 9), ('a', 1, 1, 7), ('a', 1, 2, NULL), ('c', 1, 1, NULL),
	('c', 2, 1, 3), ('c', 2, 2, 2), ('c', 2, 3, 1), ('c', 2, 4, 4);
SELECT * FROM eod_groups('meters', 'day', 'kwh', partition_by => 'site, meter DESC');
SELECT * FROM eod_groups('meters', 'day', 'kwh', op => '=');
SELECT count(*) FROM eod_groups('typed', 'x', 'n');
DROP TABLE series, typed, meters;
