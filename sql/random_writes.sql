-- A write is accepted exactly when the brute force finds no violation after it.
--
-- Each write goes first to brute.plain, which has no constraint, and then to a
-- guarded copy: a table, a table that lost its index, or the partitions.  Some
-- constraints are made through a view with a filter and expressions.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.8);
CREATE TEMP TABLE trial (op text, allowed boolean, correct boolean);

CREATE FUNCTION pg_temp.write() RETURNS text LANGUAGE sql AS $$
SELECT brute.pick(insertion, insertion, insertion,
	format('UPDATE %%1$s SET %s WHERE %s', brute.pick('x1 = ' || x, format('x2 = chr(%s)', 97 + x), 'y1 = ' || y, 'y2 = ' || y,
		'y1 = y1 + 1, y2 = y2 + 1', 'a = 1', 'a = NULL', 'p = 1 - p', 'd = 5', 'd = NULL', 'id = id + 1000001'),
		brute.pick('true', 'id %% 4 = ' || x, 'id %% 4 = ' || y)),
	format('DELETE FROM %%1$s WHERE id %%%% 5 = %s', x))
FROM (SELECT x, brute.pick(x::text, x::text, floor(random() * 5)::text)::int AS y FROM (SELECT floor(random() * 5)::int AS x) s) s,
	format('INSERT INTO %%1$s (id, a, p, x1, x2, y1, y2) VALUES (%%2$s, %L, %L, %L, %L, %L, %L)', brute.maybe(1, 0.3),
		brute.pick('0', '0', '1', '1', NULL), brute.maybe(x, 0.1), brute.maybe(chr(97 + x + brute.pick('0', '1')::int), 0.1),
		brute.maybe(y, 0.1), brute.maybe(y, 0.1)) insertion $$;

DO $$
DECLARE
	q brute.question;
	target text;
	deferred boolean;
	filtered boolean;
	statement text;
	allowed boolean;
BEGIN
	FOR i IN 1..120 LOOP
		PERFORM brute.fill(0);
		q := brute.ask();
		deferred := i % 2 = 0;
		CREATE TABLE guarded (LIKE brute.plain);
		target := CASE WHEN i % 3 = 0 THEN 'brute.parted' ELSE 'guarded' END;
		filtered := i % 5 < 2;
		EXECUTE 'CREATE VIEW part AS SELECT -a AS a, p::text, x1 * 2 AS x1, upper(x2) AS x2, y1, y2 + 1 AS y2 FROM '
			|| target || ' WHERE d IS NULL';
		PERFORM eod_add_constraint(CASE WHEN filtered THEN 'part' ELSE target END, q.lhs, q.rhs, q.embedding, q.partition_by,
			q.op, 'c', deferred);
		DROP VIEW part;
		IF i % 9 IN (0, 1) THEN
			EXECUTE 'DROP INDEX ' || CASE target WHEN 'guarded' THEN 'c_idx' ELSE 'brute.c_idx' END;
		END IF;

		FOR j IN 1..25 LOOP
			-- Under a deferred constraint, several statements are judged together.
			statement := (SELECT string_agg(format(pg_temp.write(), '%1$s', j * 3 + k), '; ')
				FROM generate_series(0, CASE WHEN deferred THEN j % 3 ELSE 0 END) k);
			BEGIN
				EXECUTE replace(statement, '%1$s', 'brute.plain');
				allowed := NOT EXISTS (SELECT FROM brute.pairs(q) WHERE forbidden
					AND NOT (filtered AND EXISTS (SELECT FROM brute.plain WHERE id IN (id1, id2) AND d IS NOT NULL)));
				IF NOT allowed THEN
					RAISE check_violation;
				END IF;
			EXCEPTION WHEN check_violation THEN
			END;
			INSERT INTO trial VALUES (q.op, allowed, sqlstate_of('SET CONSTRAINTS ALL DEFERRED; '
				|| replace(statement, '%1$s', target) || '; SET CONSTRAINTS ALL IMMEDIATE')
				= CASE WHEN allowed THEN 'ok' ELSE '23514' END);
		END LOOP;

		PERFORM eod_drop_constraint(target, 'c');
		DROP TABLE guarded;
		DROP INDEX IF EXISTS brute.c_idx;
		COMMIT;
	END LOOP;
END $$;

SELECT op, allowed, count(*) >= 30 AS tried_30, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY op, allowed ORDER BY op, allowed;
