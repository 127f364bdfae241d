-- What always holds of the kinds, on seeded series from clean to pure noise.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.18);

-- Three long groups outgrow the judge's window.  Some rows share an X, and none both X and Y.
CREATE TABLE series WITH (parallel_workers = 1) AS
SELECT DISTINCT g, x, CASE WHEN random() >= faults THEN y
	ELSE (ARRAY[0, 0, y * 10, y / 10, y - 7, y + 15, -y, (random() * 1000)::int])[1 + floor(random() * 8)] END AS y
FROM (SELECT g, i - (random() < 0.05)::int AS x, faults,
		sum((random() * 12)::int * (random() < 0.8)::int) OVER (PARTITION BY g, i / period ORDER BY i)::int + base / (1 + i / period) AS y
	FROM (SELECT g, CASE WHEN g <= 3 THEN 12000 ELSE g % 40 END AS n, (ARRAY[0, 0.02, 0.2, 1])[1 + g % 4] AS faults,
			brute.pick('7', '20', '99999', '99999')::int AS period, brute.pick('0', '0', '5000')::int AS base
		FROM generate_series(1, 1200) g) groups, generate_series(1, n) i) s;
CREATE TABLE judged AS
SELECT g, x, y, row_number() OVER w AS place, lag(y) OVER w AS before, kind, step, mended::int,
	coalesce(kind, '') NOT IN ('stray', 'unsure') AS good,
	count(*) FILTER (WHERE kind IN ('reset', 'shift')) OVER w AS run
FROM series LEFT JOIN eod_diagnose('series', 'x', 'y', partition_by => 'g') ON ctid = row_ctid
WINDOW w AS (PARTITION BY g ORDER BY x, y);
CREATE TABLE good AS
SELECT *, lag(y) OVER w AS last, lag(place) OVER w AS last_place,
	CASE kind WHEN 'reset' THEN y ELSE y - lag(y) OVER w END AS increase
FROM judged WHERE good WINDOW w AS (PARTITION BY g ORDER BY place);
CREATE INDEX ON judged (g, place);
ANALYZE judged, good;
SELECT kind, count(*) > 100 AS many FROM judged GROUP BY 1 ORDER BY 1;

CREATE TEMP TABLE trial (what text, correct boolean);
INSERT INTO trial SELECT 'no fall, no kinds', count(kind) = 0 FROM judged GROUP BY g HAVING bool_and(y >= before);
INSERT INTO trial SELECT 'only resets and shifts fall', (y < last) = (kind IS NOT NULL) FROM good WHERE last IS NOT NULL;
INSERT INTO trial SELECT 'a mended run never falls', value >= coalesce(lag(value) OVER (PARTITION BY g, run ORDER BY place), value)
FROM (SELECT *, CASE kind WHEN 'stray' THEN mended ELSE y END AS value FROM judged WHERE kind IS DISTINCT FROM 'unsure') s;
INSERT INTO trial SELECT 'no stretch could be put back', EXISTS (SELECT FROM judged j
	WHERE j.g = good.g AND j.place > last_place AND j.place <= good.place - (good.kind IS NOT NULL)::int AND j.y < j.before)
FROM good WHERE place > last_place + 1;
INSERT INTO trial SELECT 'strays only between good rows', place BETWEEN first AND last
FROM judged JOIN (SELECT g, min(place) AS first, max(place) AS last FROM good GROUP BY g) ends USING (g) WHERE kind = 'stray';
INSERT INTO trial SELECT 'the step', step IS NOT DISTINCT FROM y - (SELECT y FROM judged b
	WHERE b.g = j.g AND b.place < j.place AND b.good ORDER BY place DESC LIMIT 1) FROM judged j WHERE kind IS NOT NULL;

-- The window functions agree, in another order, at other distances, and in other units
INSERT INTO trial SELECT 'eod_kind', bool_and(found IS NOT DISTINCT FROM kind)
FROM (SELECT g, kind, eod_kind(y) OVER (PARTITION BY g ORDER BY x::bigint * x * sign(x)) AS found FROM (TABLE judged ORDER BY random()) s) s GROUP BY g;
INSERT INTO trial SELECT 'another unit', bool_and(found IS NOT DISTINCT FROM array_fill(kind, '{4}'))
FROM (SELECT g, kind, ARRAY[eod_kind(y * 1000::bigint) OVER w, eod_kind(y * 0.001) OVER w, eod_kind(y / 1000::float8) OVER w,
		eod_kind(y * 1000000000000000000000000000000000000001) OVER w] AS found
	FROM judged WINDOW w AS (PARTITION BY g ORDER BY x)) s GROUP BY g;
INSERT INTO trial SELECT 'eod_increase', bool_and(found IS NOT DISTINCT FROM increase AND wide IS NOT DISTINCT FROM increase * (1e40 + 1))
FROM (SELECT g, place, eod_increase(y) OVER w AS found, eod_increase(y * (1e40 + 1)) OVER w AS wide
	FROM judged WINDOW w AS (PARTITION BY g ORDER BY x)) s LEFT JOIN good USING (g, place) GROUP BY g;

CREATE VIEW runs AS
SELECT g, min(kind) FILTER (WHERE good), min(ARRAY[x, y]) AS first, max(ARRAY[x, y]) AS last, count(*) FILTER (WHERE good) AS good_rows,
	count(*) FILTER (WHERE NOT good) AS bad_rows, max(y) FILTER (WHERE good) - min(y) FILTER (WHERE good) AS rise, coalesce(sum(increase), 0) AS increase
FROM judged LEFT JOIN (SELECT g, place, increase FROM good) i USING (g, place) GROUP BY g, run ORDER BY g, run;
CREATE VIEW found_runs AS
SELECT (group_values -> 'g')::int, starts_with, ARRAY[first_row ->> 'x', first_row ->> 'y']::int[] AS first, ARRAY[last_row ->> 'x', last_row ->> 'y']::int[] AS last,
	good_rows, bad_rows, rise, increase FROM eod_runs('series', 'x', 'y', partition_by => 'g');
INSERT INTO trial SELECT 'eod_runs', ARRAY(SELECT r::text FROM runs r) = ARRAY(SELECT r::text FROM found_runs r);

-- Memory, workers and the other groups change nothing
CREATE VIEW odd AS SELECT * FROM series WHERE g % 2 = 1;
SET maintenance_work_mem = '1MB';
INSERT INTO trial SELECT 'little memory', ARRAY(SELECT r::text FROM runs r) = ARRAY(SELECT r::text FROM found_runs r);
INSERT INTO trial SELECT 'fewer groups', ARRAY(SELECT (kind, step, mended)::text FROM eod_diagnose('odd', 'x', 'y', partition_by => 'g'))
	= ARRAY(SELECT (kind, step, mended)::text FROM judged WHERE kind IS NOT NULL AND g % 2 = 1 ORDER BY g, place);
INSERT INTO trial SELECT 'one long partition', sum(gain) = 59999 * 0.5 AND count(kind) = 60
FROM (SELECT eod_increase(y) OVER w AS gain, eod_kind(y) OVER w AS kind
	FROM (SELECT x, CASE WHEN x % 1000 = 500 THEN 0 ELSE 1e35 + x * 0.5 END AS y FROM generate_series(1, 60000) x) s WINDOW w AS (ORDER BY x)) s;

SELECT what, count(*) > 0 AS tried, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong FROM trial GROUP BY 1 ORDER BY 1;
DROP TABLE series, judged, good CASCADE;
