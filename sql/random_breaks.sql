-- eod_breaks, eod_groups and eod_profile against plain SQL written from their definitions.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.6);
CREATE TEMP TABLE trial (what text, correct boolean, faulty boolean);

-- Each break as (violation, group, the compared values of both rows).
CREATE FUNCTION pg_temp.breaks_by_lag(q brute.question) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH r AS MATERIALIZED (SELECT *, row_number() OVER (ORDER BY %s) AS place
			FROM brute.plain JOIN brute.rows USING (id) WHERE NOT nulls && $1)
		SELECT concat_ws(' ', kind, %s, s.data - $3, t.data - $3)
		FROM r s JOIN r t ON t.place = s.place + 1, LATERAL (SELECT %s AS p, %s AS x, %s AS y) o,
			LATERAL (SELECT CASE WHEN o.x * o.y < 0 THEN 'swap' WHEN o.x = 0 AND o.y <> 0 THEN 'split'
				WHEN o.x <> 0 AND o.y = 0 THEN 'merge' END AS kind) k
		WHERE o.p = 0 AND kind = ANY (CASE $2 WHEN '<=' THEN '{swap,split}' WHEN '<' THEN '{swap,merge}'
			WHEN '~' THEN '{swap}' ELSE '{split}' END::text[])
		ORDER BY t.place $q$,
		array_to_string(q.partition_by || q.lhs || q.rhs || '{id}', ', '),
		CASE WHEN q.partition_by = '{}' THEN $j$'{}'$j$ ELSE $j$jsonb_build_object('p', t.p)$j$ END,
		brute.sign(q.partition_by), brute.sign(q.lhs), brute.sign(q.rhs))
	USING brute.e(q), q.op, pg_temp.not_compared(q);
END $$;

CREATE FUNCTION pg_temp.not_compared(q brute.question) RETURNS text[] LANGUAGE sql
RETURN ARRAY(SELECT unnest('{id,a,p,x1,b,x2,y1,c,y2,d}'::text[]) EXCEPT SELECT split_part(unnest(q.partition_by || q.lhs || q.rhs), ' ', 1));

DO $$
DECLARE
	q brute.question;
	expected text[];
BEGIN
	FOR i IN 1..300 LOOP
		PERFORM brute.fill(i % 30);
		UPDATE brute.plain SET y1 = trim_scale(y1);
		UPDATE brute.parted SET y1 = trim_scale(y1);
		q := brute.ask();
		expected := ARRAY(SELECT pg_temp.breaks_by_lag(q));
		INSERT INTO trial VALUES ('eod_breaks', expected = ARRAY(SELECT concat_ws(' ', violation, group_values, previous_row - 'id', this_row - 'id')
			FROM eod_breaks(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op)), expected <> '{}');

		-- A group is what eod_measure says of its rows alone.
		CREATE TEMP VIEW group0 AS SELECT * FROM brute.plain WHERE p = 0;
		CREATE TEMP VIEW group1 AS SELECT * FROM brute.plain WHERE p = 1;
		CREATE TEMP VIEW no_group AS SELECT * FROM brute.plain WHERE p IS NULL;
		INSERT INTO trial VALUES ('eod_groups',
			ARRAY(SELECT g::text FROM eod_groups(q.relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op) g)
			= ARRAY(SELECT (name, outliers = 0, rows_checked, (SELECT count(*) FROM unnest(expected) line WHERE substr(line, strpos(line, ' ')) ^@ (' ' || name)),
					outliers, error)::text
				FROM (VALUES ('{}', 'brute.plain'), ('{"p": 0}', 'group0'), ('{"p": 1}', 'group1'), ('{"p": null}', 'no_group')) v (name, part),
					eod_measure(part, q.lhs, q.rhs, q.embedding, NULL, q.op)
				WHERE (name = '{}') = (q.partition_by = '{}') AND (part <> 'no_group' OR q.partition_by[1] ~ 'NULLS') AND rows_checked > 0
				ORDER BY outliers DESC, name), expected <> '{}');
		DROP VIEW group0, group1, no_group;
	END LOOP;
END $$;

-- Bounds, for each type with each direction
CREATE FUNCTION pg_temp.try_bounds(type text, value text, bounds text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	low int;
	high int;
	direction text;
	op text;
	expected int[];
BEGIN
	EXECUTE format('CREATE TEMP TABLE walk AS SELECT i AS id, i * 9 / 10 AS x, (%s)::%s AS y
		FROM (SELECT i, sum(floor(random() * 7) - 3) OVER (ORDER BY i)::int AS n FROM generate_series(1, 150) i) s', value, type);
	FOR i IN 1..24 LOOP
		low := floor(random() * 5);
		high := nullif(low + floor(random() * (6 - low)), 5);
		low := CASE WHEN high IS NOT NULL AND high > 0 OR low > 0 THEN nullif(low, 0) ELSE 1 END;
		high := nullif(high, 0);
		direction := brute.pick('', ' DESC');
		op := brute.pick('<=', '<', '~');
		EXECUTE format($q$SELECT ARRAY(SELECT id FROM (SELECT id, x, y, lag(x) OVER w AS px, lag(y) OVER w AS py
				FROM walk WINDOW w AS (ORDER BY x, y %1$s, id)) s
			WHERE CASE WHEN x = px THEN y <> py AND %2$L = '<='
				ELSE coalesce(y %3$s py %5$s (%6$s), y %3$s py OR y = py AND %2$L = '<') OR y %4$s py %5$s (%7$s) END ORDER BY id)$q$,
			direction, op, CASE direction WHEN '' THEN '<' ELSE '>' END, CASE direction WHEN '' THEN '>' ELSE '<' END,
			CASE direction WHEN '' THEN '+' ELSE '-' END,
			coalesce(bounds[low], bounds[1] || ' * NULL::int'), coalesce(bounds[high], bounds[1] || ' * NULL::int')) INTO expected;
		EXECUTE format($q$INSERT INTO trial SELECT 'bounds', $1 = ARRAY(SELECT id FROM walk,
			eod_breaks('walk', 'x', %L, op => %L, min_step => %s, max_step => %s) WHERE ctid = row_ctid ORDER BY id), $1 <> '{}'$q$,
			'y' || direction, op, coalesce(bounds[low], 'NULL'), coalesce(bounds[high], 'NULL')) USING expected;
	END LOOP;
	DROP TABLE walk;
END $$;
SET timezone = 'America/New_York';
SELECT count(pg_temp.try_bounds(type, value, bounds)::text) FROM (VALUES
	('int', 'n', '{-2,-0.5,1,2.5}'::text[]), ('bigint', '9e18 + n', '{-2,0,1,2}'), ('numeric', 'n * 0.1', '{-0.2,0,0.1,0.25}'),
	('numeric', '1e50 + n', '{-2,0,1,2}'), ('float8', 'n * 0.25', '{-0.5,0,0.25,0.6}'),
	('date', $$date '2024-01-31' + n * 15$$, $${interval'-1 month',interval'0',interval'29 days',interval'1 month'}$$),
	('timestamp', $$date '2024-01-30' + n * interval '1 month'$$, $${interval'-2 month',interval'-1 s',interval'1 month',interval'61 days'}$$),
	('timestamptz', $$timestamptz '2024-03-10 12:00' + n * interval '12 h'$$, $${interval'-1 day',interval'0',interval'23 h',interval'1 day'}$$),
	('interval', $$n * interval '15 days'$$, $${interval'-1 month',interval'0',interval'1 day',interval'30 days'}$$)) v (type, value, bounds);
RESET timezone;

-- The profile is eod_measure in both directions.  With 1MB, the larger tables are cut into slices.
CREATE FUNCTION pg_temp.profile_by_loop(lhs text, p text, op text, min_strength float8) RETURNS SETOF text LANGUAGE sql AS $$
WITH c AS (SELECT * FROM unnest('{x1,x2,y1,y2}'::text[]) WITH ORDINALITY c (name, place)),
	pair AS MATERIALIZED (SELECT l.name AS l, l.place AS lp, r.name AS r, r.place AS rp, up.rows_checked, up.outliers AS up, down.outliers AS down
		FROM (SELECT * FROM c WHERE lhs IS NULL UNION ALL SELECT lhs, 0 WHERE lhs IS NOT NULL) l JOIN c r ON l.name !~ r.name,
			eod_measure('brute.plain', l.name, r.name, NULL, p, op) up, eod_measure('brute.plain', l.name, r.name || ' DESC', NULL, p, op) down)
SELECT (l, r || CASE WHEN down < up THEN ' DESC' ELSE '' END, rows_checked, least(up, down), strength, abs(up - down))::text
FROM pair, LATERAL (SELECT abs(up - down)::float8 / greatest(up, down, 1) AS strength) s
WHERE up <> down AND strength >= min_strength ORDER BY abs(up - down) DESC, lp, rp $$;
SET maintenance_work_mem = '1MB';
DO $$
DECLARE
	lhs text;
	p text;
	op text;
	least_strength float8;
	expected text[];
BEGIN
	FOR i IN 1..300 LOOP
		PERFORM brute.fill(CASE WHEN i % 25 = 0 THEN 4000 ELSE i % 25 END);
		UPDATE brute.plain SET p = id / 40 WHERE i % 50 = 0;
		UPDATE brute.plain SET y2 = -y2 WHERE i % 3 = 0;
		lhs := brute.pick(NULL, NULL, 'x1', 'x2 DESC', 'x1, y2 DESC');
		p := brute.pick(NULL, 'p');
		op := brute.pick('<=', '<', '~');
		least_strength := brute.pick('0', '0.5', '0.75', '0.9', '1');
		expected := ARRAY(SELECT pg_temp.profile_by_loop(lhs, p, op, least_strength));
		INSERT INTO trial VALUES ('eod_profile', expected = ARRAY(SELECT r::text
			FROM eod_profile(brute.pick('brute.plain', 'brute.viewed'), lhs, 'y2, x1, y1, x2', p, op, least_strength) r), expected <> '{}');
	END LOOP;
END $$;

SELECT what, count(*) >= 200 AS tried_200, count(*) FILTER (WHERE faulty) >= 100 AS with_rows_100,
	count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY what ORDER BY what;
TRUNCATE brute.plain, brute.parted;
