\echo Use "ALTER EXTENSION eod UPDATE" to load this file. \quit

-- Which row is wrong

CREATE FUNCTION eod_diagnose(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL)
RETURNS TABLE (kind text, group_values jsonb, this_row jsonb, step numeric,
	mended text, row_table regclass, row_ctid tid)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000 ROWS 100;
COMMENT ON FUNCTION eod_diagnose(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns) IS
	'list the strays, resets, shifts and unsure rows, with a value for each stray';

CREATE FUNCTION eod_runs(
	relation regclass, lhs eod_columns, rhs eod_columns,
	embedding eod_columns DEFAULT NULL, partition_by eod_columns DEFAULT NULL,
	op text DEFAULT NULL)
RETURNS TABLE (group_values jsonb, starts_with text, first_row jsonb,
	last_row jsonb, good_rows bigint, bad_rows bigint, rise numeric,
	increase numeric)
AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 10000;
COMMENT ON FUNCTION eod_runs(
	regclass, eod_columns, eod_columns, eod_columns, eod_columns, text) IS
	'cut each group into runs: at its resets and shifts, or at the breaks under an op';

CREATE FUNCTION eod_kind(y anyelement) RETURNS text
AS 'MODULE_PATHNAME' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_kind(anyelement) IS
	'is this row a stray, a reset, a shift, or unsure?';

CREATE FUNCTION eod_increase(y anyelement) RETURNS numeric
AS 'MODULE_PATHNAME' LANGUAGE C WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_increase(anyelement) IS
	'what a counter gained at this row, across resets and past strays';

-- Rules

CREATE FUNCTION eod_is_break(y anyelement, op text DEFAULT '<=') RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C WINDOW STABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_is_break(anyelement, text) IS
	'does this row break the op or the rule, after the row before it?';

CREATE FUNCTION eod_is_break(y anyelement, op text, x "any") RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE C WINDOW STABLE PARALLEL SAFE;
COMMENT ON FUNCTION eod_is_break(anyelement, text, "any") IS
	'does this row break the rate, after the row before it?';

-- Constraints

CREATE EVENT TRIGGER eod_check_other_alters ON ddl_command_end
WHEN TAG IN ('ALTER FOREIGN TABLE', 'ALTER TRIGGER')
EXECUTE FUNCTION eod_check_altered_table();
ALTER EVENT TRIGGER eod_check_other_alters ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER eod_check_other_alters IS
	'follow the other commands that can reach a constrained table';

-- Only a superuser may own an event trigger, so REASSIGN OWNED and pg_upgrade
-- fail unless it belongs to one that stays so.  Whoever owns the function could
-- run code as anyone who alters a table.
DO $$
DECLARE
	bootstrap pg_catalog.text :=
		pg_catalog.quote_ident(pg_catalog.pg_get_userbyid(10::pg_catalog.oid));
	object pg_catalog.text;
BEGIN
	FOREACH object IN ARRAY ARRAY[
		'EVENT TRIGGER eod_prepare_altered_table',
		'EVENT TRIGGER eod_check_altered_table',
		'EVENT TRIGGER eod_check_other_alters',
		'FUNCTION eod_check_altered_table()']
	LOOP
		EXECUTE 'ALTER ' OPERATOR(pg_catalog.||) object
			OPERATOR(pg_catalog.||) ' OWNER TO ' OPERATOR(pg_catalog.||) bootstrap;
	END LOOP;
END $$;

-- Before PostgreSQL 17, a view's first grants keep naming the role that made
-- them, and break dumps once it is dropped.  So the bootstrap superuser makes
-- them again, unless users have changed them.
DO $$
DECLARE
	view pg_catalog.regclass;
BEGIN
	FOR view IN
		SELECT c.oid
		FROM pg_catalog.pg_class c, pg_catalog.pg_init_privs p
		WHERE c.oid OPERATOR(pg_catalog.=) ANY (ARRAY[
				'eod_constraints'::pg_catalog.regclass::pg_catalog.oid,
				'eod_constraint_details'::pg_catalog.regclass::pg_catalog.oid])
			AND p.classoid OPERATOR(pg_catalog.=) c.tableoid
			AND p.objoid OPERATOR(pg_catalog.=) c.oid
			AND p.initprivs OPERATOR(pg_catalog.=) c.relacl
	LOOP
		EXECUTE pg_catalog.format(
			'ALTER VIEW %1$s OWNER TO %2$I; GRANT SELECT ON %1$s TO PUBLIC'::pg_catalog.text,
			view, pg_catalog.pg_get_userbyid(10::pg_catalog.oid));
	END LOOP;
END $$;
