-- eod_check() answers any question with one row.
\pset null (null)
\set SHOW_CONTEXT never
CREATE TABLE reading (id int PRIMARY KEY, meter text, hour int, kwh numeric, note json, gone int);
INSERT INTO reading VALUES
	(1, 'a', 1, 10), (2, 'b', 1, 50), (3, 'a', 2, 5), (4, 'b', 2, 60), (5, 'a', 4, 30), (6, 'b', 3, 70),
	(7, 'a', 5, 40), (8, 'b', 4, 0), (9, 'a', 3, 35), (10, 'c', 1, 1);
CREATE TABLE no_reading (LIKE reading);
ALTER TABLE reading DROP gone;

-- One statement runs a table of rules, whatever is wrong with some of them.
CREATE TABLE rule (relation text, lhs text, rhs text, embedding text, partition_by text, op text);
INSERT INTO rule VALUES
	('reading', 'id', 'id', NULL, NULL, 'step = 1'), ('reading', 'hour', 'kwh', NULL, 'meter', '<='), ('reading', 'id', 'kwh', 'id < 4', NULL, 'step <= 5'),
	('reading', 'hour', 'kwh', NULL, 'id', '<='), ('reading', 'hour', 'kwh', 'note', NULL, '<='), ('no_reading', 'hour', 'kwh', NULL, NULL, '<='),
	('dropped', 'hour', 'kwh', NULL, NULL, '<='), ('reading', 'hour', 'gone', NULL, NULL, '<='), ('reading', 'hour', 'note', NULL, NULL, '<='),
	('reading', 'hour', 'meter', NULL, NULL, 'step = 1'), ('reading', 'hour', 'kwh', NULL, NULL, 'step is one'), ('reading', 'hour', 'kwh', NULL, NULL, NULL),
	('reading', 'hour', 'kwh', $$hour > 'noon'$$, NULL, '<='), ('reading_pkey', 'id', 'id', NULL, NULL, '<=');
SELECT status, rows_checked, breaks, failing_groups, jsonb_array_length(listed) AS listed, message
FROM rule, eod_check(to_regclass(relation), lhs, rhs, embedding, partition_by, op);

-- Row 3 is an old fault.  Row 8 falls at the boundary, and the late row 9 makes a break of the old row 5.
\set question '''reading'', ''hour'', ''kwh'', partition_by => ''meter'''
SELECT status, rows_checked, breaks, failing_groups, message FROM eod_check(:question, new_rows => 'id > 6');
SELECT jsonb_array_elements(listed) FROM eod_check(:question, new_rows => 'id > 6');
SELECT new_rows, status, rows_checked, breaks, message
FROM unnest(ARRAY['id = 7', 'id = 10', 'id > 10', $$id > 6, meter = 'b'$$, 'EXCEPT id < 7', '', 'id', 'id > 6, hour', 'nothing > 6', 'id > 6 OR true']) new_rows,
	eod_check(:question, new_rows => new_rows);
SELECT max_listed, status, breaks, jsonb_array_length(listed) AS listed FROM unnest('{0,1,NULL,-1}'::int[]) max_listed, eod_check(:question, max_listed => max_listed);

-- Of two equal rows the old comes first, wherever it is stored.  Steps that JSON has no number for are strings.
CREATE TABLE twin (id int PRIMARY KEY, x int, y float8);
INSERT INTO twin VALUES (3, 1, 1), (1, 1, 1), (2, 2, 'infinity');
SELECT jsonb_array_elements(listed) FROM eod_check('twin', 'x', 'y', op => 'step = 1', new_rows => 'id = 3');
SELECT listed -> 0 -> 'step' AS step FROM eod_check('twin', 'x', 'y', 'id < 3', op => 'step = 1');

-- A fault in the data that a view computes is an error too.  A cancel and a serialization failure are raised.
CREATE FUNCTION pg_temp.raises(state text) RETURNS int LANGUAGE plpgsql STABLE AS $$ BEGIN RAISE 'it fails with %', state USING ERRCODE = state; END $$;
CREATE TEMP TABLE state (state text);
CREATE TEMP VIEW raising AS SELECT 1 AS x, pg_temp.raises(state) AS y FROM state;
INSERT INTO state VALUES ('22012');
SELECT status, message FROM eod_check('raising', 'x', 'y');
UPDATE state SET state = '40001';
SELECT status FROM eod_check('raising', 'x', 'y');
UPDATE state SET state = '57014';
SELECT status FROM eod_check('raising', 'x', 'y');
UPDATE state SET state = 'XX001';
SELECT status FROM eod_check('raising', 'x', 'y');

-- An error leaves the transaction usable, and holds no lock.  A check needs no right to write.
BEGIN READ ONLY;
SELECT status FROM eod_check('reading', 'hour', 'gone');
SELECT count(*) AS locks FROM pg_locks WHERE relation = 'reading'::regclass AND pid = pg_backend_pid();
SELECT status FROM eod_check(:question, new_rows => 'id = 7');
COMMIT;

-- Rows or columns that the caller may not see
CREATE ROLE regress_eod_checker;
GRANT SELECT (meter, hour, kwh) ON reading TO regress_eod_checker;
SET ROLE regress_eod_checker;
SELECT status, listed -> 0 -> 'this_row' AS this_row FROM eod_check(:question, new_rows => 'hour = 4');
SELECT status, message FROM eod_check(:question, new_rows => 'id > 6');
SELECT status, message FROM eod_check('twin', 'x', 'y');
RESET ROLE;
ALTER TABLE reading ENABLE ROW LEVEL SECURITY;
SET ROLE regress_eod_checker;
SELECT status, message FROM eod_check(:question);
RESET ROLE;
DROP TABLE reading, no_reading, rule, twin;
DROP ROLE regress_eod_checker;
