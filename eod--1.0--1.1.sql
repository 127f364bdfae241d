\echo Use "ALTER EXTENSION eod UPDATE" to load this file. \quit

-- An upgrade only adds.  Users' views and functions depend on the objects of
-- 1.0, so none of those may gain or lose an argument, a column or an overload.

-- Steps

CREATE TYPE eod_step;

CREATE FUNCTION eod_step_in(cstring) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_step_in(cstring) IS 'text input of a step';

CREATE FUNCTION eod_step_out(eod_step) RETURNS cstring
AS 'MODULE_PATHNAME', 'eod_columns_out'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_step_out(eod_step) IS 'text output of a step';

CREATE FUNCTION eod_step_recv(internal) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_step_recv(internal) IS 'binary input of a step';

CREATE FUNCTION eod_step_send(eod_step) RETURNS bytea
AS 'MODULE_PATHNAME', 'eod_columns_send'
LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_step_send(eod_step) IS 'binary output of a step';

CREATE TYPE eod_step (
	INPUT = eod_step_in, OUTPUT = eod_step_out,
	RECEIVE = eod_step_recv, SEND = eod_step_send,
	LIKE = pg_catalog.text);
COMMENT ON TYPE eod_step IS
	'bound on the difference between two values: a number or an interval';

CREATE FUNCTION eod_step_from(smallint) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (smallint AS eod_step)
WITH FUNCTION eod_step_from(smallint) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(smallint) IS 'cast to a step';
COMMENT ON CAST (smallint AS eod_step) IS 'pass smallint as a step';

CREATE FUNCTION eod_step_from(integer) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (integer AS eod_step)
WITH FUNCTION eod_step_from(integer) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(integer) IS 'cast to a step';
COMMENT ON CAST (integer AS eod_step) IS 'pass integer as a step';

CREATE FUNCTION eod_step_from(bigint) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (bigint AS eod_step)
WITH FUNCTION eod_step_from(bigint) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(bigint) IS 'cast to a step';
COMMENT ON CAST (bigint AS eod_step) IS 'pass bigint as a step';

CREATE FUNCTION eod_step_from(numeric) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (numeric AS eod_step)
WITH FUNCTION eod_step_from(numeric) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(numeric) IS 'cast to a step';
COMMENT ON CAST (numeric AS eod_step) IS 'pass numeric as a step';

CREATE FUNCTION eod_step_from(real) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (real AS eod_step)
WITH FUNCTION eod_step_from(real) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(real) IS 'cast to a step';
COMMENT ON CAST (real AS eod_step) IS 'pass real as a step';

CREATE FUNCTION eod_step_from(double precision) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (double precision AS eod_step)
WITH FUNCTION eod_step_from(double precision) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(double precision) IS 'cast to a step';
COMMENT ON CAST (double precision AS eod_step) IS 'pass double precision as a step';

CREATE FUNCTION eod_step_from(interval) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (interval AS eod_step)
WITH FUNCTION eod_step_from(interval) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(interval) IS 'cast to a step';
COMMENT ON CAST (interval AS eod_step) IS 'pass interval as a step';

CREATE FUNCTION eod_step_from(text) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (text AS eod_step)
WITH FUNCTION eod_step_from(text) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(text) IS 'cast to a step';
COMMENT ON CAST (text AS eod_step) IS 'pass text as a step';

CREATE FUNCTION eod_step_from(varchar) RETURNS eod_step
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (varchar AS eod_step)
WITH FUNCTION eod_step_from(varchar) AS IMPLICIT;
COMMENT ON FUNCTION eod_step_from(varchar) IS 'cast to a step';
COMMENT ON CAST (varchar AS eod_step) IS 'pass varchar as a step';

-- Where it breaks

CREATE FUNCTION eod_breaks(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=',
	min_step eod_step DEFAULT NULL, max_step eod_step DEFAULT NULL)
RETURNS TABLE (violation text, group_values jsonb, previous_row jsonb,
	this_row jsonb, step numeric, row_table regclass, row_ctid tid)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_breaks(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	eod_step, eod_step) IS
	'list the rows that are out of order with the row before them';

CREATE FUNCTION eod_groups(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=')
RETURNS TABLE (group_values jsonb, holds boolean, rows_checked bigint,
	breaks bigint, outliers bigint, error float8)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_groups(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'judge each group on its own, the worst first';

COMMENT ON FUNCTION eod_explain(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'tell where the dependency breaks, and what to ask next';

-- What nearly holds

CREATE FUNCTION eod_profile(
	relation regclass, lhs eod_columns DEFAULT NULL,
	columns eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=', min_strength float8 DEFAULT 0.9)
RETURNS TABLE (lhs text, rhs text, rows_checked bigint, outliers bigint,
	strength float8, evidence bigint)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_profile(
	regclass, eod_columns, eod_columns, eod_columns, text, float8) IS
	'list the dependencies that hold but for a few outliers';

-- On any query

-- An enum and not text, since postgres_fdw does not send an aggregate to a shard
-- if an argument has a collation.
CREATE TYPE eod_op AS ENUM ('<=', '<', '~', '=');
COMMENT ON TYPE eod_op IS 'which pairs of rows are violations';
CREATE CAST (text AS eod_op) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (text AS eod_op) IS 'pass text as an op';
CREATE CAST (varchar AS eod_op) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (varchar AS eod_op) IS 'pass varchar as an op';

CREATE FUNCTION eod_agg_transition(internal, "any", "any") RETURNS internal
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_agg_transition(internal, "any", "any") IS
	'internal: take a row for eod_holds_agg or eod_measure_agg';

CREATE FUNCTION eod_holds_final(internal) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION eod_holds_final(internal, eod_op) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_holds_final(internal) IS
	'internal: the result of eod_holds_agg';
COMMENT ON FUNCTION eod_holds_final(internal, eod_op) IS
	'internal: the result of eod_holds_agg';

CREATE AGGREGATE eod_holds_agg(ORDER BY x "any", y "any") (
	SFUNC = eod_agg_transition, STYPE = internal,
	FINALFUNC = eod_holds_final, PARALLEL = SAFE);
CREATE AGGREGATE eod_holds_agg(op eod_op ORDER BY x "any", y "any") (
	SFUNC = eod_agg_transition, STYPE = internal,
	FINALFUNC = eod_holds_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE eod_holds_agg(ORDER BY "any", "any") IS
	'does the dependency x -> y hold on these rows?';
COMMENT ON AGGREGATE eod_holds_agg(eod_op ORDER BY "any", "any") IS
	'does the dependency x -> y hold on these rows?';

CREATE FUNCTION eod_measure_final(internal) RETURNS eod_measurement
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION eod_measure_final(internal, eod_op) RETURNS eod_measurement
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_measure_final(internal) IS
	'internal: the result of eod_measure_agg';
COMMENT ON FUNCTION eod_measure_final(internal, eod_op) IS
	'internal: the result of eod_measure_agg';

CREATE AGGREGATE eod_measure_agg(ORDER BY x "any", y "any") (
	SFUNC = eod_agg_transition, STYPE = internal,
	FINALFUNC = eod_measure_final, PARALLEL = SAFE);
CREATE AGGREGATE eod_measure_agg(op eod_op ORDER BY x "any", y "any") (
	SFUNC = eod_agg_transition, STYPE = internal,
	FINALFUNC = eod_measure_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE eod_measure_agg(ORDER BY "any", "any") IS
	'count the swaps, splits, merges and outliers of x -> y';
COMMENT ON AGGREGATE eod_measure_agg(eod_op ORDER BY "any", "any") IS
	'count the swaps, splits, merges and outliers of x -> y';

CREATE FUNCTION eod_is_outlier(y anyelement, op eod_op DEFAULT '<=')
RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_is_outlier(anyelement, eod_op) IS
	'is this one of the fewest rows without which y follows the window''s order?';

-- Constraints

CREATE FUNCTION eod_constraint_state(relation oid, name name)
RETURNS TABLE (filter text, enabled boolean, indexed boolean)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT ROWS 1;
COMMENT ON FUNCTION eod_constraint_state(oid, name) IS
	'internal: inspect a constraint, for the view eod_constraint_details';

CREATE VIEW eod_constraint_details AS
SELECT c.relation, c.name, c.lhs, c.rhs, c.embedding, c.partition_by, c.op,
	c.deferred, s.filter, s.enabled, s.indexed
FROM eod_constraints c,
	eod_constraint_state(c.relation::pg_catalog.oid, c.name) s;
GRANT SELECT ON eod_constraint_details TO PUBLIC;
COMMENT ON VIEW eod_constraint_details IS
	'the constraints, with their filters and whether they are enabled and indexed';

CREATE FUNCTION eod_check_altered_table() RETURNS event_trigger
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION eod_check_altered_table() IS
	'internal: the function of the event triggers for ALTER TABLE';

CREATE EVENT TRIGGER eod_prepare_altered_table ON ddl_command_start
WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION eod_check_altered_table();
ALTER EVENT TRIGGER eod_prepare_altered_table ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER eod_prepare_altered_table IS
	'take the locks for checking an attached partition, in an order that spares writers a deadlock';

-- A foreign key checks an attached partition whatever the replication role.
CREATE EVENT TRIGGER eod_check_altered_table ON ddl_command_end
WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION eod_check_altered_table();
ALTER EVENT TRIGGER eod_check_altered_table ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER eod_check_altered_table IS
	'check the rows that ATTACH PARTITION or SET EXPRESSION brings under a constraint';
