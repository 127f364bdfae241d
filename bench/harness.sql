-- What all parts of the benchmark share: seeded tables, a stopwatch, medians.
CREATE EXTENSION eod;
CREATE SCHEMA bench;

CREATE TABLE bench.sample (part text, name text, contender text, ms float8, answer text);

CREATE VIEW bench.median AS
SELECT part, name, contender, percentile_cont(0.5) WITHIN GROUP (ORDER BY ms) AS ms
FROM bench.sample GROUP BY part, name, contender;

CREATE FUNCTION bench.ms(part text, name text, contender text) RETURNS float8 LANGUAGE sql STABLE
RETURN (SELECT ms FROM bench.median m WHERE (m.part, m.name, m.contender) = ($1, $2, $3));

-- Three significant digits, or a whole number.
CREATE FUNCTION bench.figure(x float8) RETURNS numeric LANGUAGE sql IMMUTABLE
RETURN round(x::numeric, greatest(0, 2 - floor(log(greatest(x, 0.001)))::int));

-- Record the mean time of a query, and its one value.  A timeout has no answer.
CREATE PROCEDURE bench.time(part text, name text, contender text, query text, repeats int DEFAULT 1)
LANGUAGE plpgsql AS $$
DECLARE
	started timestamptz := clock_timestamp();
	answer text;
BEGIN
	BEGIN
		FOR i IN 1..repeats LOOP
			EXECUTE query INTO answer;
		END LOOP;
	EXCEPTION WHEN query_canceled THEN
		IF SQLERRM NOT LIKE '%timeout%' THEN
			RAISE;
		END IF;
	END;
	INSERT INTO bench.sample VALUES (part, name, contender,
		extract(epoch FROM clock_timestamp() - started) * 1000 / repeats, answer);
END $$;

CREATE PROCEDURE bench.require(condition boolean, complaint text) LANGUAGE plpgsql AS $$
BEGIN
	IF condition IS NOT TRUE THEN
		RAISE EXCEPTION '%', complaint;
	END IF;
END $$;

-- Cases that are timed in interleaved rounds, each against another as its yardstick.
-- One whose name starts with "scan" runs without workers.
CREATE TABLE bench.contest (place serial, part text, name text, query text, answer text,
	yardstick text, max_ratio float8, min_gain float8);

CREATE PROCEDURE bench.check_contest(of_part text) LANGUAGE plpgsql AS $$
DECLARE
	wrong text := (SELECT string_agg(DISTINCT name, ', ') FROM bench.sample s JOIN bench.contest c USING (part, name)
		WHERE part = of_part AND s.answer IS DISTINCT FROM coalesce(c.answer, s.answer));
BEGIN
	CALL bench.require(wrong IS NULL, 'wrong answers: ' || wrong);
END $$;

-- The statements of one round, and of all.  Round 0 warms up.
CREATE FUNCTION bench.round_of(part text, round int) RETURNS SETOF text LANGUAGE sql AS $$
SELECT unnest(ARRAY[
	'SET max_parallel_workers_per_gather TO ' || CASE WHEN name LIKE 'scan%' THEN '0' ELSE 'DEFAULT' END,
	format('CALL bench.time(%L, %L, %L, %L)', CASE round WHEN 0 THEN 'warm-up' ELSE part END, name, '', query)])
FROM bench.contest WHERE part = $1 AND query IS NOT NULL ORDER BY place $$;
CREATE FUNCTION bench.rounds(part text, rounds int) RETURNS SETOF text LANGUAGE sql
AS 'SELECT bench.round_of(part, generate_series(0, rounds))';

CREATE FUNCTION bench.results(part text)
RETURNS TABLE ("case" text, ms numeric, against text, ratio numeric, gain numeric, target text, met boolean) LANGUAGE sql AS $$
SELECT name, bench.figure(own), yardstick, bench.figure(own / other), bench.figure(other / own),
	concat('ratio <= ' || max_ratio, 'gain >= ' || min_gain), coalesce(own / other <= max_ratio, other / own >= min_gain)
FROM bench.contest, bench.ms(part, name, '') own, bench.ms(part, yardstick, '') other WHERE part = $1 ORDER BY place $$;

-- A wide scan counts every column of a table.
CREATE FUNCTION bench.wide_scan(relation regclass) RETURNS text LANGUAGE sql
RETURN (SELECT format('SELECT %s FROM %s', string_agg(format('count(%I)', attname), ' + '), relation)
	FROM pg_attribute WHERE attrelid = relation AND attnum > 0);

-- A table with the given key columns and eight nullable ones, a tenth NULL.
-- The keys may use i, the row's number; r, a random number below 10^12; and
-- fault, which is true for 1% of the rows, all of which have a NULL in c8.
CREATE PROCEDURE bench.generate(name text, rows bigint, keys text) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM setseed(0.5);
	EXECUTE format('DROP TABLE IF EXISTS %I', name);
	EXECUTE format($q$
		CREATE UNLOGGED TABLE %I AS SELECT %s,
			CASE WHEN random() > 0.1 THEN i::int END AS c1,
			CASE WHEN random() > 0.1 THEN i::int END AS c2,
			CASE WHEN random() > 0.1 THEN i::int END AS c3,
			CASE WHEN random() > 0.1 THEN i::bigint END AS c4,
			CASE WHEN random() > 0.1 THEN i::float8 END AS c5,
			CASE WHEN random() > 0.1 THEN date '2020-01-01' END AS c6,
			CASE WHEN random() > 0.1 THEN 'some text' END AS c7,
			CASE WHEN random() > 0.09 AND NOT fault THEN true END AS c8
		FROM (SELECT i, floor(random() * 1e12)::bigint AS r, random() < 0.01 AS fault
			FROM (SELECT generate_series(1, %s) AS i) i) s $q$, name, keys, rows);
END $$;

-- What a careful user writes without eod.  Lists are of plain names, and lhs
-- starts with x.  DuckDB would otherwise compare the first row with its NULLs.
CREATE FUNCTION bench.window_query(relation text, lhs text, rhs text, partition_by text)
RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('SELECT NOT EXISTS (SELECT 1 FROM (SELECT %1$s, %2$s, %3$s FROM %4$s WHERE %5$s '
		'WINDOW w AS (%6$s ORDER BY %1$s, %2$s)) s '
		'WHERE ((%2$s) < (%8$s) OR ((%1$s) = (%7$s) AND (%2$s) <> (%8$s))) AND p_x IS NOT NULL)',
	lhs, rhs, regexp_replace(lhs || ', ' || rhs, '\w+', 'lag(\&) OVER w AS p_\&', 'g'), relation,
	replace(concat_ws(', ', partition_by, lhs, rhs), ',', ' IS NOT NULL AND') || ' IS NOT NULL',
	'PARTITION BY ' || partition_by,
	regexp_replace(lhs, '\w+', 'p_\&', 'g'), regexp_replace(rhs, '\w+', 'p_\&', 'g'));

-- A timestamptz that rises with r.
CREATE FUNCTION bench.stamp(r text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('to_timestamp((%s) / 1000.0::float8)', r);

-- The keys of a table that is valid, and of one that is valid with c8.
CREATE FUNCTION bench.valid_keys() RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'r AS x, ' || bench.stamp('r') || ' AS y';
CREATE FUNCTION bench.faulty_keys() RETURNS text LANGUAGE sql IMMUTABLE
RETURN 'r AS x, ' || bench.stamp('CASE WHEN fault THEN random() * 1e12 ELSE r END') || ' AS y';
