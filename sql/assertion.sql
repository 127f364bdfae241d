-- A failed eod_assert must be enough to find the two rows.
CREATE TABLE invoice (id int PRIMARY KEY, number int, day int, "Sent At" int, note text);
INSERT INTO invoice VALUES (1, 7, 3, 1), (2, 8, 12, NULL), (3, 9, 9, 1), (4, 10, 9, 1);
SELECT eod_assert('invoice', 'number', 'day');
SELECT eod_assert('invoice', 'number', 'day', '"Sent At"');
SELECT eod_assert('invoice', 'number', 'day', '"Sent At"', op => '<');
DO $$
DECLARE
	schema text; tab text;
BEGIN
	PERFORM eod_assert('invoice', 'number', 'day');
EXCEPTION WHEN check_violation THEN
	GET STACKED DIAGNOSTICS schema = SCHEMA_NAME, tab = TABLE_NAME;
	RAISE NOTICE '% in %.%', SQLSTATE, schema, tab;
END $$;

-- One row in four is an outlier.
SELECT eod_assert('invoice', 'number', 'day', max_error => 0.25);
SELECT eod_assert('invoice', 'number', 'day', max_error => 0.2);

-- A call whose result is unused still runs.
SELECT sqlstate_of($$SELECT 1 FROM (SELECT eod_assert('invoice', 'number', 'day')) s$$);

-- Without a primary key, the addresses are given; long values are cut.
CREATE TABLE log (day int, x int, y text) PARTITION BY LIST (day);
CREATE TABLE log_1 PARTITION OF log FOR VALUES IN (1);
CREATE TABLE log_2 PARTITION OF log FOR VALUES IN (2);
INSERT INTO log VALUES (1, 1, 'a'), (2, 1, repeat('z', 300)), (1, 1, 'b');
SELECT eod_assert('log', 'x', 'y', partition_by => 'day');
DELETE FROM log WHERE y = 'b';
SELECT eod_assert('log', 'x', 'y');
DROP TABLE invoice, log;
