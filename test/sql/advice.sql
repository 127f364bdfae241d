-- Seeded tables and questions.  Every suggestion of a report, an error, a warning or a notice is run,
-- and compared with what was claimed for it.  A suggestion that this test does not know counts as wrong.
CREATE SCHEMA advice;
SET search_path = advice, public;
CREATE FUNCTION take_hints() RETURNS text AS 'catch_hints' LANGUAGE C;
SET log_min_messages = notice;
SET client_min_messages = error;
SELECT setseed(0.25);

CREATE TABLE t (id int, g int, x int, y int, e int, a int, "b b" int, j json, s text);
CREATE VIEW v AS TABLE t OFFSET 0;
CREATE TABLE tried (advice text, is_true boolean, question text, claim text);

CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql
RETURN choices[1 + floor(random() * cardinality(choices))];

-- Series in four groups, which may fall, have ties, start again, or have faults that a NULL or a value explains.
CREATE PROCEDURE fill() LANGUAGE plpgsql AS $$
DECLARE
	n int := pick('6', '40', '120');
	spacing int := pick('0', '0', '5000');
	direction int := pick('1', '1', '-1');
	ties int := pick('1', '1', '3');
	period int := pick('1000', '1000', '17');
	faults float8 := pick('0', '0.04', '0.15');
	explained_by text := pick('nothing', 'NULL', 'value', 'value');
	typo int := pick('0', '3');
	nulls float8 := pick('0', '0', '0.05');
	longest int := pick('5', '30');
BEGIN
	TRUNCATE t;
	INSERT INTO t
	SELECT i, CASE WHEN random() >= nulls THEN i % 4 END, CASE WHEN random() >= nulls THEN i / ties END,
		CASE WHEN random() >= nulls THEN y END, CASE WHEN random() >= nulls THEN y + floor(random() * longest) END,
		CASE WHEN NOT (fault AND explained_by = 'NULL') THEN 0 END, CASE WHEN random() >= 0.1 THEN 0 END, '{}',
		CASE WHEN fault AND explained_by = 'value' THEN 'import' ELSE pick('web', 'shop') END
	FROM (SELECT i, fault, CASE WHEN fault OR i = typo THEN floor(random() * 3000) ELSE i % 4 * spacing + direction * (i % period) * 10 END AS y
		FROM (SELECT i, random() < faults AS fault FROM generate_series(1, n) i) s) s;
END $$;

-- A question is an object with an entry for each argument.
CREATE FUNCTION ask() RETURNS jsonb LANGUAGE sql
RETURN (SELECT jsonb_build_object('relation', pick('t', 't', 'v'), 'lhs', pick('x', 'x', 'id', 'y', 'x DESC', 'x NULLS FIRST'), 'rhs', rhs,
		'embedding', pick('', '', '', 'a', 'g', 'j'), 'partition_by', pick('', '', 'g', 'g NULLS NOT DISTINCT'),
		'op', CASE WHEN rhs ~ ', e' THEN pick('<=', '~', 'gap >= 0') ELSE pick('<=', '<=', '<', '~', '=', 'step <= 50', pick('counter', 'total')) END)
	FROM pick('y', 'y', 'y', 'y DESC', 'y NULLS LAST', 'y DESC NULLS LAST', 'y NULLS FIRST', 'y, e', 'y, e NULLS LAST') rhs);

CREATE FUNCTION arguments(question jsonb) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(format('%s => %L', key, value), ', ') FROM jsonb_each_text(question));

CREATE FUNCTION text_of(literal text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE 'SELECT ' || literal INTO literal;
	RETURN literal;
END $$;

-- The question with each "name => 'value'" that a text has, in place of its own.
CREATE FUNCTION amended(question jsonb, advice text) RETURNS jsonb LANGUAGE sql
RETURN question || (SELECT coalesce(jsonb_object_agg(m[1], text_of(m[2])), '{}')
	FROM regexp_matches(advice, '(\w+) => (E?''(?:[^'']|'''')*'')', 'g') m);

CREATE FUNCTION value_of(query text, VARIADIC parts text[]) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
	result numeric;
BEGIN
	EXECUTE format(query, VARIADIC parts) INTO result;
	RETURN result;
END $$;

CREATE FUNCTION measured(what text, arguments text) RETURNS numeric LANGUAGE sql
RETURN value_of('SELECT %s FROM eod_measure(%s)', what, arguments);

CREATE FUNCTION checked(question jsonb) RETURNS numeric LANGUAGE sql
RETURN measured('rows_checked', arguments(question - 'op'));

CREATE FUNCTION number_after(words text, claim text) RETURNS numeric LANGUAGE sql
RETURN replace(substring(claim FROM words || ' (-?[0-9,]*[0-9])'), ',', '')::numeric;

CREATE FUNCTION sum_of(pattern text, claim text) RETURNS bigint LANGUAGE sql
RETURN (SELECT sum(m[1]::int) FROM regexp_matches(claim, pattern, 'g') m);

-- By the definition: the periods that start before some period ends which comes earlier in their group.
CREATE FUNCTION overlapping(question jsonb) RETURNS bigint LANGUAGE sql
RETURN (WITH period AS (SELECT id, y, coalesce(e, 1e9) AS e, CASE WHEN question ->> 'partition_by' <> '' THEN g END AS g FROM t
		WHERE y IS NOT NULL AND (e IS NOT NULL OR question ->> 'rhs' ~ 'NULLS') AND (g IS NOT NULL OR question ->> 'partition_by' <> 'g')
			AND to_jsonb(t) -> (question ->> 'embedding') IS DISTINCT FROM 'null')
	SELECT count(*) FROM period p WHERE EXISTS (SELECT FROM period q
		WHERE q.g IS NOT DISTINCT FROM p.g AND (q.y, q.e, q.id) < (p.y, p.e, p.id) AND q.e > p.y));

-- "other" has the arguments of the question that is offered, and "query" the whole statement, if there is one.
CREATE PROCEDURE try(source text, question jsonb, claim text, other text, query text) LANGUAGE plpgsql AS $$
DECLARE
	asked text := arguments(question);
	kind text := substring(claim FROM '^(?:It holds with|With) (\w+) =>');
	is_true boolean;
BEGIN
	IF claim ~ '^It holds with embedding' THEN
		is_true := measured('outliers', other) = 0 AND measured('rows_checked', other) = number_after('keeps', claim)
			AND checked(question) = number_after('of the', claim);
	ELSIF claim ~ '^(It holds with|With) ' THEN
		is_true := measured('outliers', other) = coalesce(number_after('it has', claim), 0)
			AND coalesce(measured('outliers', asked) = number_after('in place of', claim), true)
			AND measured('rows_checked', other) = checked(question);
	ELSIF claim ~ '^(The|One) causes? (is|are) ' THEN
		kind := 'cause' || CASE WHEN claim ~ 'EXCEPT s = ' THEN ' with a literal' ELSE '' END;
		is_true := measured('outliers', other) = coalesce(number_after('it has', claim), 0)
			AND measured('outliers', asked) - measured('outliers', other) = sum_of('rows?, (\d+) outliers?\)', claim)
			AND checked(question) - measured('rows_checked', other) = sum_of('\((\d+) rows?,', claim);
	ELSIF claim ~ '^This checks the other rows' THEN
		kind := 'keep' || CASE WHEN other ~ 'max_error' THEN ' with max_error' WHEN other ~ 'EXCEPT s = ' THEN ' with a literal' ELSE '' END;
		EXECUTE query;
		is_true := measured('outliers', regexp_replace(other, ',\s+max_error.*', '')) = coalesce(number_after('only for the', claim), 0);
	ELSIF claim ~ '^List the \S+ outlier' THEN
		kind := 'outliers left';
		is_true := value_of('SELECT count(*) FROM (%s) s', query) = number_after('List the', claim);
	ELSIF claim ~ ' alone does not ' THEN
		kind := 'one column';
		is_true := measured('swaps', other) > 0;
	ELSIF claim ~ '^If the two columns' THEN
		kind := 'overlaps';
		is_true := overlapping(question) = coalesce(number_after(':', claim), 0)
			AND overlapping(question) = value_of('SELECT count(*) FROM eod_breaks(%s)', other);
	ELSIF claim ~ '^If \S+ is a (device|running total)' THEN
		kind := 'a rule';
		is_true := value_of('SELECT count(*) FROM eod_explain(%s)', other) > 0 AND other ~ 'op => .(counter|total)';
	ELSIF claim ~ '^\S+ (gained|lost) ' THEN
		kind := 'total';
		is_true := value_of('SELECT sum(sum) FROM (%s) s', query)::text = substring(claim FROM '(?:gained|lost) (-?\w+)');
	ELSIF claim ~ '^It has \S+ break' THEN
		kind := 'breaks';
		is_true := value_of('SELECT count(*) FROM eod_breaks(%s)', asked) = number_after('It has', claim);
	ELSIF claim ~ '^To check them too' THEN
		kind := 'NULL groups';
		is_true := checked(amended(question, claim)) = checked(question || '{"partition_by": ""}');
	ELSIF claim ~ '^If they (have no lower bound|are still open)' THEN
		kind := 'open periods';
		PERFORM take_hints(), value_of('SELECT count(*) FROM eod_breaks(%s)', other);
		is_true := position(left(claim, 15) IN take_hints()) = 0 AND checked(amended(question, claim)) >= checked(question);
	ELSIF claim ~ '^To compare within groups' THEN
		kind := 'groups meant';
		is_true := checked(amended(question, claim)) = checked(question);
	ELSIF claim ~ '^eod_explain\(\) shows|^partition_by should name' THEN
		RETURN;
	END IF;
	INSERT INTO tried VALUES (source || ': ' || coalesce(kind, claim), coalesce(is_true, false), asked, concat_ws(' ', claim, query));
END $$;

CREATE PROCEDURE try_report(question jsonb) LANGUAGE plpgsql AS $$
DECLARE
	report text;
	offer text[];
	causes text;
	kept text;
BEGIN
	EXECUTE format('SELECT string_agg(line, E''\n'') FROM eod_explain(%s) line', arguments(question)) INTO report;

	-- The table of causes ends with the outliers that the call to keep has, and its rows add up to those that it lacks.
	IF report ~ '\nCauses' THEN
		kept := substring(report FROM 'eod_assert\((.*?)(?:,\s+max_error => [0-9.]+)?\);$');
		causes := substring(report FROM '\nCauses[^\n]*((?:\n [^\n]*)*)');
		INSERT INTO tried VALUES ('report: causes', measured('outliers', kept) = substring(causes FROM ' (\d+)$')::int
			AND measured('outliers', arguments(question)) = number_after('Causes +It has', report)
			AND checked(question) - measured('rows_checked', kept) = sum_of('  (\d+) +\d+ +\d+(?:\n|$)', causes),
			arguments(question), causes);
	END IF;

	-- A statement ends at a semicolon outside its literals, none of which may have a line break.
	FOR offer IN SELECT regexp_matches(report,
		'\n(?:(?:Try|Or|Keep|Total)  +| {10}(?=\w+ alone))((?:[^\n]|\n {10})*)\n  (SELECT (?:[^;'']|''[^''\n]*'')*);', 'g')
	LOOP
		CALL try('report', question, regexp_replace(offer[1], '\s+', ' ', 'g'),
			substring(offer[2] FROM 'eod_(?:explain|assert)\((.*)\)$'), offer[2]);
		report := replace(report, offer[2] || ';', '');
	END LOOP;

	-- The view of mended values is tried by sql/explain_counters.sql.
	IF regexp_replace(report, '\n  CREATE VIEW [^;]*;', '') ~ '\n  [A-Z]{4,} ' THEN
		INSERT INTO tried VALUES ('report: a statement without a claim', false, arguments(question), report);
	END IF;
END $$;

CREATE PROCEDURE try_hints(question jsonb) LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	PERFORM take_hints(), value_of('SELECT count(*) FROM eod_breaks(%s)', arguments(question));
	FOREACH hint IN ARRAY string_to_array(take_hints(), E'\n') LOOP
		CALL try('notice', question, hint, arguments(amended(question, hint)), NULL);
	END LOOP;
	BEGIN
		EXECUTE format('SELECT eod_assert(%s)', arguments(question));
	EXCEPTION WHEN check_violation THEN
		GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
		CALL try('error', question, hint, arguments(amended(question, hint)), NULL);
	END;
END $$;

CREATE PROCEDURE try_profile(question jsonb) LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	PERFORM take_hints(), value_of('SELECT count(*) FROM eod_profile(%s)', arguments(question));
	FOREACH hint IN ARRAY string_to_array(take_hints(), E'\n') LOOP
		INSERT INTO tried VALUES ('notice: groups for the profile',
			value_of('SELECT count(*) FROM eod_profile(%s)', arguments(amended(question, hint))) = number_after('it finds', hint),
			arguments(question), hint);
	END LOOP;
END $$;

DO $$
DECLARE
	question jsonb;
BEGIN
	FOR i IN 1..400 LOOP
		CALL fill();
		PERFORM set_config('eod.sieve', pick('on', 'off'), true);
		FOR k IN 1..5 LOOP
			question := ask();
			CALL try_report(question);
			CALL try_hints(question);
		END LOOP;
		CALL try_profile(jsonb_build_object('relation', 't', 'lhs', pick('x', NULL), 'columns', pick('x, y', 'g, x, y, e')));
	END LOOP;
END $$;

-- A cause's literal stays text, and is neither cut nor broken across lines.
DO $do$
DECLARE
	question jsonb := '{"relation": "t", "lhs": "x", "rhs": "y"}';
	culprit text;
	offers bigint;
BEGIN
	FOREACH culprit IN ARRAY ARRAY['it''s', 'a, b', 'x AND y = ''z''', 'back\slash\', E'two\nlines\t''\\', '$$ "; --', repeat('very long ', 20)] LOOP
		TRUNCATE t;
		INSERT INTO t (id, x, y, s) SELECT i, i, CASE WHEN i % 10 = 5 THEN -i ELSE i END, CASE WHEN i % 10 = 5 THEN culprit ELSE chr(65 + i % 2 * 57) END
		FROM generate_series(1, 200) i;
		offers := count(*) FROM tried WHERE advice ~ 'with a literal';
		CALL try_report(question);
		CALL try_hints(question);
		ASSERT offers + 2 = (SELECT count(*) FROM tried WHERE advice ~ 'with a literal'), culprit;
	END LOOP;
END $do$;

SELECT advice, count(*) >= 3 AS tried_often, count(*) FILTER (WHERE is_true IS NOT TRUE) AS wrong FROM tried GROUP BY 1 ORDER BY 1;
SELECT question, claim FROM tried WHERE is_true IS NOT TRUE LIMIT 10;
DROP SCHEMA advice CASCADE;
