# DDL beside a reader never makes a broken relation pass.  make test runs this at
# each isolation level.
#
# Every relation here violates x -> y both before and after the change.  Four
# readers, one for each function, take their snapshots and then wait for it.  At
# READ COMMITTED each must find the violation.  The first step says what is right
# at the higher levels: the same, or a serialization failure.

setup
{
	CREATE TABLE scenario (relation regclass, above_read_committed text, embedding text);
	CREATE PROCEDURE about(regclass, text, text DEFAULT NULL) LANGUAGE sql AS 'INSERT INTO scenario VALUES ($1, $2, $3)';
	CREATE PROCEDURE ask(function text) LANGUAGE plpgsql AS $$
	DECLARE
		asked scenario := (SELECT s FROM scenario s);
		outcome text;
	BEGIN
		BEGIN
			EXECUTE format('SELECT CASE WHEN %s THEN ''passes'' ELSE ''fails'' END FROM %s($1, ''x'', ''y'', $2) r',
				CASE function WHEN 'eod_holds' THEN 'r' WHEN 'eod_validate' THEN 'status = ''valid'' OR rows_kept > 0'
					WHEN 'eod_measure' THEN 'swaps <> 1 OR rows_total <> 4' ELSE 'true' END, function)
			INTO outcome USING asked.relation, asked.embedding;
		EXCEPTION
			WHEN check_violation THEN outcome := 'fails';
			WHEN serialization_failure THEN outcome := SQLSTATE;
		END;
		IF outcome <> (CASE current_setting('transaction_isolation') WHEN 'read committed' THEN 'fails'
				ELSE asked.above_read_committed END) THEN
			RAISE 'wrong outcome: %', outcome;
		END IF;
	END $$;

	-- The last two rows are the violation.
	CREATE TABLE plain (x int, y int);
	INSERT INTO plain VALUES (1, 1), (2, 2), (11, 9), (12, 8);
	CREATE INDEX plain_x ON plain (x);
	CREATE TABLE parted (x int, y int) PARTITION BY RANGE (x);
	CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (10);
	CREATE TABLE rest PARTITION OF parted FOR VALUES FROM (10) TO (99) PARTITION BY RANGE (x);
	CREATE TABLE rest_default PARTITION OF rest DEFAULT;
	INSERT INTO parted TABLE plain;
	CREATE TABLE staged AS SELECT * FROM plain WHERE x > 10;
	CREATE TABLE parent AS SELECT * FROM plain WHERE x < 10;
	CREATE TABLE child () INHERITS (parent);
	INSERT INTO child TABLE staged;
	CREATE TABLE spare (x int, y int);
	CREATE VIEW inner_view AS TABLE parted;
	CREATE VIEW outer_view AS SELECT * FROM inner_view WHERE x > 0;
	CREATE MATERIALIZED VIEW stored AS TABLE plain;
	CREATE ACCESS METHOD heap2 TYPE TABLE HANDLER heap_tableam_handler;
	CREATE FUNCTION rows_of_plain() RETURNS TABLE (x int, y int) LANGUAGE sql STABLE AS 'SELECT x, y FROM plain';
	CREATE VIEW by_function AS SELECT * FROM rows_of_plain();
	CREATE TYPE boxed AS (old int);
	CREATE TABLE nested AS SELECT x, ROW(y)::boxed AS y FROM plain;
	CREATE TYPE state AS ENUM ('on', 'off');
	CREATE TABLE marked AS SELECT *, 1 AS k, NULL::int AS z, 'on'::state AS s FROM plain;
	ALTER TABLE marked ADD CONSTRAINT k CHECK (k = 0) NOT VALID;
	CREATE VIEW filtered AS SELECT x, y FROM marked WHERE k = 1 AND z IS NULL AND s::text = 'on' UNION ALL TABLE spare;
}

teardown
{
	SET client_min_messages = warning;
	DROP TYPE boxed, state CASCADE;
	DROP TABLE IF EXISTS nested, marked, scenario, plain, parted, staged, parent, child, spare, copy, rest_default, renamed CASCADE;
	DROP ROUTINE about, ask, rows_of_plain CASCADE;
	DROP ACCESS METHOD heap2;
}

session writer
step begin { BEGIN; }
step commit { COMMIT; }

step table_fails { CALL about('plain', 'fails'); }
step table_40001 { CALL about('plain', '40001'); }
step parted_fails { CALL about('parted', 'fails'); }
step parted_40001 { CALL about('parted', '40001'); }
step parent_40001 { CALL about('parent', '40001'); }
step view_40001 { CALL about('outer_view', '40001'); }
step stored_fails { CALL about('stored', 'fails'); }
step stored_40001 { CALL about('stored', '40001'); }
step function_40001 { CALL about('by_function', '40001'); }
step nested_40001 { CALL about('nested', '40001'); }
step filtered_40001 { CALL about('filtered', '40001'); }
step condition_40001 { CALL about('marked', '40001', $$EXCEPT s = 'off'$$); }

step attach_new { CREATE TABLE copy AS TABLE rest; DELETE FROM rest; ALTER TABLE rest ATTACH PARTITION copy FOR VALUES FROM (10) TO (20); }
step attach_old { DELETE FROM rest; ALTER TABLE rest ATTACH PARTITION staged FOR VALUES FROM (10) TO (20); }
step detach { ALTER TABLE rest DETACH PARTITION rest_default; INSERT INTO spare TABLE staged; ALTER TABLE rest ATTACH PARTITION spare DEFAULT; }
step recreate { DROP TABLE rest_default; CREATE TABLE copy PARTITION OF rest DEFAULT; INSERT INTO rest TABLE staged; }
step reload { TRUNCATE rest_default; INSERT INTO rest TABLE staged; }
step rewrite { ALTER TABLE rest_default SET ACCESS METHOD heap2; }
step disinherit { ALTER TABLE child NO INHERIT parent; INSERT INTO parent TABLE staged; }
step replace_view { CREATE TABLE copy AS TABLE plain; CREATE OR REPLACE VIEW inner_view AS TABLE copy; }
step replace_by_old { INSERT INTO spare TABLE plain; CREATE OR REPLACE VIEW inner_view AS TABLE spare; }
step replace_column { ALTER TABLE plain RENAME y TO old_y; ALTER TABLE plain ADD y int NOT NULL DEFAULT 0; UPDATE plain SET y = old_y; }
step reload_frozen { TRUNCATE plain; COPY plain FROM PROGRAM 'echo 1,1' (FORMAT csv, FREEZE); INSERT INTO plain SELECT * FROM parted WHERE x > 1; }
step rename { ALTER TABLE plain RENAME TO renamed; CREATE TABLE plain (x int, y int); }
step cluster { CLUSTER plain USING plain_x; }
step new_method { ALTER MATERIALIZED VIEW stored SET ACCESS METHOD heap2; }
step refresh { REFRESH MATERIALIZED VIEW stored; }
step replace_in_child { ALTER TABLE child NO INHERIT parent; ALTER TABLE child DROP y, ADD y int; UPDATE child SET y = 20 - x; ALTER TABLE child INHERIT parent; }
step replace_attribute { ALTER TYPE boxed ADD ATTRIBUTE new int; UPDATE nested SET y.new = (y).old; ALTER TYPE boxed DROP ATTRIBUTE old; }
step swap_tables { INSERT INTO spare TABLE plain; ALTER TABLE plain RENAME TO renamed; ALTER TABLE spare RENAME TO plain; }
step replace_function { LOCK by_function; INSERT INTO spare TABLE plain; CREATE OR REPLACE FUNCTION rows_of_plain() RETURNS TABLE (x int, y int) LANGUAGE sql STABLE AS 'TABLE spare'; }
step move_rows { LOCK marked; INSERT INTO spare TABLE plain; DELETE FROM marked; }
step validate_check { ALTER TABLE marked VALIDATE CONSTRAINT k; }
step set_not_null { ALTER TABLE marked ALTER z SET NOT NULL; }
step add_unique { CREATE UNIQUE INDEX ON marked (k); }
step require_k { ALTER TABLE marked ALTER k SET NOT NULL; }
step lock_marked { LOCK marked; }
step rename_label { ALTER TYPE state RENAME VALUE 'on' TO 'gone'; }

session r1
setup { SET client_min_messages = error; }
step holds { CALL ask('eod_holds'); }

session r2
setup { SET client_min_messages = error; }
step validate { CALL ask('eod_validate'); }

session r3
setup { SET client_min_messages = error; }
step assert { CALL ask('eod_assert'); }

session r4
setup { SET client_min_messages = error; }
step measure { CALL ask('eod_measure'); }

# A partition that the snapshot sees nothing in does no harm, unless a filter could skip its siblings.
permutation parted_fails begin attach_new holds validate assert measure commit
permutation view_40001 begin attach_new holds validate assert measure commit

# Other changes to partitions, two levels down
permutation parted_40001 begin attach_old holds validate assert measure commit
permutation parted_40001 begin detach holds validate assert measure commit
permutation parted_40001 begin recreate holds validate assert measure commit
permutation view_40001 begin recreate holds validate assert measure commit
permutation parted_40001 begin reload holds validate assert measure commit
permutation view_40001 begin rewrite holds validate assert measure commit
permutation parent_40001 begin disinherit holds validate assert measure commit

# A view under a view is pointed at another table.
permutation view_40001 begin replace_view holds validate assert measure commit
permutation view_40001 begin replace_by_old holds validate assert measure commit

# A table is changed, also one that only the planner knows of.
permutation table_40001 begin replace_column holds validate assert measure commit
permutation table_40001 begin reload_frozen holds validate assert measure commit
permutation function_40001 begin reload_frozen holds validate assert measure commit
permutation table_40001 begin rename holds validate assert measure commit
permutation stored_40001 begin new_method holds validate assert measure commit

permutation parent_40001 begin replace_in_child holds validate assert measure commit
permutation nested_40001 begin replace_attribute holds validate assert measure commit
permutation function_40001 begin swap_tables holds validate assert measure commit
permutation function_40001 begin replace_function holds validate assert measure commit

# What a view's plan may rely on is true of the new rows only.
permutation filtered_40001 begin move_rows validate_check holds validate assert measure commit
permutation filtered_40001 begin move_rows set_not_null holds validate assert measure commit
permutation filtered_40001 begin move_rows add_unique holds validate assert measure commit
permutation filtered_40001 begin move_rows rename_label holds validate assert measure commit

# The plan for a condition may rely on the same.
permutation condition_40001 begin require_k holds validate assert measure commit
permutation condition_40001 begin lock_marked rename_label holds validate assert measure commit

# A new file that hides nothing from the snapshot
permutation table_fails begin cluster holds validate assert measure commit
permutation stored_fails begin refresh holds validate assert measure commit
