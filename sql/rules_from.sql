-- FROM: where a numbering starts.
SET jit = off;
SET datestyle = iso;

-- Positions by list.  Without FROM only the third list fails, and with it the last three.
CREATE TEMP TABLE item (list, pos) AS VALUES (1, 1), (1, 2), (1, 3), (2, 4), (2, 5), (2, 6), (3, 1), (3, 2), (3, 2), (4, 7);
\set question '''item'', ''pos'', ''pos'', NULL, ''list'''
SELECT op, group_values FROM unnest('{step = 1, step = 1 FROM 1}'::text[]) op, eod_groups(:question, op) WHERE NOT holds;
SELECT violation, previous_row, this_row, step FROM eod_breaks(:question, 'step = 1 FROM 1');
SELECT starts_with, first_row, good_rows, rise FROM eod_runs(:question, 'step = 1 FROM 1');
SELECT eod_assert(:question, 'step = 1 FROM 1');
SELECT eod_explain(:question, 'step = 1 FROM 1');

-- One row is compared with the number, so only the last two calls warn that nothing was compared
SELECT eod_holds('item', 'pos', 'pos', 'list = 4', op => 'step = 1 FROM 7');
SELECT eod_explain('item', 'pos', 'pos', 'pos = 1', 'list', 'step = 1 FROM 1');
SELECT eod_explain('item', 'pos', 'pos', 'list = 4', op => 'step = 1 FROM 1');
SELECT eod_assert('item', 'pos DESC', 'pos DESC', 'list = 4', op => 'step = 1 FROM 1');
SELECT eod_holds('item', 'pos', 'pos', 'list = 4', op => 'step = 1');
SELECT eod_holds('item', 'pos', 'pos', 'list = 5', op => 'step = 1 FROM 1');

-- A new row that is alone in its group passes or fails.  A late first row makes a break of the old one only if that was none.
SELECT new_rows, op, status, rows_checked, jsonb_path_query_array(listed, '$[*].violation') AS violations
FROM (VALUES ('list = 4', 'step = 1'), ('list = 4', 'step = 1 FROM 7'), ('list = 4', 'step = 1 FROM 1'), ('list = 5', 'step = 1 FROM 1'),
	('pos = 6', 'step = 1 FROM 1'), ('pos = 4', 'step = 2 FROM 5'), ('pos = 4', 'step = 2 FROM 4')) v (new_rows, op), eod_check(:question, op, new_rows);

-- Does a table with one value keep to a rule?  Or else, why is the rule refused?
CREATE FUNCTION pg_temp.holds(value text, rhs text, rule text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	answer text;
BEGIN
	EXECUTE format('CREATE TEMP TABLE one AS SELECT 1 AS x, %s AS y', value);
	answer := eod_holds('one'::text, 'x', rhs, op => rule);
	DROP TABLE one;
	RETURN answer;
EXCEPTION WHEN invalid_parameter_value THEN
	GET STACKED DIAGNOSTICS answer = PG_EXCEPTION_DETAIL;
	RETURN answer;
END $$;
\pset format unaligned
\pset tuples_only on

-- These hold
SELECT value, rhs, rule, pg_temp.holds(value, rhs, rule) FROM (VALUES
	('1', 'y', 'STEP=1from1'), ('-1', 'y', 'step > 0 AND step < 5 FROM - 1'), ('1000', 'y', $$0 < step FROM '1e3'$$),
	('1.00', 'y', 'step = 1 FROM 1.0'), ('0.1::float4', 'y', 'step = 1 FROM 0.1'), ('''-0''::float8', 'y', 'step = 1 FROM 0'),
	('10', 'y DESC', 'step = 1 FROM 10'), ('-9223372036854775808', 'y DESC', 'step = 1 FROM -9223372036854775808'),
	('1e60 + 1', 'y', 'step = 1 FROM 1' || repeat('0', 59) || '1'), ('0', 'y', 'step = 1 MODULO 8 FROM 0'),
	('0', 'y', 'step <= 5 PER 2 FROM 0')) v (value, rhs, rule);

-- These do not
SELECT value, rhs, rule, pg_temp.holds(value, rhs, rule) FROM (VALUES
	('1', 'y', 'step = 1 FROM 1.5'), ('-10', 'y DESC', 'step = 1 FROM 10'), ('8', 'y', 'step = 1 MODULO 8 FROM 0'),
	('1e60 + 1', 'y', 'step = 1 FROM 1e60'), ('0.1::float8 + 0.2', 'y', 'step = 1 FROM 0.3'),
	('''NaN''::float8', 'y', 'step = 1 FROM 0'), ('''Infinity''::numeric', 'y', 'step = 1 FROM 0'),
	('NULL::int', 'y NULLS FIRST', 'step = 1 FROM 0'), ('NULL::int', 'y DESC NULLS LAST', 'step = 1 FROM 0')) v (value, rhs, rule);

-- These are refused
SELECT rule, pg_temp.holds('1', 'y', rule) FROM unnest(ARRAY['step = 1 FROM', 'step = FROM 1', 'step = 1 FROM 1 FROM 2',
	'step = 1 FROM 1 MODULO 8', 'step > 0 FROM 1 AND step < 5', 'step = 1 FROM 1 day', 'step = 1 FROM x', 'step = 1 FROM NaN',
	'step = 1 FROM infinity', 'step = 1 FROM 1-2', 'step = 1 FROM 1e', 'step = 1 FROM 1e999999']) rule;
SELECT pg_temp.holds('1', 'x, y', 'gap = 0 FROM 1'), pg_temp.holds('1', 'y, x', 'step = 1 FROM 1');
SELECT pg_temp.holds(value, 'y', 'step > 0 FROM 0')
FROM unnest(ARRAY[$$date '2025-01-01'$$, $$interval '0'$$, $$pg_lsn '0/0'$$, $$text '0'$$]) value;
SELECT eod_is_break(date '2025-01-01', 'step = 1 FROM 1') OVER (ORDER BY pos) FROM item;

-- A constraint takes no FROM, not even with a rate that it could keep
CREATE INDEX ON item (list, pos);
SELECT eod_add_constraint('item', 'list', 'pos', op => 'step = 1 FROM 1');
SELECT eod_add_constraint_not_valid('item', 'list', 'pos', op => 'step <= 9 PER 1 FROM 1');
CREATE CONSTRAINT TRIGGER by_hand AFTER INSERT OR UPDATE ON item FOR EACH ROW WHEN (NEW.list IS NOT NULL AND NEW.pos IS NOT NULL)
EXECUTE FUNCTION eod_enforce('1', '2', '', 'step <= 9 PER 1 FROM 1');
INSERT INTO item VALUES (5, 8);
\pset format aligned
\pset tuples_only off

-- Seeded numberings against plain SQL.  A few start elsewhere or skip, some have one row, and some rows arrive late.
SET client_min_messages = error;
SELECT setseed(0.29);
CREATE TABLE numbering (id int PRIMARY KEY, g int, x int, n int, small numeric, long numeric, f float8) WITH (parallel_workers = 2);
CREATE VIEW unaddressed AS TABLE numbering OFFSET 0;
CREATE TEMP TABLE trial (sieve text, correct boolean, starts bigint);

CREATE FUNCTION pg_temp.fill(size int, groups int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	faults float8 := brute.pick('0', '1', '3');
	late float8 := brute.pick('0', '0', '3')::float8 / size;
	arrival int := brute.pick('1', '1', '-1');
BEGIN
	TRUNCATE numbering;
	INSERT INTO numbering SELECT id, g, x, n, n, n + 1e50, n
	FROM (SELECT id, g, x, CASE WHEN random() >= faults / CASE x WHEN 0 THEN groups ELSE size END THEN x + 1
			ELSE brute.maybe(floor(random() * 5)::int - 1, 0.3) END AS n
		FROM (SELECT id, nullif(id % groups, 2) AS g, id / groups AS x FROM generate_series(0, size - 1) id
			UNION ALL SELECT size, groups, 0) s) s
	ORDER BY CASE WHEN random() < late THEN size ELSE id * arrival END;
END $$;

CREATE FUNCTION pg_temp.try() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	y text := brute.pick('n', 'n', 'small', 'long', 'f');
	place text := brute.pick('', '', ' NULLS FIRST');
	direction text := brute.pick('', '', ' DESC');
	partition text := brute.pick('g NULLS NOT DISTINCT', 'g NULLS NOT DISTINCT', 'g NULLS NOT DISTINCT', NULL);
	start numeric := brute.pick('1', '1', '1', '0', '-1')::numeric + CASE y WHEN 'long' THEN 1e50 ELSE 0 END;
	form int := 1 + floor(random() * 4);
	rule text := (ARRAY['step = 1', 'step >= -1', 'step BETWEEN -1 AND 1 PER 1', 'step = 1 MODULO 2'])[form] || ' FROM ' || start;
	relation text := brute.pick('numbering', 'numbering', 'unaddressed');
	rhs text := y || direction || place;
	sieve text;
BEGIN
	-- The step from or to a NULL is infinite, and between two NULLs it is 0.
	EXECUTE format($q$CREATE TEMP TABLE expected AS
		WITH r AS (SELECT id, g, x, y, coalesce(y * %s, '-Infinity') AS v, ctid AS address
			FROM (SELECT id, %s AS g, x, %I::numeric AS y, ctid FROM numbering) s WHERE y IS NOT NULL OR %L),
		m AS (SELECT *, lag(x) OVER w AS previous, x - lag(x) OVER w AS distance,
				CASE WHEN v = lag(v) OVER w THEN 0 ELSE v - lag(v) OVER w END AS step
			FROM r WINDOW w AS (PARTITION BY g ORDER BY x, v, address))
		SELECT id, g, x, y, previous, step, CASE WHEN previous IS NULL THEN CASE WHEN y IS DISTINCT FROM %s THEN 'start' END
			WHEN NOT (%s) THEN 'step' END AS violation FROM m$q$,
		CASE direction WHEN '' THEN 1 ELSE -1 END, CASE WHEN partition IS NULL THEN 'NULL::int' ELSE 'g' END, y, place <> '', start,
		(ARRAY['step = 1', 'step >= -1', 'abs(step) <= distance', 'abs(step % 2) = 1'])[form]);
	UPDATE expected SET step = abs(step % 2) WHERE form = 4 AND abs(step) < 'Infinity';

	FOREACH sieve IN ARRAY '{on, off}'::text[] LOOP
		PERFORM set_config('eod.sieve', sieve, true);
		INSERT INTO trial SELECT sieve,
			ARRAY(SELECT (g, x, violation, previous, step::float8)::text FROM expected WHERE violation IS NOT NULL ORDER BY 1)
				= ARRAY(SELECT (group_values ->> 'g', this_row -> 'x', violation, previous_row -> 'x', step::float8)::text
					FROM eod_breaks(relation, 'x', rhs, NULL, partition, rule) ORDER BY 1)
			AND eod_holds(relation, 'x', rhs, NULL, partition, rule) = (count(violation) = 0)
			AND sqlstate_of(format('SELECT eod_assert(%L, ''x'', %L, NULL, %L, %L)', relation, rhs, partition, rule))
				= CASE count(violation) WHEN 0 THEN 'ok' ELSE '23514' END
			AND (SELECT bool_or(line ~ '^Valid') FROM eod_explain(relation, 'x', rhs, NULL, partition, rule) line) = (count(violation) = 0)
			AND ARRAY(SELECT (count(*), count(violation))::text FROM expected GROUP BY g ORDER BY 1)
				= ARRAY(SELECT (rows_checked, breaks)::text FROM eod_groups(relation, 'x', rhs, NULL, partition, rule) ORDER BY 1)
			AND ARRAY(SELECT (g, x, violation)::text FROM expected WHERE violation IS NOT NULL OR previous IS NULL ORDER BY 1)
				= ARRAY(SELECT (group_values ->> 'g', first_row -> 'x', starts_with)::text
					FROM eod_runs(relation, 'x', rhs, NULL, partition, rule) ORDER BY 1),
			count(*) FILTER (WHERE violation = 'start')
		FROM expected;
	END LOOP;
	IF rhs = y AND partition IS NOT NULL THEN
		EXECUTE format($q$INSERT INTO trial SELECT 'window', ARRAY(SELECT id FROM expected WHERE violation IS NOT NULL ORDER BY 1)
			= ARRAY(SELECT id FROM (SELECT id, eod_is_break(%I, $1, x) OVER (PARTITION BY g ORDER BY x) FROM numbering) s
				WHERE eod_is_break ORDER BY 1), count(*) FROM expected WHERE violation = 'start'$q$, y) USING rule;
	END IF;
	DROP TABLE expected;
END $$;

-- The long tables are read by workers.
DO $$
BEGIN
	FOR i IN 1..212 LOOP
		IF i % 4 = 1 THEN
			PERFORM pg_temp.fill(CASE WHEN i > 200 THEN 12000 ELSE 60 END, CASE WHEN i > 200 THEN 40 ELSE brute.pick('1', '4', '9')::int END);
		END IF;
		PERFORM pg_temp.try();
		COMMIT;
	END LOOP;
END $$;
SELECT sieve, count(*) >= 50 AS tried_50, count(*) FILTER (WHERE starts > 0) >= 20 AS bad_starts_20,
	count(*) FILTER (WHERE starts = 0) >= 10 AS good_starts_10, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY sieve ORDER BY sieve;

-- The workers' sieves omit most rows, and no group's first.  Only group 7 starts at 2.
TRUNCATE numbering;
INSERT INTO numbering (id, g, x, n) SELECT id, id % 10, id / 10, id / 10 + 1 + (id % 10 = 7)::int FROM generate_series(0, 49999) id;
SET eod.sieve = on;
SELECT violation, this_row FROM eod_breaks('numbering', 'x', 'n', NULL, 'g', 'step = 1 FROM 1');
DROP TABLE numbering CASCADE;
