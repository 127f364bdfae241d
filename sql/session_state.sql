-- A user's function runs under the user's own settings, and a call leaves the session as it found it.
CREATE TABLE tariff (id int PRIMARY KEY, price int);
INSERT INTO tariff SELECT i, i FROM generate_series(1, 5000) i;
CREATE TABLE usage WITH (parallel_workers = 1) AS SELECT i AS x, i / 5 + 1 AS tariff, i % 2 AS meter FROM generate_series(1, 20000) i;
ANALYZE tariff, usage;
SET jit = on;
CREATE VIEW changed_settings AS SELECT name, setting FROM pg_settings
WHERE name ~ '^(enable_|jit|eod\.)|mem$|_cost$' OR name IN ('search_path', 'DateStyle', 'IntervalStyle', 'extra_float_digits');
CREATE TABLE settings_before AS TABLE changed_settings;
CREATE OR REPLACE VIEW changed_settings AS
SELECT name, s.setting FROM pg_settings s JOIN settings_before b USING (name) WHERE s.setting <> b.setting;

-- This runs while a query is planned if its argument is a constant, and else for a few of the rows.
CREATE FUNCTION check_settings(x int) RETURNS int LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
	IF x % 5000 = 0 THEN
		ASSERT NOT EXISTS (TABLE public.changed_settings), (SELECT string_agg(name, ', ') FROM public.changed_settings);
	END IF;
	RETURN x;
END $$;
CREATE VIEW watched AS SELECT check_settings(x) AS x, tariff, meter FROM usage WHERE x > check_settings(0);
SET client_min_messages = debug1;
SELECT eod_holds('watched', 'x', 'tariff');
RESET client_min_messages;
SELECT rows_checked, outliers FROM eod_measure('watched', 'x', 'tariff', partition_by => 'meter');

-- The same for a policy, which runs when a table is read
CREATE ROLE regress_session_reader;
GRANT SELECT ON usage, changed_settings TO regress_session_reader;
ALTER TABLE usage ENABLE ROW LEVEL SECURITY;
CREATE POLICY watched ON usage USING (check_settings(x) > check_settings(0));
SET ROLE regress_session_reader;
SELECT eod_holds('usage', 'x', 'tariff');
RESET ROLE;
ALTER TABLE usage DISABLE ROW LEVEL SECURITY;

-- A function that looks a row up by its key uses the index, during the call and in the plan that it keeps
CREATE FUNCTION price_of(wanted int) RETURNS int LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
	RETURN (SELECT price FROM tariff WHERE id = wanted);
END $$;
CREATE VIEW priced AS SELECT x, price_of(tariff) AS price FROM usage;
BEGIN;
SELECT pg_stat_get_xact_numscans('tariff'::regclass) AS scans_before \gset
SET LOCAL client_min_messages = debug1;
SELECT eod_holds('priced', 'x', 'price');
SET LOCAL client_min_messages = notice;
SELECT price_of(7), pg_stat_get_xact_numscans('tariff'::regclass) - :scans_before AS sequential_scans;
COMMIT;

-- Where the user's settings ask for an index, the rows are read through it, without workers
CREATE INDEX ON usage (x);
CREATE VIEW most AS SELECT * FROM usage WHERE x > 10;
UPDATE usage SET tariff = 0 WHERE x = 19999;
SET enable_seqscan = off;
SET client_min_messages = debug1;
SELECT row_data, row_table FROM eod_outliers('most', 'x', 'tariff');
RESET client_min_messages;
RESET enable_seqscan;

-- A comparison that is unfit for parallel mode does not run in it, though workers read its groups
SET client_min_messages = warning;
CREATE TYPE label;
CREATE FUNCTION label_in(cstring) RETURNS label LANGUAGE internal IMMUTABLE STRICT AS 'int4in';
CREATE FUNCTION label_out(label) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'int4out';
CREATE TYPE label (INPUT = label_in, OUTPUT = label_out, LIKE = int4);
CREATE CAST (label AS int) WITHOUT FUNCTION;
CREATE FUNCTION label_order(a label, b label) RETURNS int LANGUAGE plpgsql IMMUTABLE PARALLEL UNSAFE AS $$
BEGIN
	PERFORM set_config('application_name', current_setting('application_name'), true);
	RETURN sign(a::int - b::int);
END $$;
CREATE FUNCTION label_less(label, label) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN label_order($1, $2) < 0;
CREATE OPERATOR < (FUNCTION = label_less, LEFTARG = label, RIGHTARG = label);
CREATE FUNCTION label_same(label, label) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN label_order($1, $2) = 0;
CREATE OPERATOR = (FUNCTION = label_same, LEFTARG = label, RIGHTARG = label);
CREATE OPERATOR CLASS label_ops DEFAULT FOR TYPE label USING btree AS
	OPERATOR 1 <, OPERATOR 3 =, FUNCTION 1 label_order(label, label);
CREATE TABLE labelled WITH (parallel_workers = 1) AS SELECT x, tariff, meter::text::label AS meter FROM usage;
SET eod.sieve = on;
SELECT count(*) FROM eod_breaks('labelled', 'x', 'tariff', partition_by => 'meter');
RESET eod.sieve;

TABLE changed_settings;
DROP TABLE tariff, usage, settings_before, labelled CASCADE;
DROP TYPE label CASCADE;
DROP FUNCTION check_settings, price_of;
DROP ROLE regress_session_reader;
