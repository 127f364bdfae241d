\echo Use "CREATE EXTENSION eod" to load this file. \quit

-- Column lists

CREATE TYPE eod_columns;

CREATE FUNCTION eod_columns_in(cstring) RETURNS eod_columns
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_columns_in(cstring) IS
	'text input of a column list';

CREATE FUNCTION eod_columns_out(eod_columns) RETURNS cstring
AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_columns_out(eod_columns) IS
	'text output of a column list';

CREATE FUNCTION eod_columns_recv(internal) RETURNS eod_columns
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_columns_recv(internal) IS
	'binary input of a column list';

CREATE FUNCTION eod_columns_send(eod_columns) RETURNS bytea
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_columns_send(eod_columns) IS
	'binary output of a column list';

CREATE TYPE eod_columns (
	INPUT = eod_columns_in, OUTPUT = eod_columns_out,
	RECEIVE = eod_columns_recv, SEND = eod_columns_send,
	LIKE = pg_catalog.text);
COMMENT ON TYPE eod_columns IS
	'list of columns, written as in ORDER BY or as an array';

CREATE FUNCTION eod_columns_from(text) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_text'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (text AS eod_columns)
WITH FUNCTION eod_columns_from(text) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(text) IS 'cast to a column list';
COMMENT ON CAST (text AS eod_columns) IS 'pass text as a column list';

CREATE FUNCTION eod_columns_from(varchar) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_text'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (varchar AS eod_columns)
WITH FUNCTION eod_columns_from(varchar) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(varchar) IS 'cast to a column list';
COMMENT ON CAST (varchar AS eod_columns) IS 'pass varchar as a column list';

CREATE FUNCTION eod_columns_from(name) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_name'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (name AS eod_columns)
WITH FUNCTION eod_columns_from(name) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(name) IS 'cast to a column list';
COMMENT ON CAST (name AS eod_columns) IS 'pass name as a column list';

CREATE FUNCTION eod_columns_from(text[]) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_array'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (text[] AS eod_columns)
WITH FUNCTION eod_columns_from(text[]) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(text[]) IS 'cast to a column list';
COMMENT ON CAST (text[] AS eod_columns) IS 'pass text[] as a column list';

CREATE FUNCTION eod_columns_from(varchar[]) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_array'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (varchar[] AS eod_columns)
WITH FUNCTION eod_columns_from(varchar[]) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(varchar[]) IS 'cast to a column list';
COMMENT ON CAST (varchar[] AS eod_columns) IS 'pass varchar[] as a column list';

CREATE FUNCTION eod_columns_from(name[]) RETURNS eod_columns
AS 'MODULE_PATHNAME', 'eod_columns_from_array'
LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (name[] AS eod_columns)
WITH FUNCTION eod_columns_from(name[]) AS IMPLICIT;
COMMENT ON FUNCTION eod_columns_from(name[]) IS 'cast to a column list';
COMMENT ON CAST (name[] AS eod_columns) IS 'pass name[] as a column list';

-- Validate
--
-- No function that takes a relation from the user is STRICT, so that a NULL is
-- an error and never a pass.  None is parallel safe: each may start workers.

CREATE TYPE eod_result AS (
	status text, holds boolean, embedding text[], added text[],
	rows_total bigint, rows_checked bigint, rows_kept bigint, optimal boolean,
	violation text, witness jsonb);
COMMENT ON TYPE eod_result IS 'result of eod_validate';

CREATE FUNCTION eod_validate(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=',
	method text DEFAULT 'optimal', candidates eod_columns DEFAULT NULL)
RETURNS eod_result
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_validate(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	text, eod_columns) IS
	'check that as lhs rises, rhs rises too; if not, find the embedding under which it does';

CREATE FUNCTION eod_holds(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=')
RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_holds(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'does the dependency hold on the embedding as given?';

-- VOLATILE, so that the planner cannot drop a call whose result is unused.
CREATE FUNCTION eod_assert(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=', max_error float8 DEFAULT 0)
RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE COST 10000;
COMMENT ON FUNCTION eod_assert(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	float8) IS
	'raise check_violation unless the dependency holds, but for a share of max_error outliers';

CREATE FUNCTION eod_blocks(internal) RETURNS tsm_handler
AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL SAFE;
COMMENT ON FUNCTION eod_blocks(internal) IS
	'internal: the TABLESAMPLE method by which workers share a table';

-- Explain

CREATE TYPE eod_measurement AS (
	rows_total bigint, rows_checked bigint,
	swaps bigint, splits bigint, merges bigint, outliers bigint, error float8);
COMMENT ON TYPE eod_measurement IS 'result of eod_measure';

CREATE FUNCTION eod_violations(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=', max_pairs bigint DEFAULT 100)
RETURNS TABLE (violation text, first_row jsonb, second_row jsonb,
	removed_by text[])
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_violations(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	bigint) IS
	'list the pairs of rows that violate the dependency';

CREATE FUNCTION eod_measure(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=')
RETURNS eod_measurement
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_measure(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'count the swaps, splits, merges and outliers';

CREATE FUNCTION eod_outliers(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=')
RETURNS TABLE (row_data jsonb, row_table regclass, row_ctid tid)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_outliers(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'list a smallest set of rows without which the dependency holds';

CREATE FUNCTION eod_embeddings(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=',
	candidates eod_columns DEFAULT NULL, max_results integer DEFAULT 10)
RETURNS TABLE (added text[], embedding text[], rows_kept bigint)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 10;
COMMENT ON FUNCTION eod_embeddings(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	eod_columns, integer) IS
	'list the minimal embeddings under which the dependency holds, best first';

CREATE FUNCTION eod_explain(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=')
RETURNS SETOF text
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 40;
COMMENT ON FUNCTION eod_explain(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'report the verdict, the best embeddings and the outliers, with a plot';

-- Discover

CREATE FUNCTION eod_discover(
	relation regclass, columns eod_columns DEFAULT NULL,
	partition_by eod_columns DEFAULT NULL, op text DEFAULT '<=',
	max_lhs integer DEFAULT 1, min_coverage float8 DEFAULT 0.5,
	candidates eod_columns DEFAULT NULL)
RETURNS TABLE (lhs text, rhs text, added text[], rows_kept bigint,
	coverage float8)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_discover(
	regclass, eod_columns, eod_columns, text, integer, float8, eod_columns) IS
	'list the dependencies of a relation, with the embedding that each needs';

-- Enforce

CREATE FUNCTION eod_add_constraint(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT '<=', name name DEFAULT NULL, deferred boolean DEFAULT false)
RETURNS name
AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION eod_add_constraint(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text,
	name, boolean) IS
	'check the dependency, and refuse all later writes that would break it';

CREATE FUNCTION eod_drop_constraint(
	relation regclass, name name, if_exists boolean DEFAULT false)
RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE;
COMMENT ON FUNCTION eod_drop_constraint(regclass, name, boolean) IS
	'drop a constraint made by eod_add_constraint, but not its index';

CREATE FUNCTION eod_enforce() RETURNS trigger
AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION eod_enforce() IS
	'internal: the trigger function of constraints made by eod_add_constraint';

CREATE FUNCTION eod_constraint_lists(relation oid, name name)
RETURNS TABLE (lhs text, rhs text, embedding text[], partition_by text, op text)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT ROWS 1;
COMMENT ON FUNCTION eod_constraint_lists(oid, name) IS
	'internal: read a constraint''s trigger, for the view eod_constraints';

CREATE VIEW eod_constraints AS
SELECT t.tgrelid::pg_catalog.regclass AS relation, t.tgname AS name,
	l.lhs, l.rhs, l.embedding, l.partition_by, l.op,
	t.tginitdeferred AS deferred
FROM pg_catalog.pg_trigger t,
	eod_constraint_lists(t.tgrelid, t.tgname) l
WHERE t.tgfoid OPERATOR(pg_catalog.=)
		'eod_enforce()'::pg_catalog.regprocedure::pg_catalog.oid
	AND t.tgparentid OPERATOR(pg_catalog.=) 0::pg_catalog.oid;
GRANT SELECT ON eod_constraints TO PUBLIC;
COMMENT ON VIEW eod_constraints IS 'the constraints made by eod_add_constraint';
