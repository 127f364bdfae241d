-- Writes to partitions by range of X, and many rows at once, against a brute force.
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0.21);
CREATE TEMP TABLE trial (what text, allowed boolean, correct boolean);

-- Ranges with holes, which a default partition may fill.  Some have two keys, or ranges of their own.
CREATE PROCEDURE pg_temp.make_ranges(two_keys boolean) LANGUAGE plpgsql AS $$
DECLARE
	bounds text[] := ARRAY(SELECT b FROM (
		SELECT -1 AS x, 0 AS y, CASE WHEN two_keys THEN 'MINVALUE, MINVALUE' ELSE 'MINVALUE' END AS b
		UNION ALL SELECT 99, 0, CASE WHEN two_keys THEN 'MAXVALUE, MAXVALUE' ELSE 'MAXVALUE' END
		UNION ALL SELECT x, y, x || CASE WHEN two_keys THEN ', ' || y ELSE '' END
		FROM generate_series(0, 7) x, generate_series(3, CASE WHEN two_keys THEN 6 ELSE 3 END, 3) y
		WHERE random() < 0.5) s ORDER BY x, y);
	nested boolean;
BEGIN
	EXECUTE format('CREATE TABLE ranged (LIKE brute.plain) PARTITION BY RANGE (%s)', CASE WHEN two_keys THEN 'x1, y1' ELSE 'x1' END);
	CREATE TABLE ranged_rest PARTITION OF ranged DEFAULT;
	FOR i IN 2..cardinality(bounds) LOOP
		CONTINUE WHEN random() < 0.15;
		nested := random() < 0.25;
		EXECUTE format('CREATE TABLE ranged_%s PARTITION OF ranged FOR VALUES FROM (%s) TO (%s) %s', i, bounds[i - 1], bounds[i],
			CASE WHEN nested THEN 'PARTITION BY RANGE (x1)' END);
		CONTINUE WHEN NOT nested;
		EXECUTE format('CREATE TABLE ranged_%1$s_a PARTITION OF ranged_%1$s FOR VALUES FROM (MINVALUE) TO (%2$s);
			CREATE TABLE ranged_%1$s_b PARTITION OF ranged_%1$s FOR VALUES FROM (%2$s) TO (MAXVALUE)', i, floor(random() * 8));
	END LOOP;
END $$;

CREATE FUNCTION pg_temp.try(what text, q brute.question, statement text, instead text DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
	allowed boolean;
BEGIN
	BEGIN
		EXECUTE format(statement, 'brute.plain');
		allowed := NOT EXISTS (SELECT FROM brute.pairs(q) WHERE forbidden);
		IF NOT allowed THEN
			RAISE check_violation;
		END IF;
	EXCEPTION WHEN check_violation THEN
	END;
	INSERT INTO trial VALUES (what, allowed,
		sqlstate_of(coalesce(instead, format(statement, 'ranged'))) = CASE WHEN allowed THEN 'ok' ELSE '23514' END);
END $$;

CREATE FUNCTION pg_temp.some_row(x int, id int) RETURNS text LANGUAGE sql
RETURN format('INSERT INTO %%s (id, a, p, x1, x2, y1, y2) VALUES (%s, 1, %s, %L, %L, %s, %s)', id, floor(random() * 2),
	brute.maybe(x, 0.1), chr(98 + x), brute.pick(x::text, (7 - x)::text, floor(random() * 8)::text), brute.pick(x::text, (7 - x)::text));

DO $$
DECLARE
	q brute.question;
BEGIN
	FOR i IN 1..50 LOOP
		PERFORM brute.fill(0);
		q := brute.ask();
		q.lhs[1] := brute.pick('x1', 'x1 DESC', 'x1 NULLS FIRST', 'x1 NULLS LAST', 'x1 DESC NULLS FIRST', 'x1 DESC NULLS LAST');
		q.lhs := q.lhs[1] || ARRAY(SELECT term FROM unnest(q.lhs[2:]) term WHERE term NOT LIKE 'x1%');
		CALL pg_temp.make_ranges(i % 3 = 0);
		PERFORM eod_add_constraint('ranged', q.lhs, q.rhs, q.embedding, q.partition_by, q.op);
		FOR j IN 1..20 LOOP
			PERFORM pg_temp.try('write', q, brute.pick(pg_temp.some_row(floor(random() * 9)::int - 1, j),
				pg_temp.some_row(floor(random() * 9)::int - 1, j), pg_temp.some_row(floor(random() * 9)::int - 1, j),
				format('UPDATE %%s SET x1 = %s WHERE id = %s', floor(random() * 8), floor(random() * j))));
		END LOOP;

		-- The default partition leaves, gains a row, and comes back.
		ALTER TABLE ranged DETACH PARTITION ranged_rest;
		PERFORM pg_temp.try('attach', q, statement, format(statement, 'ranged_rest') || '; ALTER TABLE ranged ATTACH PARTITION ranged_rest DEFAULT')
		FROM format('INSERT INTO %%s (id, a, p, x2, y1, y2) VALUES (99, 1, 0, %L, %2$s, %2$s)', 'a', brute.pick('-9', '3', '99')) statement;
		DROP TABLE ranged;
		DROP TABLE IF EXISTS ranged_rest;
		COMMIT;
	END LOOP;
END $$;

-- A large write is checked all at once.  One row of it may be out of order.
CREATE TABLE bulk (g text, x int, y numeric, e int);
DO $$
DECLARE
	op text;
	fault int;
	allowed boolean;
BEGIN
	FOR i IN 1..30 LOOP
		op := (ARRAY['<=', '<', '~', '=', 'step BETWEEN 1 AND 12 PER 1'])[1 + i % 5];
		fault := brute.pick('0', '-10', '10', '-11', '11', '5', '-5000');
		TRUNCATE bulk;
		PERFORM eod_add_constraint('bulk', 'x', 'y', 'e', 'g', op, 'c', deferred => i % 2 = 0);
		CREATE TEMP TABLE incoming AS
		SELECT (x % 2)::text AS g, x / 2 AS x, x / 2 * 10 + CASE WHEN x = 3000 THEN fault ELSE 0 END AS y, nullif(x % 97, 0) AS e
		FROM generate_series(1, 6000) x;
		allowed := NOT EXISTS (SELECT FROM incoming a JOIN incoming b USING (g)
			WHERE a.x = 1500 AND b.x <> a.x AND a.e + b.e IS NOT NULL AND CASE
				WHEN op LIKE 'step%' THEN (b.y - a.y) / (b.x - a.x)::numeric NOT BETWEEN 1 AND 12
				WHEN op = '<' THEN (b.y - a.y) * (b.x - a.x) <= 0
				ELSE op <> '=' AND (b.y - a.y) * (b.x - a.x) < 0 END);
		-- The row at fault comes last, when the walks have long given way.
		INSERT INTO trial VALUES ('many rows', allowed,
			sqlstate_of('INSERT INTO bulk SELECT * FROM incoming ORDER BY x BETWEEN 1000 AND 1999, random(); SET CONSTRAINTS ALL IMMEDIATE')
			= CASE WHEN allowed THEN 'ok' ELSE '23514' END);
		PERFORM eod_drop_constraint('bulk', 'c');
		DROP TABLE incoming;
		COMMIT;
	END LOOP;
END $$;
DROP TABLE bulk;

SELECT what, allowed, count(*) >= 8 AS tried_8, count(*) FILTER (WHERE correct IS NOT TRUE) AS wrong
FROM trial GROUP BY what, allowed ORDER BY what, allowed;
