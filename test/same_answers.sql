-- Does each function give the answer for a plain copy of a relation's rows?
-- The relation has the columns of "readings".
CREATE VIEW readings AS
SELECT n % 3 AS meter, n, CASE n WHEN 700 THEN 0 WHEN 5000 THEN 99999 WHEN 11000 THEN 5 ELSE n END::bigint AS y,
	CASE WHEN n NOT IN (700, 5000, 11000) THEN 1 END AS e
FROM generate_series(1, 12000) n;

CREATE TABLE question (call) AS VALUES
	($$SELECT eod_holds(%L, 'n', 'y')$$),
	($$SELECT eod_holds(%L, 'n', 'y', 'e')$$),
	($$SELECT * FROM eod_validate(%L, 'n', 'y') v$$),
	($$SELECT status, rows_total FROM eod_validate(%L, 'n', 'y', 'e')$$),
	($$SELECT status FROM eod_validate(%L, 'n', 'meter')$$),
	($$SELECT * FROM eod_embeddings(%L, 'n', 'y')$$),
	($$SELECT * FROM eod_measure(%L, 'n', 'y')$$),
	($$SELECT * FROM eod_violations(%L, 'n', 'y', max_pairs => 20)$$),
	($$SELECT row_data FROM eod_outliers(%L, 'n', 'y')$$),
	($$SELECT violation, previous_row, this_row, step FROM eod_breaks(%L, 'n', 'y', partition_by => 'meter')$$),
	($$SELECT * FROM eod_groups(%L, 'n', 'y', partition_by => 'meter')$$),
	($$SELECT kind, this_row, step, mended FROM eod_diagnose(%L, 'n', 'y', partition_by => 'meter')$$),
	($$SELECT * FROM eod_runs(%L, 'n', 'y', partition_by => 'meter')$$),
	($$SELECT count(kind), sum(gain) FROM (SELECT eod_kind(y) OVER w AS kind, eod_increase(y) OVER w AS gain FROM %s
		WINDOW w AS (PARTITION BY meter ORDER BY n)) s$$),
	($$SELECT this_row, step FROM eod_breaks(%L, 'n', 'y', partition_by => 'meter', op => 'step BETWEEN 0 AND 1 PER 1')$$),
	($$SELECT * FROM eod_runs(%L, 'n', 'y', partition_by => 'e NULLS NOT DISTINCT', op => 'step = 1')$$),
	($$SELECT count(*) FROM (SELECT eod_is_break(y, 'step = 3') OVER (PARTITION BY meter ORDER BY n) FROM %s) s WHERE eod_is_break$$),
	($$SELECT * FROM eod_discover(%L)$$),
	($$SELECT * FROM eod_profile(%L)$$),
	($$SELECT regexp_replace(string_agg(line, ' '), '(\w+\.)?\m(copy|%2$s)\M|\s|Try .*', '', 'g') FROM eod_explain(%1$L, 'n', 'y') line$$),
	($$SELECT eod_assert(%L, 'n', 'y')::text$$),
	($$SELECT eod_assert(%L, 'n', 'y', 'e')::text$$),
	($$SELECT eod_assert(%L, 'n', 'y', max_error => 0.00005)::text$$),
	($$SELECT jsonb_object_agg(meter, to_jsonb(g)) FROM (SELECT meter, eod_holds_agg() WITHIN GROUP (ORDER BY n, y),
		eod_measure_agg() WITHIN GROUP (ORDER BY n, y) FROM %s GROUP BY meter) g$$),
	($$SELECT eod_measure_agg() WITHIN GROUP (ORDER BY n, y) FROM %s$$),
	($$SELECT array_agg(n ORDER BY n) FROM (SELECT n, eod_is_outlier(y) OVER (PARTITION BY meter ORDER BY n) FROM %s) s WHERE eod_is_outlier$$);

-- Any error but a failed assertion is raised.
CREATE FUNCTION answer(call text, relation regclass) RETURNS text LANGUAGE plpgsql SET client_min_messages = error AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('SELECT jsonb_agg(to_jsonb(s))::text FROM (%s) s',
		format(call, relation, (SELECT relname FROM pg_class WHERE oid = relation))) INTO result;
	RETURN result;
EXCEPTION WHEN check_violation THEN
	RETURN 'violation';
END $$;

-- Are the outliers' addresses 'all' given, 'some', 'none', or is any 'false'?
CREATE FUNCTION addresses(relation regclass) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	outlier record;
	given boolean[];
	n int;
BEGIN
	FOR outlier IN SELECT * FROM eod_outliers(relation, 'n', 'y') LOOP
		given := given || (outlier.row_ctid IS NOT NULL);
		CONTINUE WHEN outlier.row_ctid IS NULL;
		EXECUTE format('SELECT n FROM ONLY %s WHERE ctid = $1', outlier.row_table) INTO n USING outlier.row_ctid;
		IF n IS DISTINCT FROM (outlier.row_data -> 'n')::int THEN RETURN 'false'; END IF;
	END LOOP;
	RETURN CASE WHEN true = ALL (given) THEN 'all' WHEN true = ANY (given) THEN 'some' ELSE 'none' END;
END $$;

CREATE FUNCTION compare(relation regclass, OUT rows bigint, OUT asked bigint, OUT wrong text[], OUT addresses text)
LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
	EXECUTE format('CREATE TEMP TABLE copy AS TABLE %s', relation);
	GET DIAGNOSTICS rows = ROW_COUNT;
	SELECT count(*), array_agg(call) FILTER (WHERE answer(call, relation) IS DISTINCT FROM answer(call, to_regclass('copy')))
	INTO asked, wrong FROM question;
	addresses := addresses(relation);
	DROP TABLE copy;
END $$;

CREATE FUNCTION sqlstate_of(statement text) RETURNS text LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
	EXECUTE statement;
	RETURN 'ok';
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE;
END $$;
