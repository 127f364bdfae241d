\echo Use "ALTER EXTENSION eod UPDATE" to load this file. \quit

-- An upgrade only adds.  Users' views and functions depend on the objects of
-- earlier releases, so none of those may gain or lose an argument, a column or
-- an overload.
--
-- The Makefile also builds eod--1.1--1.3.sql, out of the objects of 1.2 and this
-- file.  Neither may need PL/pgSQL, which a database does not have to have.

CREATE FUNCTION eod_causes(
	relation pg_catalog.regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op pg_catalog.text DEFAULT '<=', candidates eod_columns DEFAULT NULL)
RETURNS TABLE (cause pg_catalog.text, rows_covered bigint, explains bigint,
	outliers_left bigint, embedding pg_catalog.text)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 2;
COMMENT ON FUNCTION eod_causes(pg_catalog.regclass, eod_columns, eod_columns,
	eod_columns, eod_columns, pg_catalog.text, eod_columns) IS
	'list the conditions whose rows hold far more of the outliers than chance would give them';

CREATE FUNCTION eod_add_constraint_not_valid(
	relation pg_catalog.regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op pg_catalog.text DEFAULT '<=', name pg_catalog.name DEFAULT NULL,
	deferred boolean DEFAULT false)
RETURNS pg_catalog.name AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION eod_add_constraint_not_valid(pg_catalog.regclass,
	eod_columns, eod_columns, eod_columns, eod_columns, pg_catalog.text,
	pg_catalog.name, boolean) IS
	'enforce a dependency on all further writes, without reading the stored rows';

CREATE FUNCTION eod_validate_constraint(
	relation pg_catalog.regclass, name pg_catalog.name)
RETURNS pg_catalog.void AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION eod_validate_constraint(
	pg_catalog.regclass, pg_catalog.name) IS
	'check all rows against a constraint, without blocking readers or writers';

CREATE FUNCTION eod_constraint_def(
	relation pg_catalog.regclass, name pg_catalog.name)
RETURNS pg_catalog.text AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT;
COMMENT ON FUNCTION eod_constraint_def(pg_catalog.regclass, pg_catalog.name) IS
	'give a constraint in words, ending in NOT VALID until it has been validated';

CREATE TYPE eod_check_result AS (
	status pg_catalog.text, rows_checked bigint, breaks bigint,
	failing_groups bigint, message pg_catalog.text, listed pg_catalog.jsonb);
COMMENT ON TYPE eod_check_result IS 'the result of eod_check()';

CREATE FUNCTION eod_check(
	relation pg_catalog.regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op pg_catalog.text DEFAULT '<=', new_rows eod_columns DEFAULT NULL,
	max_listed integer DEFAULT 10)
RETURNS eod_check_result AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_check(pg_catalog.regclass, eod_columns, eod_columns,
	eod_columns, eod_columns, pg_catalog.text, eod_columns, integer) IS
	'say in one row, and without an error, whether a rule holds on all rows or on the new ones';

CREATE TYPE eod_judgement AS (
	kind pg_catalog.text, increase numeric, mended pg_catalog.text);
COMMENT ON TYPE eod_judgement IS 'the result of eod_judge()';

CREATE FUNCTION eod_judge(y pg_catalog.anyelement, op pg_catalog.text DEFAULT NULL)
RETURNS eod_judgement AS 'MODULE_PATHNAME' LANGUAGE C WINDOW STABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_judge(pg_catalog.anyelement, pg_catalog.text) IS
	'the kind of this row, what the series gained at it, and its mended value';

CREATE FUNCTION eod_judge(y pg_catalog.anyelement, op pg_catalog.text, x pg_catalog."any")
RETURNS eod_judgement AS 'MODULE_PATHNAME' LANGUAGE C WINDOW STABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_judge(pg_catalog.anyelement, pg_catalog.text, pg_catalog."any") IS
	'the kind of this row, its gain and its mended value, where the distance in x counts';

-- Owners
--
-- The event triggers, their function and the views belong to the bootstrap
-- superuser; src/api/owners.c says why.  This section stays the last, and names
-- every view.  For the objects of a database that was at 1.2, it usually finds
-- the work done.

CREATE FUNCTION eod_hand_over_event_triggers(pg_catalog.regprocedure)
RETURNS pg_catalog.void AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
CREATE FUNCTION eod_hand_over_view(pg_catalog.regclass)
RETURNS pg_catalog.void AS 'MODULE_PATHNAME' LANGUAGE C STRICT;

SELECT eod_hand_over_event_triggers(
	'eod_check_altered_table()'::pg_catalog.regprocedure);
SELECT eod_hand_over_view('eod_constraints'::pg_catalog.regclass);
SELECT eod_hand_over_view('eod_constraint_details'::pg_catalog.regclass);

DROP FUNCTION eod_hand_over_event_triggers(pg_catalog.regprocedure);
DROP FUNCTION eod_hand_over_view(pg_catalog.regclass);
