-- The rules 'counter' and 'total', and eod_judge().  Each total here can be added up by hand.
\pset null -
CREATE TABLE counted (x int PRIMARY KEY, y numeric);

-- The total, and each row that has a kind or a mended value, as value:kind>mended.
CREATE FUNCTION pg_temp.judge(op text, ys numeric[], xs int[] DEFAULT NULL, OUT total numeric, OUT rows text, OUT holds boolean) LANGUAGE sql AS $$
	TRUNCATE counted;
	INSERT INTO counted SELECT coalesce(xs[n], n), y FROM unnest(ys) WITH ORDINALITY u (y, n);
	SELECT sum(increase), string_agg(concat(y, ':' || kind, '>' || mended), ' ' ORDER BY x) FILTER (WHERE kind IS NOT NULL OR mended IS NOT NULL),
		eod_holds('counted', 'x', 'y', op => coalesce(op, '~'))
	FROM (SELECT x, y, (eod_judge(y, op, x) OVER (ORDER BY x)).* FROM counted) s $$;

-- Without a rule, rows that should not be overwritten are no strays: they count down, would bridge a jump, or count on.
SELECT j.* FROM (VALUES ('{90,80,70,60,50}'), ('{400,410,420,430,300,8000000,8000010,8000020}'), ('{4100,4110,4120,4130,3200,3210,3220,3230,5,15,25,35}'),
	('{4100,4110,4120,4130,3200,3210,5,15,25,35}'), ('{100,110,120,NULL,9000000,9000010}'), ('{10,20,NULL,NULL,50}')) v (ys), pg_temp.judge(NULL, ys::numeric[]) j;

SELECT what, j.* FROM (VALUES
	('a used meter', 'counter', '{100,110,120,130,9000000,9000010,9000020,9000030}', NULL),
	('one that has counted less', 'counter', '{500000,500010,500020,500030,60000,60010,60020,60030}', NULL),
	('a dropout, and a jump', 'counter', '{500,510,520,0,540,550,9000000,9000010,9000020,9000030}', NULL),
	('a stray just before a jump', 'counter', '{400,410,420,430,300,8000000,8000010,8000020}', NULL),
	('it counts down', 'counter', '{9000,8990,8980,8970,8960,8950,8940,8930,8920,8910}', NULL),
	('the same with a typo', 'counter', '{9000,8990,8980,8970,896,8950,8940,8930,8920,8910}', NULL),
	('a jump, and a reset', 'counter', '{4100,4110,4120,4130,3200,3210,3220,3230,5,15,25,35}', NULL),
	('another meter for a while', 'counter', '{100,110,120,130,5000,5010,5020,170,180,190}', NULL),
	('a reset in a silence', 'counter', '{700,710,720,730,740,300,310,320,330}', '{1,2,3,4,5,35,36,37,38}'),
	('no time for that reset', 'counter', '{700,710,720,730,740,300,310,320,330}', NULL),
	('a long silence', 'counter', '{100,110,120,130,100130,100140,100150}', '{1,2,3,4,10004,10005,10006}'),
	('a burst', 'counter', '{100,110,120,130,400,410,420,430}', NULL),
	('more than the bound', 'counter <= 50', '{100,110,120,130,400,410,420,430}', NULL),
	('just the bound', 'counter <= 270', '{100,110,120,130,400,410,420,430}', NULL),
	('time for it', 'counter <= 50 PER 1', '{100,110,120,130,400,410,420,430}', '{1,2,3,4,10,11,12,13}'),
	('a last row that leaps', 'counter', '{100,110,120,9000000}', NULL),
	('a reset', 'counter', '{500,510,520,530,4,14,24}', NULL),
	('a wrap', 'counter MODULO 65536', '{60000,62000,64000,464,2464,4464}', NULL),
	('a reset, far from the modulus', 'counter MODULO 65536', '{26000,28000,30000,5,2005,4005}', NULL),
	('mends across a wrap', 'counter MODULO 65536', '{58000,60000,62000,NULL,NULL,2464,4464}', NULL),
	('the same with a sign', 'counter MODULO 256', '{100,110,120,NULL,-116,-106}', NULL),
	('the same downward', 'counter MODULO 1000', '{50,40,30,20,10,NULL,NULL,980,970,960}', NULL),
	('most steps wrap', 'counter <= 220 MODULO 256', '{0,200,144,88,32}', NULL),
	('NULLs at the ends, and at a reset', 'counter', '{NULL,500,510,NULL,530,NULL,4,14,24,NULL}', NULL),
	('values that are not finite', 'counter', '{100,110,NaN,130,Infinity,150}', NULL),
	('long dropouts do not pass for use', 'counter', '{500,510,0,0,540,550,0,0,580,590,600,0,0,630,640,90000,90010,90020}', NULL),
	('a reset, and a jump near the end', 'counter', '{9100,9110,9120,9130,4,14,24,730000,730010}', NULL),
	('a stray, and a jump near the end', 'counter', '{100,110,120,130,0,90000,90010}', NULL),
	('a meter that drips', 'counter', '{1000,1001,1002,1003,1004,2504,2505,2506,2507,4007,4008,4009,5500,5501}', NULL),
	('showers, or spikes', 'counter', '{0,0,0,5,0,0,0,7,0,0}', NULL),
	('time for a new day', 'counter', '{100,110,120,130,105,115,135,145}', '{1,2,3,4,500,501,502,503}'),
	('a revision', 'total', '{3,5,9,2,2,3,5,6}', NULL),
	('a backlog, and a typo', 'total', '{10,20,30,900000,900010,90002,900030}', NULL)
) v (what, op, ys, xs), pg_temp.judge(op, ys::numeric[], xs::int[]) j;

-- A reading that was not renewed for long catches up, and every third row of another is garbage.
SELECT total, rows FROM pg_temp.judge('counter', ARRAY(SELECT CASE WHEN i BETWEEN 20 AND 3000 THEN 20 ELSE i END FROM generate_series(1, 3020) i));
SELECT total, regexp_count(rows, 'stray') AS strays, rows ~ 'unsure$' AS last_is_unsure
FROM pg_temp.judge('counter', ARRAY(SELECT CASE WHEN i >= 21 AND i % 3 = 0 THEN 281474976710655 ELSE 5200 + i * 0.1 END FROM generate_series(1, 60) i));

-- The end of a dropout that is too long for strays is a jump, and no gain.
SELECT * FROM pg_temp.judge('counter', ARRAY(SELECT CASE WHEN i BETWEEN 101 AND 2200 THEN 0 ELSE 1000000 + i END FROM generate_series(1, 2300) i));

-- The breaks are strays, jumps and backward groups.  A reset is none.
CREATE TABLE meter (name text, at timestamp, kwh int, PRIMARY KEY (name, at));
INSERT INTO meter SELECT name, timestamp '2025-01-01' + n * interval '1 hour', y
FROM (VALUES ('down', '{90,80,70,60}'::int[]), ('reset', '{500,510,520,4,14,24}'), ('worn', '{500,510,0,0,540,550,9000000,9000010}')) v (name, ys),
	unnest(ys) WITH ORDINALITY u (y, n);
\set question '''meter'', ''at'', ''kwh'', partition_by => ''name'''
SELECT violation, this_row ->> 'name' AS name, previous_row -> 'kwh' AS previous, this_row -> 'kwh' AS this, step FROM eod_breaks(:question, op => 'counter');
SELECT group_values, starts_with, good_rows, bad_rows, rise, increase FROM eod_runs(:question, op => 'counter');
SELECT group_values, holds, breaks, outliers FROM eod_groups(:question, op => 'Counter <= 20 per hour');
SELECT name, count(*) FILTER (WHERE is_break) AS breaks
FROM (SELECT name, eod_is_break(kwh, 'counter') OVER (PARTITION BY name ORDER BY at) AS is_break FROM meter) s GROUP BY name ORDER BY name;
SELECT eod_assert(:question, embedding => $$name = 'reset'$$, op => 'counter');
SELECT eod_assert(:question, op => 'counter');
SELECT eod_assert(:question, embedding => $$name = 'worn'$$, op => 'counter');
SELECT eod_assert(:question, embedding => $$name = 'worn', kwh > 0$$, op => 'counter');
SELECT eod_holds('meter', 'at', 'kwh DESC', $$name = 'down'$$, op => 'counter');
SELECT status, breaks FROM eod_check(:question, op => 'counter', new_rows => $$at > '2025-01-01 06:00'$$);

-- A mended value has the column's type, and follows x.  A row without an x has no judgement.
SELECT x, y, eod_judge(y::numeric(5, 2), 'total', x) OVER (ORDER BY n)
FROM (VALUES (1, 1, 1), (2, 2, NULL), (3, NULL, 5), (4, 4, 2), (5, 5, 3)) v (n, x, y);
SELECT x, eod_judge(y, 'counter', x) OVER (ORDER BY x) FROM (VALUES ('a', 1), ('b', NULL), ('z', 5), (NULL, 9)) v (x, y);
SELECT day, eod_judge(day) OVER (ORDER BY n) FROM (VALUES (1, date '2025-01-01'), (2, NULL), (3, '2025-01-05')) v (n, day);

-- What these rules cannot be
\set SHOW_CONTEXT never
SELECT op, message FROM unnest(ARRAY['counter >= 5', 'counter <= 0', 'counter <= 1 hour', 'counter <= 5 PER 1', 'counter PER 1 hour', 'counter MODULO 0',
	'counter FROM 1', 'total <= 5', 'a counter']) op, eod_check(:question, op => op);
SELECT message FROM unnest(ARRAY['at', 'name', 'kwh, kwh']) rhs, eod_check('meter', 'at', rhs, op => 'total');
SELECT call, sqlstate_of('SELECT ' || call) FROM unnest(ARRAY[$$eod_validate('meter', 'at', 'kwh', op => 'counter')$$,
	$$eod_outliers('meter', 'at', 'kwh', op => 'total')$$, $$eod_causes('meter', 'at', 'kwh', op => 'counter')$$,
	$$eod_breaks('meter', 'at', 'kwh', op => 'counter', max_step => 1)$$, $$eod_add_constraint('meter', 'at', 'kwh', op => 'counter <= 5 PER 1 hour')$$,
	$$eod_judge(kwh, '<=') OVER (ORDER BY at) FROM meter$$, $$eod_judge(kwh, 'counter <= 5 PER 1 hour') OVER (ORDER BY at) FROM meter$$,
	$$eod_judge(kwh, 'counter', ROW(at, 1)) OVER (ORDER BY at) FROM meter$$, $$eod_judge(name) OVER (ORDER BY at) FROM meter$$]) call;
DROP TABLE counted, meter;
