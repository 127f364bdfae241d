-- For tests of conditions: seeded conditions, and a comparison with the same WHERE in a view.
CREATE TEMP VIEW seeded_rows AS
SELECT id, id % 3 AS g, id / 3 AS x, CASE WHEN random() < 0.002 THEN floor(random() * 9000)::int ELSE id / 3 END AS y,
	brute.maybe(round(random()::numeric * 10, 1) - 5, 0.1) AS n, brute.maybe(brute.pick('a', 'B', 'it''s', 'x, y AND z', ''), 0.1) AS t,
	brute.maybe(random() < 0.7, 0.1) AS b, brute.maybe(date '2025-01-01' + id / 100, 0.01) AS d
FROM generate_series(1, 9000) id;

-- One condition, as an item of an embedding and as SQL
CREATE FUNCTION pg_temp.condition(OUT item text, OUT sql text) LANGUAGE plpgsql AS $$
DECLARE
	name text := brute.pick('id', 'id', 'g', 'n', 't', 'b', 'd');
	literals text[] := CASE name WHEN 'id' THEN ARRAY['70', '3000', '5999.5', '8950'] WHEN 'g' THEN ARRAY['0', '1', '''2''', '3']
		WHEN 'n' THEN ARRAY['-4', '-0.5', '0', '2.50'] WHEN 't' THEN ARRAY['''''', '''a''', '''it''''s''', '''x, y AND z''']
		WHEN 'b' THEN ARRAY['FALSE', '''f''', '''yes''', 'TRUE'] ELSE ARRAY['''-infinity''', '''2025-01-20''', '''2025-03-01''', '''today'''] END;
	low text := brute.pick(VARIADIC literals[:2]);
	high text := brute.pick(VARIADIC literals[3:]);
	negation text := brute.pick('', 'NOT ');
BEGIN
	item := name || ' ' || brute.pick(brute.pick('=', '<>', '!=', '<', '<=', '>', '>=') || ' ' || brute.pick(low, high),
		brute.pick('<', '>=') || ' ' || brute.pick(low, high), format('%sIN (%s, %s)', negation, low, high),
		format('%sBETWEEN %s AND %s', negation, low, high),
		'IS ' || negation || CASE name WHEN 'b' THEN brute.pick('NULL', 'TRUE', 'FALSE') ELSE 'NULL' END);
	sql := item;
	IF random() < 0.4 THEN
		sql := format('(%s) IS NOT TRUE', item);
		item := 'EXCEPT ' || item;
	END IF;
END $$;

-- What the functions say, without what depends on the order in which rows are read
CREATE FUNCTION pg_temp.answers(r regclass, e text, p text) RETURNS text[] LANGUAGE sql AS $$
SELECT ARRAY[eod_holds(r, 'x', 'y', e, p, '~')::text, eod_holds(r, 'id', 'x', e, p)::text,
	sqlstate_of(format($q$SELECT eod_assert(%L, 'id', 'y', %L, %L)$q$, r, e, p)),
	(SELECT (status, added, rows_checked, rows_kept)::text FROM eod_validate(r, 'id', 'y', e, p, candidates => 'n, t')),
	(SELECT string_agg((added, rows_kept)::text, '') FROM eod_embeddings(r, 'id', 'y', e, p, candidates => 'n, t')),
	(SELECT (rows_checked, swaps, splits, merges, outliers)::text FROM eod_measure(r, 'x', 'y', e, p)),
	(SELECT string_agg(this_row ->> 'id', ',') FROM eod_breaks(r, 'id', 'y', e, p, 'step BETWEEN 0 AND 9')),
	(SELECT string_agg(row_data ->> 'id', ',') FROM eod_outliers(r, 'id', 'y', e, p)),
	(SELECT string_agg(g::text, '') FROM eod_groups(r, 'id', 'y', e, p) g),
	(SELECT string_agg(kind || (this_row ->> 'id'), ',') FROM eod_diagnose(r, 'id', 'y', e, p)),
	(SELECT count(*)::text FROM eod_runs(r, 'id', 'y', e, p)),
	(SELECT count(*)::text FROM eod_violations(r, 'id', 'y', e, p, max_pairs => 50))] $$;

-- Try so many embeddings on a relation with those rows, each with or without workers and the sieve
CREATE FUNCTION pg_temp.compare(relation regclass, tries int, OUT tried int, OUT wrong text[]) LANGUAGE plpgsql
SET client_min_messages = error SET jit = off AS $$
DECLARE
	items text;
	filter text;
	groups text;
	counts bigint[];
BEGIN
	tried := 0;
	wrong := '{}';
	WHILE tried < tries LOOP
		tried := tried + 1;
		SELECT string_agg((c).item, brute.pick(', ', ' AND ')), string_agg((c).sql, ' AND ') INTO items, filter
		FROM (SELECT pg_temp.condition() AS c FROM generate_series(0, tried % 2)) s;
		groups := brute.pick(NULL, 'g');
		PERFORM set_config('eod.sieve', brute.pick('on', 'off'), true),
			set_config('max_parallel_workers_per_gather', brute.pick('0', '0', '2'), true);
		EXECUTE format('CREATE TEMP VIEW the_same AS SELECT * FROM %s WHERE %s', relation, filter);
		EXECUTE format('SELECT ARRAY[count(*), count(*) FILTER (WHERE %s)] FROM %s', filter, relation) INTO counts;
		IF pg_temp.answers(relation, items, groups) IS DISTINCT FROM pg_temp.answers('the_same'::text::regclass, NULL, groups)
			OR counts <> (SELECT ARRAY[rows_total, rows_checked] FROM eod_measure(relation, 'id', 'y', items))
			OR counts <> (SELECT ARRAY[rows_total, rows_checked] FROM eod_validate(relation, 'id', 'x', items))
		THEN
			wrong := wrong || items;
		END IF;
		DROP VIEW the_same;
	END LOOP;
END $$;
