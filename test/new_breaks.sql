-- Compare eod_check()'s new breaks with their definition: the breaks of all rows that the old rows alone do not have.
SET client_min_messages = error;
SET jit = off;
CREATE TYPE pg_temp.new_question AS (lhs text, rhs text, embedding text, partition_by text, op text, new_rows text);

-- Four interleaved series that mostly arrive in order, with ties, faults, late rows and NULLs.  Group 4 starts late.
CREATE FUNCTION pg_temp.series(n int, faults float8, late float8)
RETURNS TABLE (id int, g int, name text, x int, label text, y numeric, finish int, e int) LANGUAGE sql AS $$
SELECT id, brute.maybe(g, 0.02), 'g' || g, brute.maybe(x, 0.02), brute.maybe(to_char(x, '0000'), 0.02),
	brute.maybe(CASE WHEN random() < faults THEN x + floor(random() * 7)::int - 3 ELSE x END, 0.02),
	brute.maybe(x + CASE WHEN random() < faults THEN floor(random() * 9)::int - 2 ELSE 1 END, 0.02), brute.maybe(1, 0.1)
FROM (SELECT id, CASE WHEN id > n * 0.9 AND id % 5 = 0 THEN 4 ELSE id % 3 END AS g,
		CASE WHEN random() < late THEN floor(random() * id / 3)::int ELSE id / 3 END AS x
	FROM generate_series(1, n) id) s $$;

CREATE FUNCTION pg_temp.ask(n int) RETURNS pg_temp.new_question LANGUAGE sql AS $$
SELECT part[1], part[2], brute.pick(NULL, NULL, 'e', 'EXCEPT y = 5', 'e, x <> 7'),
	brute.pick(NULL, 'g', 'g', 'g DESC', 'name', 'name COLLATE "C"', 'g, e', 'g NULLS NOT DISTINCT'), coalesce(part[3], brute.pick('<=', '<', '~', '=')),
	brute.pick('id > ' || n * 4 / 5, 'id > ' || n * 4 / 5, 'id >= ' || n, 'id > ' || n, 'id > 0', 'e IS NULL', 'g = 4', 'id <= 4',
		format('id > %s, x > %s', n / 2, n / 5))
FROM string_to_array(brute.pick('x;y', 'x;y', 'label;y', 'x DESC;y DESC', 'x DESC;y', 'x NULLS FIRST;y', 'x;y NULLS LAST', 'x, id;y, finish',
	'label DESC, y;finish DESC', 'x;y;step = 1', 'x;y;counter', 'x;y;counter <= 2 PER 1', 'label;y;total', 'x;y;step <= 2 FROM 0', 'x;y;step BETWEEN 0 AND 2', 'x DESC;y DESC;step <= 1 PER 1', 'label;y;step <= 2 MODULO 4',
	'x;x, finish;gap = 0', 'x;x, finish NULLS LAST;gap >= 0'), ';') part $$;

-- Rows that are equal but for their ids are listed in the order in which they are stored, which differs by the relation.
CREATE FUNCTION pg_temp.without_ids(listed jsonb) RETURNS jsonb LANGUAGE sql
RETURN (SELECT jsonb_agg(item #- '{this_row,id}' #- '{previous_row,id}' ORDER BY place) FROM jsonb_array_elements(listed) WITH ORDINALITY a (item, place));

CREATE TEMP TABLE source AS SELECT * FROM pg_temp.series(0, 0, 0);
CREATE TEMP TABLE all_rows (LIKE source, is_new boolean, PRIMARY KEY (id));
CREATE INDEX old_first ON all_rows (is_new, id);
CREATE TEMP TABLE only_old (LIKE all_rows INCLUDING ALL);

-- The answer by the definition, for the rows of "source".  The copy stores the old rows first.
CREATE FUNCTION pg_temp.defined(q pg_temp.new_question) RETURNS eod_check_result LANGUAGE plpgsql AS $$
DECLARE
	answer eod_check_result;
	compared boolean;
BEGIN
	DELETE FROM all_rows;
	DELETE FROM only_old;
	EXECUTE format('INSERT INTO all_rows SELECT *, (%s) IS TRUE AS is_new FROM source', replace(q.new_rows, ',', ' AND'));
	INSERT INTO only_old SELECT * FROM all_rows WHERE NOT is_new;
	CLUSTER all_rows USING old_first;
	CLUSTER only_old USING only_old_pkey;
	SELECT count(*), count(DISTINCT group_values), jsonb_agg(to_jsonb(b) - '{row_table,row_ctid,ordinality}'::text[] ORDER BY ordinality)
	INTO answer.breaks, answer.failing_groups, answer.listed
	FROM eod_breaks('all_rows', q.lhs, q.rhs, q.embedding, q.partition_by, q.op) WITH ORDINALITY b
	WHERE this_row -> 'id' NOT IN (SELECT this_row -> 'id' FROM eod_breaks('only_old', q.lhs, q.rhs, q.embedding, q.partition_by, q.op));

	-- A group that has new rows compares one of them if it has two rows, or under FROM in any case.
	SELECT coalesce(sum(a.rows_checked - coalesce(o.rows_checked, 0)), 0), bool_or(a.rows_checked > greatest(o.rows_checked, (q.op !~ 'FROM')::int))
	INTO answer.rows_checked, compared
	FROM eod_groups('all_rows', q.lhs, q.rhs, q.embedding, q.partition_by, q.op) a
		LEFT JOIN eod_groups('only_old', q.lhs, q.rhs, q.embedding, q.partition_by, q.op) o USING (group_values);
	answer.status := CASE WHEN answer.breaks > 0 THEN 'fail' WHEN compared THEN 'pass' ELSE 'empty' END;
	RETURN answer;
END $$;

-- Fill "source" and its copies with seeded rows, and ask each relation with eod.sieve on and off.  With "on", a relation
-- is read through its index if it has one, and is otherwise sieved.
CREATE FUNCTION pg_temp.compare(copies regclass[], relations regclass[], tables int, n int)
RETURNS TABLE (relation regclass, status text, wrong boolean) LANGUAGE plpgsql AS $$
DECLARE
	q pg_temp.new_question;
	expected eod_check_result;
	found eod_check_result;
	sieve text;
BEGIN
	FOR i IN 1..tables LOOP
		DELETE FROM source;
		INSERT INTO source SELECT * FROM pg_temp.series(n, brute.pick('0', '0.03', '0.2')::float8, brute.pick('0', '0.03', '0.2')::float8);
		FOREACH relation IN ARRAY copies LOOP
			EXECUTE format('TRUNCATE %1$s; INSERT INTO %1$s TABLE source', relation);
		END LOOP;
		FOR j IN 1..10 LOOP
			q := pg_temp.ask(n);
			expected := pg_temp.defined(q);
			FOREACH relation IN ARRAY relations LOOP
				FOREACH sieve IN ARRAY '{on,off}'::text[] LOOP
					PERFORM set_config('eod.sieve', sieve, true);
					found := eod_check(relation, q.lhs, q.rhs, q.embedding, q.partition_by, q.op, q.new_rows, NULL);
					status := found.status;
					wrong := (found.status, found.rows_checked, found.breaks, found.failing_groups, pg_temp.without_ids(found.listed)) IS DISTINCT FROM
						(expected.status, expected.rows_checked, expected.breaks, expected.failing_groups, pg_temp.without_ids(expected.listed));
					IF wrong THEN
						RAISE INFO '% of % with sieve % is %, not %', q, relation, sieve, found, expected;
					END IF;
					RETURN NEXT;
				END LOOP;
			END LOOP;
		END LOOP;
	END LOOP;
END $$;
