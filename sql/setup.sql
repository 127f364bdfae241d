-- Runs first: the extension, and the brute force that other tests compare with.
CREATE EXTENSION eod;
CREATE SCHEMA brute;

-- The SQLSTATE that a statement raises, or 'ok'.
CREATE FUNCTION sqlstate_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE statement;
	RETURN 'ok';
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE;
END $$;

-- The same rows as a table, a view, and partitions with unlike column orders.
CREATE TABLE brute.plain (id int PRIMARY KEY, a int, p int, x1 int, b text,
	x2 text, y1 numeric, c json, y2 float8, d int);
CREATE VIEW brute.viewed AS TABLE brute.plain;
CREATE TABLE brute.parted (LIKE brute.plain INCLUDING ALL) PARTITION BY HASH (id);
CREATE TABLE brute.part0 PARTITION OF brute.parted
	FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE brute.part1 (d int, y2 float8, c json, y1 numeric, x2 text, b text,
	x1 int, p int, a int, id int NOT NULL);
ALTER TABLE brute.parted ATTACH PARTITION brute.part1
	FOR VALUES WITH (MODULUS 2, REMAINDER 1);

CREATE TYPE brute.question AS (relation regclass, lhs text[], rhs text[],
	embedding text[], partition_by text[], op text, candidates text[]);

CREATE FUNCTION brute.pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql
RETURN choices[1 + floor(random() * cardinality(choices))];

CREATE FUNCTION brute.maybe(value anyelement, chance float8) RETURNS anyelement
LANGUAGE sql AS 'SELECT CASE WHEN random() >= chance THEN value END';

-- Rows that mostly rise together, with ties, faults and NULLs.
CREATE FUNCTION brute.fill(n int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	faults float8 := brute.pick('0', '0.15', '0.3', '0.5');
	nulls float8 := brute.pick('0.1', '0.3', '0.5');
BEGIN
	DELETE FROM brute.plain;
	DELETE FROM brute.parted;
	INSERT INTO brute.plain
	SELECT id, brute.maybe(1, nulls), brute.maybe(id % 2, 0.05),
		brute.maybe(x / 2, 0.05), brute.maybe('b'::text, nulls),
		brute.maybe(chr(97 + x), 0.05), brute.maybe(round(y / 2, id % 3), 0.05),
		brute.maybe('{}'::json, nulls), brute.maybe(y - 3, 0.05),
		brute.maybe(1, nulls)
	FROM (SELECT id, x,
			CASE WHEN random() < faults THEN floor(random() * 8)::int ELSE x END AS y
		FROM (SELECT id, floor(random() * 8)::int AS x
			FROM generate_series(1, n) id) s) s;
	INSERT INTO brute.parted TABLE brute.plain;
END $$;

CREATE FUNCTION brute.ask(nulls_placed boolean DEFAULT random() < 0.35) RETURNS brute.question LANGUAGE sql AS $$
SELECT brute.pick('brute.plain', 'brute.viewed', 'brute.parted')::regclass,
	sides[1]::text[], sides[2]::text[], brute.pick('{}', '{}', '{a}')::text[],
	brute.pick('{}', CASE WHEN nulls_placed THEN '{p NULLS LAST}' ELSE '{p}' END)::text[], brute.pick('<=', '<', '~', '='),
	brute.pick(NULL, NULL, NULL, '{d,b,c}', '{}')::text[]
FROM string_to_array(CASE WHEN nulls_placed
	THEN brute.pick('{x1 NULLS FIRST};{y1}', '{x2 NULLS LAST};{y2 NULLS LAST}', '{x1};{y1 NULLS FIRST}',
		'{x1 DESC NULLS LAST};{y2 DESC NULLS FIRST}', '{x2 DESC NULLS FIRST};{y1 DESC NULLS LAST}',
		'{x1 NULLS LAST,x2 NULLS FIRST};{y1,y2 NULLS FIRST}')
	ELSE brute.pick('{x1};{y1}', '{x2};{y2}', '{x2};{y1}', '{x1};{y2}', '{x1,x2};{y1,y2}',
		'{x2 DESC};{y1 DESC,y2 DESC}', '{x1,x2 DESC};{y1}', '{x1 DESC};{y2}') END, ';') sides $$;

CREATE FUNCTION brute.in_table_order(names text[]) RETURNS text[] LANGUAGE sql
RETURN ARRAY(SELECT attname::text FROM pg_attribute
	WHERE attrelid = 'brute.plain'::regclass AND attname = ANY (names)
	ORDER BY attnum);

-- E: the embedding, with the columns of all three lists whose NULLs have no place.
CREATE FUNCTION brute.e(q brute.question) RETURNS text[] LANGUAGE sql
RETURN brute.in_table_order(ARRAY(SELECT split_part(item, ' ', 1)
	FROM unnest(q.lhs || q.rhs || q.embedding || q.partition_by) item WHERE item !~ 'NULLS'));

CREATE VIEW brute.rows AS
SELECT id, to_jsonb(t) AS data,
	ARRAY(SELECT key FROM jsonb_each(to_jsonb(t)) WHERE value = 'null') AS nulls
FROM brute.plain t;

-- An expression for the sign of comparing rows s and t on a list.
CREATE FUNCTION brute.sign(list text[]) RETURNS text LANGUAGE sql
RETURN (SELECT 'CASE WHEN false THEN 0 ' || coalesce(string_agg(
		format('WHEN s.%1$I < t.%1$I THEN -(%2$s) WHEN s.%1$I > t.%1$I THEN %2$s
			WHEN s.%1$I IS NULL AND t.%1$I IS NOT NULL THEN %3$s WHEN s.%1$I IS NOT NULL AND t.%1$I IS NULL THEN -(%3$s)',
			split_part(item, ' ', 1), CASE WHEN item ~ 'DESC' THEN -1 ELSE 1 END, CASE WHEN item ~ 'FIRST' THEN -1 ELSE 1 END),
		' ' ORDER BY place), '') || ' ELSE 0 END'
	FROM unnest(list) WITH ORDINALITY AS l (item, place));

-- Every swap, split and merge on E, and whether op forbids it.
CREATE FUNCTION brute.pairs(q brute.question)
RETURNS TABLE (kind text, forbidden boolean, id1 int, id2 int, nulls text[])
LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH r AS MATERIALIZED (
			SELECT * FROM brute.plain JOIN brute.rows USING (id) WHERE NOT nulls && $1)
		SELECT kind, kind = ANY (CASE $2 WHEN '<=' THEN '{swap,split}'
				WHEN '<' THEN '{swap,merge}' WHEN '~' THEN '{swap}'
				ELSE '{split}' END::text[]),
			s.id, t.id, s.nulls || t.nulls
		FROM r s, r t, LATERAL (SELECT %s AS p, %s AS x, %s AS y) o,
			LATERAL (SELECT CASE WHEN o.x * o.y < 0 THEN 'swap'
				WHEN o.x = 0 AND o.y <> 0 THEN 'split'
				WHEN o.x <> 0 AND o.y = 0 THEN 'merge' END AS kind) k
		WHERE s.id < t.id AND o.p = 0 AND kind IS NOT NULL $q$,
		brute.sign(q.partition_by), brute.sign(q.lhs), brute.sign(q.rhs))
	USING brute.e(q), q.op;
END $$;

-- Every set of candidates under which the dependency holds.
CREATE FUNCTION brute.embeddings(q brute.question)
RETURNS TABLE (added text[], places int[], kept bigint) LANGUAGE sql AS $$
WITH RECURSIVE
	candidate AS (SELECT attname::text COLLATE "default" AS name, attnum::int
		FROM pg_attribute
		WHERE attrelid = 'brute.plain'::regclass AND attnum > 1
			AND attname <> ALL (brute.e(q))
			AND (q.candidates IS NULL OR attname = ANY (q.candidates))),
	subset (added, places) AS (SELECT '{}'::text[], '{}'::int[]
		UNION ALL SELECT added || name, places || attnum FROM subset, candidate
		WHERE attnum > ALL (places)),
	violation AS MATERIALIZED (SELECT nulls FROM brute.pairs(q) WHERE forbidden),
	checked AS MATERIALIZED (SELECT nulls FROM brute.rows
		WHERE NOT nulls && (SELECT brute.e(q)))
SELECT added, places, (SELECT count(*) FROM checked WHERE NOT nulls && added)
FROM subset WHERE NOT EXISTS (SELECT FROM violation WHERE NOT nulls && added) $$;

-- Does eod order these values as ORDER BY does?
--
-- The order is the same as dense_rank()'s when both '<=' and '<' hold.  Each is
-- tried on a table and on a view.
CREATE FUNCTION brute.orders_alike(type text, samples text[], suffix text DEFAULT '')
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	alike boolean;
BEGIN
	EXECUTE format('CREATE TEMP TABLE ranked AS
		SELECT v, dense_rank() OVER (ORDER BY v %s) AS rank
		FROM (SELECT s::%s AS v FROM unnest($1) s, generate_series(1, 2)) s
		ORDER BY random()', suffix, type) USING samples;
	CREATE TEMP VIEW viewed AS TABLE ranked;
	SELECT bool_and(eod_holds(t, 'v ' || suffix || d, 'rank' || d, op => op)
			AND eod_holds(t, 'rank' || d, 'v ' || suffix || d, op => op)
			AND NOT eod_holds(t, 'v ' || suffix || d, CASE d WHEN '' THEN 'rank DESC' ELSE 'rank' END))
	INTO alike
	FROM unnest('{ranked,viewed}'::text[]) t, unnest('{<=,<}'::text[]) op, unnest('{""," DESC"}'::text[]) d;
	DROP VIEW viewed;
	DROP TABLE ranked;
	RETURN alike;
END $$;

-- Strings with long common prefixes, and some that are long enough to be toasted.
CREATE FUNCTION brute.strings(n int) RETURNS text[] LANGUAGE sql AS $$
SELECT array_agg(repeat('pre', brute.pick('0', '0', '2', '5', '900')::int)
	|| (SELECT string_agg(brute.pick('a', 'A', 'ä', U&'a\0308', 'z', ' ', '-', '2', '10', '字', E'\x01'), '')
		FROM generate_series(0, i % 4)))
FROM generate_series(1, n) i $$;

-- The same for strings, in the three ways that they can have a collation.
CREATE FUNCTION brute.collates_alike(name text, samples text[]) RETURNS boolean LANGUAGE sql
RETURN brute.orders_alike('text', samples, 'COLLATE ' || name) AND brute.orders_alike('bpchar', samples, 'COLLATE ' || name)
	AND brute.orders_alike('text COLLATE ' || name, samples);

-- Many strings: at each memory setting, in order and shuffled, does eod rank them
-- as the comparator does?  Sorting on a constant first turns abbreviated keys off.
CREATE FUNCTION brute.ranks_alike(name text, samples text[]) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	alike boolean := true;
	arrival text;
	memory text;
BEGIN
	EXECUTE format('CREATE TEMP TABLE sorted AS SELECT v, dense_rank() OVER (ORDER BY sign(length(v) + 1), v) AS rank
		FROM (SELECT unnest($1) COLLATE %s AS v) s', name) USING samples;
	FOREACH arrival IN ARRAY ARRAY['random()', 'rank', 'rank + (random() < 0.01)::int * 1000'] LOOP
		EXECUTE 'CREATE TEMP TABLE ranked AS TABLE sorted ORDER BY ' || arrival;
		FOREACH memory IN ARRAY '{1MB,64MB}'::text[] LOOP
			PERFORM set_config('maintenance_work_mem', memory, true);
			alike := alike AND eod_holds('ranked'::text, 'v', 'rank') AND eod_holds('ranked'::text, 'v', 'rank', op => '<');
		END LOOP;
		DROP TABLE ranked;
	END LOOP;
	DROP TABLE sorted;
	RETURN alike;
END $$;

-- Strings whose bytes give their order, but for the share that is "mixed".
CREATE FUNCTION brute.many_strings(mixed float8) RETURNS text[] LANGUAGE sql AS $$
SELECT array_agg(CASE WHEN random() < mixed THEN translate(word, 'abc1', 'AäÇ-') ELSE word END)
FROM (SELECT 'item ' || left(md5((random() * 10000)::int::text), 3 + i % 9) FROM generate_series(1, 20000) i) s (word) $$;
