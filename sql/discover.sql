-- eod_discover, by example and against a loop over eod_validate.
CREATE TABLE trip (id int, "Day" int, hour int, fare numeric, rest int, doc json, site text, fixed int);
INSERT INTO trip SELECT i, i / 4, i % 4, CASE WHEN i = 5 THEN 0 ELSE i * 1.5 END, 100 - i / 2,
	CASE WHEN i <> 5 THEN '{}'::json END, CASE WHEN i < 4 THEN 'a' ELSE 'B' END, 7
FROM generate_series(0, 9) i;
SELECT * FROM eod_discover('trip', 'id, "Day", fare, rest, fixed');
SELECT * FROM eod_discover('trip', 'id, "Day", hour', max_lhs => 2);
SELECT * FROM eod_discover('trip', 'id, site COLLATE "POSIX"');
SELECT * FROM eod_discover('trip', 'id, hour', partition_by => 'Day', op => '~');
SELECT * FROM eod_discover('trip', 'id, "Day", fixed', partition_by => 'site');
SELECT count(*) FILTER (WHERE 'doc' IN (lhs, rhs)) AS compared, count(*) FILTER (WHERE added = '{doc}') > 0 AS added
FROM eod_discover('trip');
SELECT (SELECT count(*) FROM eod_discover('trip', 'id')) AS one_column,
	(SELECT count(*) FROM eod_discover('trip', '')) AS none,
	(SELECT count(*) FROM eod_discover('trip', 'id, fare', min_coverage => 0.9)) AS just_enough,
	(SELECT count(*) FROM eod_discover('trip', 'id, fare', min_coverage => 0.91)) AS too_much;

SELECT call, sqlstate_of('SELECT eod_discover(' || call || ')') FROM unnest(ARRAY[$$'trip', 'id, doc'$$, 'NULL',
	$$'trip', 'nope'$$, $$'trip', op => '>'$$, $$'trip', max_lhs => 0$$, $$'trip', max_lhs => NULL$$,
	$$'trip', min_coverage => 2$$, $$'trip', 'id, hour', max_lhs => 2147483647$$]) call;
SELECT eod_discover('pg_class', max_lhs => 3, columns => ARRAY(SELECT attname FROM pg_attribute
	WHERE attrelid = 'pg_class'::regclass AND attnum BETWEEN 1 AND 25));
TRUNCATE trip;
SELECT count(*) FROM eod_discover('trip', min_coverage => 0);
DROP TABLE trip;

-- The four rules of the manual, applied to eod_validate's answers.
SET client_min_messages = error;
SET jit = off;
CREATE FUNCTION pg_temp.varies(list text[], embedding text[], p text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	varies boolean;
BEGIN
	EXECUTE format('SELECT EXISTS (SELECT FROM brute.plain WHERE num_nulls(%s) = 0 GROUP BY %s HAVING count(DISTINCT (%s)) > 1)',
		array_to_string(embedding, ','), coalesce(split_part(p, ' ', 1), '()'), replace(array_to_string(list, ','), ' DESC', '')) INTO varies;
	RETURN varies;
END $$;

CREATE FUNCTION pg_temp.by_loop(p text, op text, max_lhs int, min_coverage float8, candidates text[])
RETURNS SETOF text LANGUAGE sql AS $$
WITH item AS (SELECT name || direction AS item, place, direction
		FROM unnest('{x1,x2,y1,y2}'::text[]) WITH ORDINALITY c (name, place), unnest('{""," DESC"}'::text[]) direction
		WHERE direction = '' OR op <> '='),
	question AS (SELECT ARRAY[a.item] AS lhs, r.item AS rhs FROM item a, item r
			WHERE a.direction = '' AND a.place <> r.place AND (op <> '~' OR a.place < r.place)
		UNION ALL SELECT ARRAY[a.item, b.item], r.item FROM item a, item b, item r
			WHERE max_lhs = 2 AND a.direction = '' AND a.place <> b.place AND r.place NOT IN (a.place, b.place)
				AND (op <> '=' OR a.place < b.place)),
	found AS MATERIALIZED (SELECT lhs, rhs, added, rows_kept, rows_kept::float8 / rows_total AS coverage
		FROM question, eod_validate('brute.plain', lhs, rhs, NULL, p, op, candidates => candidates)
		WHERE CASE WHEN rows_kept::float8 / rows_total >= min_coverage
			THEN pg_temp.varies(lhs, embedding, p) AND pg_temp.varies(ARRAY[rhs], embedding, p) END)
SELECT (array_to_string(lhs, ', '), rhs, added, rows_kept, coverage)::text FROM found f
WHERE NOT EXISTS (SELECT FROM found WHERE cardinality(f.lhs) = 2 AND lhs = f.lhs[1:1] AND rhs = f.rhs
	AND rows_kept >= f.rows_kept) $$;

SELECT setseed(0.7);
CREATE TEMP TABLE trial (op text, correct boolean, found int);
DO $$
DECLARE
	q brute.question;
	max_lhs int;
	least_share float8;
	expected text[];
BEGIN
	FOR i IN 1..120 LOOP
		-- Some tables are larger than each of the two samples.
		PERFORM brute.fill(CASE WHEN i % 40 = 0 THEN 6000 WHEN i % 4 = 0 THEN 150 ELSE 4 + i % 20 END);
		UPDATE brute.plain SET d = NULL WHERE i % 3 > 0 AND y2 + 100 <> ascii(x2);
		q := brute.ask();
		max_lhs := brute.pick('1', '2');
		least_share := brute.pick('0', '0.2', '0.5');
		expected := ARRAY(SELECT pg_temp.by_loop(q.partition_by[1], q.op, max_lhs, least_share, q.candidates) ORDER BY 1);
		INSERT INTO trial SELECT q.op, coalesce(array_agg(line ORDER BY line), '{}') = expected
			AND count(*) FILTER (WHERE coverage > before) = 0, cardinality(expected)
		FROM (SELECT d::text AS line, coverage, lag(coverage) OVER () AS before
			FROM eod_discover(CASE WHEN i % 2 = 0 THEN 'brute.plain' ELSE 'brute.viewed' END,
				'y2, x1, x2, y1', q.partition_by, q.op, max_lhs, least_share, q.candidates) d) s;
	END LOOP;
END $$;
SELECT op, count(*) >= 20 AS tried_20, sum(found) >= 50 AS found_50, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY op ORDER BY op;
