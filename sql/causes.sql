-- eod_causes, and the warning that an embedding is an accident.
SET DateStyle = 'ISO, MDY';

-- Is a cause what it claims to be?  Its text must pick its rows in WHERE, and its embedding must leave its outliers.
CREATE FUNCTION pg_temp.checked_causes(relation regclass, lhs text, rhs text, groups text DEFAULT NULL, op text DEFAULT '<=',
	OUT cause text, OUT rows_covered bigint, OUT explains bigint, OUT outliers_left bigint, OUT embedding text, OUT exact boolean)
RETURNS SETOF record LANGUAGE plpgsql AS $$
DECLARE
	before eod_measurement := eod_measure(relation, lhs, rhs, NULL, groups, op);
	after eod_measurement;
	earlier text := 'true';
	covered bigint;
BEGIN
	FOR cause, rows_covered, explains, outliers_left, embedding IN SELECT * FROM eod_causes(relation, lhs, rhs, NULL, groups, op) LOOP
		after := eod_measure(relation, lhs, rhs, embedding, groups, op);
		EXECUTE format('SELECT count(*) FROM %s WHERE %s AND %s', relation, earlier, cause) INTO covered;
		exact := (rows_covered, rows_covered, explains, outliers_left)
			= (covered, before.rows_checked - after.rows_checked, before.outliers - after.outliers, after.outliers);
		RETURN NEXT;
		before := after;
		earlier := format('%s AND (%s) IS NOT TRUE', earlier, cause);
	END LOOP;
END $$;

-- A number from 0 to 1 that depends on a row and on a purpose, and on nothing else.
CREATE FUNCTION pg_temp.dice(id int, purpose text) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN ('x' || left(md5(id || purpose), 7))::bit(28)::int / 268435456.0;

-- One draft among four invoices is tight, so it is a cause, and no accident.
CREATE TABLE invoice (number int PRIMARY KEY, issued date, sent date);
INSERT INTO invoice VALUES (1, '2025-03-01', '2025-03-02'), (2, '2025-03-04', '2025-03-04'), (3, '2025-01-01', NULL), (4, '2025-03-09', '2025-03-10');
SELECT * FROM eod_causes('invoice', 'number', 'issued');
SELECT status FROM eod_validate('invoice', 'number', 'issued');

-- An empty result says which of two things it means.
SELECT * FROM eod_causes('invoice', 'number', 'issued', 'sent');
SELECT * FROM eod_causes('invoice', 'number', 'issued', candidates => 'number');
SELECT * FROM eod_causes('invoice', 'number', 'issued', candidates => '{}');
SELECT sqlstate_of($$SELECT eod_causes('invoice', 'number', 'issued', op => 'step = 1')$$) AS rule,
	sqlstate_of($$SELECT eod_causes('invoice', 'number', 'issued', candidates => 'nothing')$$) AS unknown_column,
	sqlstate_of($$SELECT eod_causes(NULL, 'number', 'issued')$$) AS no_relation;

-- 10,000 orders in date order, with eight unrelated columns that are each a tenth NULL.
CREATE TABLE base AS SELECT id, date '2000-01-01' + id AS day, (ARRAY['web', 'app', 'phone'])[1 + id % 3] AS source, true AS sent,
	(pg_temp.dice(id, 'amount') * 1000)::int AS amount,
	nullif(pg_temp.dice(id, 'a') < 0.1, true) AS a, nullif(pg_temp.dice(id, 'b') < 0.1, true) AS b, nullif(pg_temp.dice(id, 'c') < 0.1, true) AS c,
	nullif(pg_temp.dice(id, 'd') < 0.1, true) AS d, nullif(pg_temp.dice(id, 'e') < 0.1, true) AS e, nullif(pg_temp.dice(id, 'f') < 0.1, true) AS f,
	nullif(pg_temp.dice(id, 'g') < 0.1, true) AS g, nullif(pg_temp.dice(id, 'h') < 0.1, true) AS h
FROM generate_series(1, 10000) id;
CREATE TABLE orders (LIKE base);
CREATE FUNCTION pg_temp.start_again() RETURNS void LANGUAGE sql AS 'TRUNCATE orders; INSERT INTO orders TABLE base';

-- One typo, in a row that happens to have a NULL in c.  To leave out a tenth of the rows hides it, and explains nothing.
SELECT pg_temp.start_again();
UPDATE orders SET day = day - 300, (a, b, c, d, e, f, g, h) = (false, false, NULL, false, false, false, false, false) WHERE id = 5000;
SELECT count(*) FILTER (WHERE c IS NULL) AS without_c FROM orders;
SELECT status, added FROM eod_validate('orders', 'id', 'day');
SELECT added FROM eod_embeddings('orders', 'id', 'day', max_results => 1);
SELECT * FROM eod_causes('orders', 'id', 'day');

-- 100 drafts come too early.  The typo does not hide that cause, nor does the cause excuse the column that hides the typo.
UPDATE orders SET day = date '1990-01-01' - id, sent = NULL WHERE id % 100 = 33;
SELECT * FROM pg_temp.checked_causes('orders', 'id', 'day');
SELECT count(*) FILTER (WHERE c IS NULL) AS without_c FROM orders WHERE sent;
SELECT status, added FROM eod_validate('orders', 'id', 'day');

-- Causes of the other forms come with the most outliers first, and each counts the rows that the earlier ones leave.
UPDATE orders SET day = date '1990-01-01' - id, source = 'import' WHERE id % 50 = 33;
UPDATE orders SET day = date '1990-01-01' - id, amount = 2000 + id WHERE id % 200 = 7;
UPDATE orders SET day = '1970-01-01' WHERE id % 250 = 11;
UPDATE orders SET day = date '1990-01-01' - id, amount = -id WHERE id % 400 = 19;
SELECT * FROM pg_temp.checked_causes('orders', 'id', 'day');

-- Causes add to the embedding that was asked about.
SELECT cause, embedding FROM eod_causes('orders', 'id', 'day', $$sent, amount >= 0$$, candidates => 'source');

-- Most rows are drafts with any date.  That is no accident, though few rows stay.
SELECT pg_temp.start_again();
UPDATE orders SET day = date '2000-01-01' + (pg_temp.dice(id, 'day') * 10000)::int, sent = NULL WHERE pg_temp.dice(id, 'draft') < 0.7;
SELECT cause, outliers_left, exact FROM pg_temp.checked_causes('orders', 'id', 'day');
SELECT status, added FROM eod_validate('orders', 'id', 'day');

-- Most rows have a default date.  They are in order among themselves, so the outliers are the good rows, which get no blame.
SELECT pg_temp.start_again();
UPDATE orders SET day = '2010-01-01', source = 'old' WHERE pg_temp.dice(id, 'default') < 0.7;
UPDATE orders SET source = 'new' WHERE source <> 'old';
SELECT cause, outliers_left, exact FROM pg_temp.checked_causes('orders', 'id', 'day');

-- Two rows have changed places, and the one with the NULL is never the one that counts as the outlier.
CREATE VIEW fast_clock AS SELECT id, 10 * id + CASE WHEN id % 50 = 25 THEN 15 ELSE 0 END AS y, nullif(id % 50 = 25, true) AS sent FROM base;
SELECT count(*) AS outliers, count(row_data->>'sent') AS with_a_value FROM eod_outliers('fast_clock', 'id', 'y');
SELECT * FROM pg_temp.checked_causes('fast_clock', 'id', 'y');

-- Each of three batches is a burst of its own, and so are the last 4,000 rows.
CREATE VIEW batches AS SELECT id, CASE WHEN id / 100 IN (12, 40, 77) THEN -id ELSE id END AS y, id / 100 AS batch FROM base;
SELECT cause, rows_covered, explains, exact FROM pg_temp.checked_causes('batches', 'id', 'y');
CREATE VIEW unsent AS SELECT id, CASE WHEN id > 6000 THEN -id ELSE id END AS y, nullif(id > 6000, true) AS sent FROM base;
SELECT * FROM pg_temp.checked_causes('unsent', 'id', 'y');
SELECT status FROM eod_validate('unsent', 'id', 'y');

-- The rows after a reset are outliers too, but it explains nothing that they are the last.
CREATE VIEW restarted AS SELECT id, id % 9000 AS y, day FROM base;
SELECT * FROM eod_causes('restarted', 'id', 'y');

-- The range source <= 'import3' would have all outliers too, and the good rows from 'app' with them.
CREATE VIEW importers AS SELECT id, CASE WHEN id % 50 = 25 THEN -id ELSE id END AS y,
	CASE WHEN id % 50 = 25 THEN 'import' || id / 50 % 4 ELSE source END AS source FROM base;
SELECT cause, rows_covered, explains, exact FROM pg_temp.checked_causes('importers', 'id', 'y');

-- IS NULL is true of a composite value whose fields are all NULL, and the counts go by that.
CREATE VIEW composite AS SELECT id, CASE WHEN id % 50 = 25 THEN -id ELSE id END AS y,
	CASE id % 50 WHEN 25 THEN NULL WHEN 26 THEN ROW(NULL, NULL, NULL)::invoice ELSE ROW(1, NULL, NULL)::invoice END AS c FROM base;
SELECT * FROM pg_temp.checked_causes('composite', 'id', 'y');

-- A right side with two or three values has no order to explain.
CREATE TEMP VIEW flags AS SELECT id, (pg_temp.dice(id, 'y') < 0.1)::int AS two,
	width_bucket(pg_temp.dice(id, 'y'), '{0.6, 0.8}'::float8[]) AS three FROM base;
SELECT * FROM eod_causes('flags', 'id', 'two', candidates => 'two');
SELECT * FROM eod_causes('flags', 'id', 'three', candidates => 'three');

-- Nor is it a cause to predict such a right side, as these NULLs do.
CREATE TEMP VIEW predicted AS SELECT id, two, nullif(two, 1) AS sign FROM flags;
SELECT * FROM eod_causes('predicted', 'id', 'two');
SELECT status, added FROM eod_validate('predicted', 'id', 'two');

-- A compared column is a cause by its NULLs where they have a place.  A column without an ordering counts by its NULLs too.
SELECT pg_temp.start_again();
UPDATE orders SET day = NULL WHERE id % 500 = 250;
SELECT * FROM pg_temp.checked_causes('orders', 'id', 'day NULLS FIRST');
CREATE VIEW annotated AS SELECT id, coalesce(day, date '1990-01-01' - id) AS day, CASE WHEN day IS NULL THEN '{}'::json END AS "Note" FROM orders;
SELECT * FROM pg_temp.checked_causes('annotated', 'id', 'day');

-- Within groups, and under each op.  Every tenth row of firmware 2 is too low.
CREATE TABLE reading AS SELECT m AS meter, h AS hour, 1 + (m % 5 = 0)::int AS firmware,
	CASE WHEN m % 5 = 0 AND h % 10 = 5 THEN -h - 100 * m ELSE h END AS kwh
FROM generate_series(1, 50) m, generate_series(1, 100) h;
SELECT op, c.* FROM unnest('{<=,<,~}'::text[]) op, pg_temp.checked_causes('reading', 'hour', 'kwh', 'meter', op) c;
SELECT * FROM pg_temp.checked_causes('reading', 'hour', 'kwh', op => '=');

-- A cause must leave two rows to compare: here only the marked rows share a group.
CREATE TABLE lonely AS SELECT id, -id AS y, CASE WHEN id <= 20 THEN 0 ELSE id END AS p, nullif(id <= 20, true) AS mark FROM generate_series(1, 100) id;
SELECT * FROM eod_causes('lonely', 'id', 'y', partition_by => 'p');

-- Values of any type come out as literals that other settings read alike.  Where WHERE takes no literal, there is no cause.
CREATE TYPE mood AS ENUM ('calm', 'cross');
CREATE DOMAIN some_mood AS mood;
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TYPE pair AS (a int, b int);
CREATE FUNCTION pg_temp.cause_for(type text, bad text, good text, OUT cause text, OUT rows_picked bigint, OUT holds boolean)
LANGUAGE plpgsql SET client_min_messages = warning SET DateStyle = 'ISO, MDY' SET TimeZone = 'UTC' SET IntervalStyle = postgres SET extra_float_digits = 1 AS $$
DECLARE
	embedding text;
BEGIN
	EXECUTE format('CREATE TEMP TABLE typed AS SELECT x, CASE WHEN x %% 10 = 5 THEN -x ELSE x END AS y,
		CASE WHEN x %% 10 = 5 THEN %2$L::%1$s ELSE %3$L::%1$s END AS c FROM generate_series(1, 200) x', type, bad, good);
	SET LOCAL DateStyle = 'SQL, DMY';
	SET LOCAL TimeZone = 'Asia/Kolkata';
	SET LOCAL IntervalStyle = sql_standard;
	SET LOCAL extra_float_digits = -3;
	SELECT c.cause, c.embedding INTO cause, embedding FROM eod_causes('typed', 'x', 'y') c;
	SET LOCAL DateStyle = 'German, MDY';
	SET LOCAL TimeZone = 'America/Lima';
	SET LOCAL IntervalStyle = postgres_verbose;
	EXECUTE 'SELECT count(*) FROM typed WHERE ' || coalesce(cause, 'false') INTO rows_picked;
	holds := eod_holds('typed', 'x', 'y', embedding);
	DROP TABLE typed;
END $$;
SELECT type, c.* FROM (VALUES ('boolean', 'no', 'yes'), ('smallint', '-3', '1'), ('bigint', '-9223372036854775808', '1'), ('numeric', 'NaN', '1'),
	('numeric', '0.50', '1'), ('real', '0.1', '1'), ('float8', '0.1234567890123456', '1'), ('float8', '1e300', '1'), ('positive', '7', '1'),
	('date', '2024-02-03', '2024-03-02'), ('date', '0044-03-15 BC', '2024-03-02'), ('timestamptz', '2024-02-03 04:05+00', 'infinity'),
	('interval', '-1 day -2 hours', '1 day'), ('interval', '-1 day +2 hours', '1 day'), ('text', 'it''s, a AND b', ''), ('text', 'a\b', ''),
	('varchar(5)', '', 'a'), ('char(3)', 'a', 'b'), ('bytea', '\x00ff', ''), ('uuid', repeat('a', 32), repeat('b', 32)), ('cidr', '10/8', '11/8'),
	('jsonb', '{"a": [1]}', '{}'), ('int[]', '{1,NULL}', '{}'), ('daterange', '[2024-02-03,)', 'empty'), ('regclass', 'pg_class', 'pg_type'),
	('mood', 'cross', 'calm'), ('some_mood', 'cross', 'calm'), ('pair', '(1,2)', '(3,4)'), ('text', repeat('long', 100), 'a')
	) v (type, bad, good), pg_temp.cause_for(type, bad, good) c;

-- Only the columns that the caller may read are candidates.
CREATE ROLE regress_eod_causes;
GRANT SELECT (number, issued) ON invoice TO regress_eod_causes;
SET ROLE regress_eod_causes;
SELECT * FROM eod_causes('invoice', 'number', 'issued');
SELECT * FROM eod_causes('invoice', 'number', 'issued', candidates => 'sent');
RESET ROLE;

-- On a table that is sampled, the answer is the same with little memory and with workers.  A join has a sample of its own.
CREATE TABLE large WITH (parallel_workers = 2) AS SELECT id, md5(id::text) AS token, score,
	CASE WHEN score > 0.8 AND pg_temp.dice(id, 'wrong') < 0.7 THEN (pg_temp.dice(id, 'y') * 80000)::int ELSE id END AS y
FROM (SELECT id, pg_temp.dice(id, 'score') AS score FROM generate_series(1, 80000) id) s;
CREATE VIEW joined AS SELECT large.* FROM large JOIN generate_series(1, 80000) id USING (id);
CREATE TEMP TABLE answers AS SELECT * FROM pg_temp.checked_causes('large', 'id', 'y');
SET max_parallel_workers_per_gather = 0;
SET maintenance_work_mem = '1MB';
INSERT INTO answers SELECT * FROM pg_temp.checked_causes('large', 'id', 'y');
RESET ALL;
SELECT cause ~ '^score >= 0\.(799|800)' AS near_the_limit, exact, count(*) FROM answers GROUP BY cause, rows_covered, explains, exact;
SELECT cause ~ '^score >= 0\.(799|800)' AS near_the_limit, exact FROM pg_temp.checked_causes('joined', 'id', 'y');

-- A sieve keeps the sample of the groups that hold.  Without those, "faulty" would be true in every row that we see.
CREATE VIEW fleet AS SELECT id, id % 100 AS meter, CASE WHEN id % 100 < 5 THEN y ELSE id END AS y, id % 100 < 5 AS faulty,
	CASE WHEN id % 100 < 5 THEN score ELSE score * 0.81 END AS score FROM large;
TRUNCATE answers;
SET eod.sieve = on;
INSERT INTO answers SELECT * FROM pg_temp.checked_causes('fleet', 'id', 'y', 'meter');
SELECT cause AS by_meter FROM eod_causes('fleet', 'id', 'y', NULL, 'meter', candidates => 'faulty');
SET eod.sieve = off;
INSERT INTO answers SELECT * FROM pg_temp.checked_causes('fleet', 'id', 'y', 'meter');
RESET eod.sieve;
SELECT DISTINCT exact, count(*) AS found_alike FROM answers GROUP BY cause, rows_covered, explains, exact;

-- The columns of a wide table are sampled in batches if memory is short.
SELECT format('CREATE TABLE wide AS SELECT x, CASE WHEN x %% 10 = 5 THEN -x ELSE x END AS y, %s FROM generate_series(1, 300) x',
	string_agg(format('CASE WHEN %1$s = 77 THEN (x %% 10)::text ELSE left(md5(x || ''/%1$s''), 1) END AS c%1$s', c), ', ')) AS make_wide
FROM generate_series(1, 100) c \gset
:make_wide;
SET maintenance_work_mem = '1MB';
SELECT * FROM pg_temp.checked_causes('wide', 'x', 'y');
RESET maintenance_work_mem;

-- On a large table, the first rows can show that an embedding is no accident, but it takes all to count the outliers of one that is.
CREATE VIEW marked AS SELECT id, y, nullif(score > 0.8, true) AS mark FROM large;
SELECT status FROM eod_validate('marked', 'id', 'y');
CREATE VIEW typos AS SELECT id, CASE WHEN id IN (1000, 70000) THEN -id ELSE id END AS y, nullif(id % 10, 0) AS digit FROM large;
SELECT status FROM eod_validate('typos', 'id', 'y');

DROP VIEW restarted, fast_clock, batches, unsent, importers, composite, fleet, marked, typos, predicted, flags, annotated, joined;
DROP TABLE invoice, base, orders, reading, lonely, large, wide;
DROP TYPE some_mood, positive, mood, pair;
DROP ROLE regress_eod_causes;
