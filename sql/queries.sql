-- The aggregates and the window function, in the places where a query can have them.
\pset format unaligned
\pset tuples_only on
CREATE TABLE usage (meter text, day int, kwh int, source text);
INSERT INTO usage VALUES ('a', 1, 10, 'web'), ('a', 2, 99, 'fax'), ('a', 3, 30, 'web'), ('a', 4, 40, 'web'),
	('b', 1, 5, 'web'), ('b', 2, NULL, 'web'), ('b', 3, 5, 'web'), ('b', NULL, 0, 'web');

-- Several in one query, with FILTER and grouping sets
SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh),
	eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh) FILTER (WHERE source = 'web'),
	eod_holds_agg('<') WITHIN GROUP (ORDER BY day, kwh) FILTER (WHERE source = 'web'),
	eod_measure_agg() WITHIN GROUP (ORDER BY day, kwh)
FROM usage GROUP BY ROLLUP (meter) ORDER BY meter;
SELECT meter, day, eod_is_outlier(kwh) OVER w, eod_is_outlier(-kwh, '<') OVER (w ROWS CURRENT ROW), sum(kwh) OVER w
FROM usage WHERE day IS NOT NULL WINDOW w AS (PARTITION BY meter ORDER BY day) ORDER BY meter, day;

-- No rows, only NULLs, and an op that is text
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh), eod_measure_agg() WITHIN GROUP (ORDER BY day, kwh) FROM usage WHERE false;
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY day, NULL::int), eod_measure_agg() WITHIN GROUP (ORDER BY day, NULL::int) FROM usage;
SELECT op, eod_holds_agg(op) WITHIN GROUP (ORDER BY day, kwh) FROM usage, unnest('{<=,<,~,=}'::text[]) op WHERE meter = 'b' GROUP BY op ORDER BY op;

-- DESC, COLLATE, USING, and one expression on both sides
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x DESC, y DESC), eod_holds_agg() WITHIN GROUP (ORDER BY x, y USING >),
	eod_holds_agg() WITHIN GROUP (ORDER BY x, name COLLATE "C"), eod_holds_agg() WITHIN GROUP (ORDER BY x, name USING ~<~),
	eod_holds_agg() WITHIN GROUP (ORDER BY x, name USING ~>~), eod_holds_agg() WITHIN GROUP (ORDER BY x, x DESC)
FROM (VALUES (1, 5, 'B'), (2, 6, 'a')) v (x, y, name);

-- Under *< numerics that are equal differ by their scale
SELECT eod_holds_agg('=') WITHIN GROUP (ORDER BY 0 + 0, ROW(n)), eod_holds_agg('=') WITHIN GROUP (ORDER BY 0 + 0, ROW(n) USING *<)
FROM unnest('{1.0,1.00}'::numeric[]) n;

-- ROW() makes a list, in which a NULL leaves the row out; a composite of a named type is one value
CREATE TYPE pair AS (a int, b int);
SELECT eod_measure_agg() WITHIN GROUP (ORDER BY x, ROW(a, b)), eod_measure_agg() WITHIN GROUP (ORDER BY x, ROW(a, b)::pair)
FROM (VALUES (1, 1, NULL), (2, 1, 1), (3, 1, 2)) v (x, a, b);
SELECT x, eod_is_outlier(ROW(a, b)) OVER (ORDER BY x) FROM (VALUES (1, 1, NULL), (2, 1, 1), (3, 1, 2), (4, 0, 9)) v (x, a, b);

-- Is the heap in the order of a column?
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY ctid, meter), eod_holds_agg() WITHIN GROUP (ORDER BY ctid, day) FROM usage;

-- Rescanned for each outer row, also after a LIMIT has stopped it
SELECT n, holds, first FROM generate_series(1, 4) n,
	LATERAL (SELECT eod_holds_agg() WITHIN GROUP (ORDER BY day, kwh) AS holds FROM usage WHERE meter = 'a' AND day >= n) a,
	LATERAL (SELECT eod_is_outlier(kwh) OVER (ORDER BY day) AS first FROM usage WHERE meter = 'a' AND day >= n LIMIT 1) w;

-- Bad input
SELECT eod_is_outlier(kwh) OVER (PARTITION BY meter) FROM usage;
SELECT call, sqlstate_of(format('SELECT %s FROM usage', call)) FROM unnest(ARRAY[
	'eod_holds_agg() WITHIN GROUP (ORDER BY day, to_json(kwh))', 'eod_holds_agg() WITHIN GROUP (ORDER BY day, ROW(to_json(kwh)))',
	'eod_is_outlier(to_json(kwh)) OVER (ORDER BY day)', 'eod_holds_agg() WITHIN GROUP (ORDER BY day, ROW())',
	'eod_holds_agg(NULL) WITHIN GROUP (ORDER BY day, kwh)', 'eod_is_outlier(kwh, NULL) OVER (ORDER BY day)',
	$$eod_measure_agg('>') WITHIN GROUP (ORDER BY day, kwh)$$, 'eod_holds_agg() WITHIN GROUP (ORDER BY day)',
	'eod_holds_agg() WITHIN GROUP (ORDER BY day, CASE day WHEN 1 THEN ROW(kwh) ELSE ROW(meter) END)',
	'eod_holds_agg() WITHIN GROUP (ORDER BY day, CASE day WHEN 1 THEN ROW(kwh) ELSE ROW(kwh, kwh) END)',
	'eod_holds_agg() WITHIN GROUP (ORDER BY day, CASE day WHEN 1 THEN ROW(meter::text) ELSE ROW(meter::text COLLATE "C") END)']) call;

-- They spill, with the same answers.  In every 1,000 rows, one is too low.
CREATE TABLE bulk AS SELECT i % 2 AS g, i AS x, CASE WHEN i % 1000 = 0 THEN -i ELSE i END AS y, lpad(i::text, 9, '0') AS name
FROM generate_series(1, 120000) i ORDER BY md5(i::text);
CREATE VIEW pg_temp.leftovers AS
SELECT (SELECT count(*) FROM pg_ls_tmpdir() WHERE name LIKE 'pgsql_tmp' || pg_backend_pid() || '.%') AS files,
	(SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'eod') AS jobs;
SET maintenance_work_mem = '1MB';
SELECT g, eod_holds_agg() WITHIN GROUP (ORDER BY name, x), (eod_measure_agg() WITHIN GROUP (ORDER BY x, y)).outliers FROM bulk GROUP BY ROLLUP (g) ORDER BY g;
SELECT count(*) FILTER (WHERE outlier), bool_and(outlier = (x % 1000 = 0)) FROM (SELECT x, eod_is_outlier(y) OVER (ORDER BY name) AS outlier FROM bulk) s;
SET work_mem = '256MB';
SET temp_file_limit = '100kB';
SELECT sqlstate_of('SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, y) FROM bulk'), sqlstate_of('SELECT eod_is_outlier(y) OVER (ORDER BY x) FROM bulk');
RESET temp_file_limit;

-- Nothing is left after an error, an early end, a rescan or a cursor
SELECT sqlstate_of('SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, 1 / (x - 119999)) FROM (TABLE bulk ORDER BY x) s');
TABLE pg_temp.leftovers;
BEGIN;
SELECT count(first) FROM generate_series(1, 3) n, LATERAL (SELECT eod_is_outlier(-x) OVER (ORDER BY x) AS first FROM bulk WHERE x > n LIMIT 1) w;
TABLE pg_temp.leftovers;
DECLARE groups CURSOR FOR SELECT g, eod_holds_agg() WITHIN GROUP (ORDER BY x, y) FROM bulk GROUP BY ROLLUP (g);
DECLARE marks SCROLL CURSOR FOR SELECT x, eod_is_outlier(-x) OVER (ORDER BY x) FROM bulk;
FETCH groups;
FETCH 2 FROM marks;
FETCH FIRST FROM marks;
SELECT files > 0, jobs > 0 FROM pg_temp.leftovers;
CLOSE groups;
CLOSE marks;
TABLE pg_temp.leftovers;
COMMIT;
DROP TABLE usage, bulk;
DROP TYPE pair;

-- Names in quotes, as the other functions take them, are constants here
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY 'x', 'y') FROM (VALUES (1, 2), (2, 1)) v (x, y);
SELECT sqlstate_of($$SELECT eod_measure_agg('<') WITHIN GROUP (ORDER BY 'x', 'y') WHERE false$$);
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY unit, y) FROM (SELECT 'kWh' AS unit, y FROM generate_series(1, 2) y) v;
SELECT eod_is_outlier(y, '~') OVER (ORDER BY 'x') FROM (VALUES (1, 2), (2, 1)) v (x, y);
SELECT eod_is_outlier(y, '<') OVER (ORDER BY unit, y) FROM (SELECT 'kWh' AS unit, y FROM generate_series(1, 2) y) v;

-- An aggregate leaves out a row with a NULL, wherever its ORDER BY would put it
SELECT eod_holds_agg() WITHIN GROUP (ORDER BY x, y NULLS FIRST) AS left_out,
	eod_holds_agg() WITHIN GROUP (ORDER BY x, coalesce(y, '-infinity')) AS placed
FROM (VALUES (1, 10.0), (2, NULL), (3, 30.0)) v (x, y);
