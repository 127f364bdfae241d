/*
 * constraint.c
 *		eod_add_constraint(), eod_drop_constraint(), and what the view
 *		eod_constraints calls.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "commands/defrem.h"
#include "commands/tablecmds.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "api/results.h"
#include "compat.h"
#include "enforce/index.h"
#include "report/describe.h"

PG_FUNCTION_INFO_V1(eod_add_constraint);
PG_FUNCTION_INFO_V1(eod_drop_constraint);
PG_FUNCTION_INFO_V1(eod_constraint_lists);

static void
check_owner(Oid oid)
{
	if (!eod_owns_relation(oid))
		aclcheck_error(ACLCHECK_NOT_OWNER,
					   get_relkind_objtype(get_rel_relkind(oid)),
					   get_rel_name(oid));
}

/* Checked before the lock too, so that a stranger cannot block the table. */
static Relation
open_own_table(FunctionCallInfo fcinfo, LOCKMODE mode)
{
	Oid oid = DatumGetObjectId(eod_get_required(fcinfo, 0, "relation"));
	Relation rel;

	PreventCommandIfReadOnly(
		psprintf("%s()", get_func_name(fcinfo->flinfo->fn_oid)));
	check_owner(oid);
	rel = eod_lock_relation(oid, mode);
	check_owner(oid);
	return rel;
}

static void
execute(const char *sql)
{
	SPI_connect();
	if (SPI_execute(sql, false, 0) != SPI_OK_UTILITY)
		elog(ERROR, "SPI could not run: %s", sql);
	SPI_finish();
}

static void
refuse(Relation rel, int sqlstate, const char *reason)
{
	ereport(ERROR, errcode(sqlstate),
			errmsg("cannot enforce a dependency on \"%s\"",
				   RelationGetRelationName(rel)),
			errdetail("%s", reason),
			errhint("eod_assert() can check it at any time."));
}

/* Block the writers of a table and its partitions, if all can be guarded. */
static void
lock_out_writers(Relation root)
{
	List *oids = find_all_inheritors(RelationGetRelid(root),
									 ShareRowExclusiveLock, NULL);
	ListCell *cell;

	if (root->rd_rel->relkind == RELKIND_RELATION && list_length(oids) > 1)
		refuse(
			root, ERRCODE_WRONG_OBJECT_TYPE,
			"Writes to its inheritance children would not fire its triggers.");
	foreach (cell, oids)
	{
		bool is_root = lfirst_oid(cell) == RelationGetRelid(root);
		Relation rel = is_root ? root : relation_open(lfirst_oid(cell), NoLock);

		if (rel->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
			refuse(
				root, ERRCODE_WRONG_OBJECT_TYPE,
				"The rows of a foreign table or partition can change unseen.");
		if (rel->rd_rel->relkind != RELKIND_RELATION &&
			rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
			refuse(
				root, ERRCODE_WRONG_OBJECT_TYPE,
				"Only a table has triggers that see every change to its rows.");

		/* A statement that is under way would not fire the new trigger. */
		CheckTableNotInUse(rel, "constrain");
		if (!is_root)
			relation_close(rel, NoLock);
	}
}

static void
check_columns(Relation rel, const EodDependency *dependency)
{
	if (eod_sort_terms(dependency).count > INDEX_MAX_KEYS)
		refuse(
			rel, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
			psprintf(
				"Its index can have only %d columns for partition_by, lhs and rhs.",
				INDEX_MAX_KEYS));
	eod_set_foreach (column, dependency->embedding.words, EOD_SET_WORDS)
		if (eod_column_is_virtual(dependency->relation->columns[column]))
			refuse(rel, ERRCODE_FEATURE_NOT_SUPPORTED,
				   "A trigger cannot see a virtual generated column.");
}

static char *
choose_name(FunctionCallInfo fcinfo, int n, Relation rel,
			const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	char *name;

	if (PG_ARGISNULL(n))
		return ChooseConstraintName(
			relation->name,
			psprintf(
				"%s_%s",
				eod_column_name(relation, dependency->lhs.terms[0].column),
				eod_column_name(relation, dependency->rhs.terms[0].column)),
			"eod", RelationGetNamespace(rel), NIL);

	name = NameStr(*PG_GETARG_NAME(n));
	if (*name == '\0')
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("name must not be empty"));
	if (ConstraintNameIsUsed(CONSTRAINT_RELATION, relation->oid, name))
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
				errmsg("constraint \"%s\" for relation \"%s\" already exists",
					   name, relation->name));
	return name;
}

/* NULL if none fits. */
static char *
fitting_index(Relation rel, const EodDependency *dependency)
{
	Relation index =
		eod_open_index(dependency, rel, eod_attnums_in(dependency, rel));
	char *name;

	if (index == NULL)
		return NULL;
	name = pstrdup(RelationGetRelationName(index));
	index_close(index, NoLock);
	return name;
}

Datum
eod_add_constraint(PG_FUNCTION_ARGS)
{
	Name result = palloc0(sizeof(NameData));
	EodJob *job = eod_job_begin();
	Relation rel = open_own_table(fcinfo, ShareRowExclusiveLock);
	Oid schema = RelationGetNamespace(rel);
	bool deferred = DatumGetBool(
		eod_get_required(fcinfo, EOD_QUESTION_ARGS + 1, "deferred"));
	const EodDependency *dependency;
	char *name;
	char *index;

	lock_out_writers(rel);
	dependency = eod_get_question(job, fcinfo, EOD_ALL_COMMITTED);
	check_columns(rel, dependency);
	name = choose_name(fcinfo, EOD_QUESTION_ARGS, rel, dependency);
	index = fitting_index(rel, dependency);
	relation_close(rel, NoLock);

	execute(eod_trigger_sql(dependency, name, deferred,
							get_func_namespace(fcinfo->flinfo->fn_oid)));

	eod_require(job, dependency, 0, name);

	if (index != NULL)
		ereport(NOTICE,
				errmsg("constraint \"%s\" will use index \"%s\"", name, index));
	else
	{
		index = ChooseRelationName(name, NULL, "idx", schema, false);
		execute(eod_index_sql(dependency, index));
		ereport(NOTICE, errmsg("created index \"%s\" for constraint \"%s\"",
							   index, name));
	}
	namestrcpy(result, name);
	eod_job_end(job);
	PG_RETURN_NAME(result);
}

/* The trigger of that name, if it calls the eod_enforce() beside our caller. */
static const Trigger *
find_trigger(FunctionCallInfo fcinfo, Relation rel, const char *name)
{
	const TriggerDesc *triggers = CopyTriggerDesc(rel->trigdesc);

	for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		if (strcmp(trigger->tgname, name) == 0 &&
			get_func_namespace(trigger->tgfoid) ==
				get_func_namespace(fcinfo->flinfo->fn_oid) &&
			strcmp(get_func_name(trigger->tgfoid), "eod_enforce") == 0)
			return trigger;
	}
	return NULL;
}

Datum
eod_drop_constraint(PG_FUNCTION_ARGS)
{
	const char *name =
		NameStr(*DatumGetName(eod_get_required(fcinfo, 1, "name")));
	bool if_exists = DatumGetBool(eod_get_required(fcinfo, 2, "if_exists"));
	Relation rel = open_own_table(fcinfo, AccessExclusiveLock);
	Oid oid = RelationGetRelid(rel);
	const Trigger *trigger = find_trigger(fcinfo, rel, name);
	const EodDependency *dependency =
		trigger != NULL ? eod_trigger_dependency(rel, trigger) : NULL;
	const char *index =
		dependency != NULL ? fitting_index(rel, dependency) : NULL;

	relation_close(rel, NoLock);
	if (trigger == NULL)
	{
		ereport(
			if_exists ? NOTICE : ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("eod constraint \"%s\" of relation \"%s\" does not exist%s",
				   name, get_rel_name(oid), if_exists ? ", skipping" : ""));
		PG_RETURN_VOID();
	}

	execute(psprintf("DROP TRIGGER %s ON %s", quote_identifier(name),
					 eod_qualified_name(oid)));
	if (index != NULL)
		ereport(NOTICE, errmsg("index \"%s\" was kept", index),
				errhint("Drop it unless queries or other constraints use it."));
	PG_RETURN_VOID();
}

/* For the view: no row unless the trigger is one of our constraints. */
Datum
eod_constraint_lists(PG_FUNCTION_ARGS)
{
	Relation rel = try_relation_open(PG_GETARG_OID(0), AccessShareLock);
	const Trigger *trigger =
		rel != NULL ? find_trigger(fcinfo, rel, NameStr(*PG_GETARG_NAME(1)))
					: NULL;
	const EodDependency *dependency =
		trigger != NULL ? eod_trigger_dependency(rel, trigger) : NULL;

	eod_begin_rows(fcinfo);
	if (dependency != NULL)
	{
		const EodRelation *relation = dependency->relation;
		Datum values[] = {
			CStringGetTextDatum(eod_format_terms(relation, dependency->lhs)),
			CStringGetTextDatum(eod_format_terms(relation, dependency->rhs)),
			eod_name_array(relation, dependency->embedding.words),
			CStringGetTextDatum(
				eod_format_terms(relation, dependency->partition)),
			CStringGetTextDatum(eod_op_name(dependency->op))};
		bool nulls[] = {false, false, false, dependency->partition.count == 0,
						false};

		eod_return_next(fcinfo, values, nulls);
	}
	if (rel != NULL)
		relation_close(rel, AccessShareLock);
	return (Datum) 0;
}
