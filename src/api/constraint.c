/*
 * constraint.c
 *		The functions that add and drop a constraint.
 *
 * A constraint is a constraint trigger, whose definition has the dependency
 * (see enforce/definition.h), and an index by which it finds a row's
 * neighbours.  We create and drop those by running SQL as the caller.
 *
 * To add one, we first lock out all writers, and only then take a snapshot and
 * check the stored rows.  So each row is seen either by that check or by the
 * trigger.  NOT VALID leaves the check for later (validation.c), and so holds
 * the lock only for a moment.
 *
 * A deploy may add the same constraint again and again.  That takes no lock
 * which blocks a writer, unless the index has to be built.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "commands/defrem.h"
#include "commands/tablecmds.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "api/constraint_arguments.h"
#include "api/validation.h"
#include "enforce/definition.h"
#include "enforce/equivalence.h"
#include "enforce/index.h"
#include "question/sources.h"

/* The hint for a partitioned table names at most so many of its partitions. */
#define MAX_NAMED_LEAVES 12

/* A constraint that is to be added, or that turns out to be there. */
typedef struct Addition
{
	Oid schema; /* of the extension */
	const EodDependency *dependency;
	const EodConstraint *constraint;
	bool deferred;
	const char *name;
	const Trigger *existing; /* NULL if the constraint is new */
} Addition;

PG_FUNCTION_INFO_V1(eod_add_constraint);
PG_FUNCTION_INFO_V1(eod_add_constraint_not_valid);
PG_FUNCTION_INFO_V1(eod_drop_constraint);

/* Run one utility statement. */
static void
execute(const char *sql)
{
	SPI_connect();
	if (SPI_execute(sql, false, 0) != SPI_OK_UTILITY)
		elog(ERROR, "SPI could not run: %s", sql);
	SPI_finish();
}

/*
 * Raise an error if a statement of ours is using the table or a partition.  One
 * that is under way would not fire a new trigger.
 */
static void
check_not_in_use(Oid table)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(table, NoLock, NULL))
	{
		Relation rel = relation_open(lfirst_oid(cell), NoLock);

		CheckTableNotInUse(rel, "constrain");
		relation_close(rel, NoLock);
	}
}

/*
 * Find the trigger of a constraint that means the same as "wanted", and is
 * deferred alike.  It must have this name, unless that is NULL.  Returns NULL
 * if there is none.
 */
static const Trigger *
find_same(Relation rel, Oid schema, const EodConstraint *wanted, bool deferred,
		  const char *name)
{
	ListCell *cell;

	foreach (cell, eod_triggers_of(rel, schema))
	{
		const Trigger *trigger = lfirst(cell);
		const EodConstraint *found = eod_trigger_constraint(rel, trigger);

		if (found != NULL &&
			(name == NULL || strcmp(trigger->tgname, name) == 0) &&
			trigger->tginitdeferred == deferred &&
			eod_same_constraint(found, wanted))
			return trigger;
	}
	return NULL;
}

/*
 * Raise the error for a name that is taken.  If one of our constraints has it,
 * show how that differs from the one that was asked for.
 */
static void
refuse_name(Relation rel, Oid schema, const char *name,
			const EodConstraint *wanted, bool deferred)
{
	const Trigger *trigger = eod_find_trigger(rel, schema, name);
	const EodConstraint *found =
		trigger != NULL ? eod_trigger_constraint(rel, trigger) : NULL;

	ereport(
		ERROR, errcode(ERRCODE_DUPLICATE_OBJECT),
		errmsg("constraint \"%s\" for relation \"%s\" already exists", name,
			   RelationGetRelationName(rel)),
		found != NULL
			? errdetail("It is %s.\nYou asked for %s.",
						eod_describe_constraint(found, trigger->tginitdeferred),
						eod_describe_constraint(wanted, deferred))
			: 0,
		found != NULL
			? errhint(
				  "To replace it, call eod_drop_constraint() first, in the same transaction.")
			: 0);
}

/* Get the name for a new constraint, or NULL if we are to choose it. */
static const char *
get_name(FunctionCallInfo fcinfo, int n)
{
	if (PG_ARGISNULL(n))
		return NULL;
	if (*NameStr(*PG_GETARG_NAME(n)) == '\0')
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("name must not be empty"));
	return NameStr(*PG_GETARG_NAME(n));
}

/* Choose an unused name like table_x_y_eod. */
static char *
choose_name(Relation rel, const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;

	return ChooseConstraintName(
		RelationGetRelationName(rel),
		psprintf("%s_%s",
				 eod_column_name(relation, dependency->lhs.terms[0].column),
				 eod_column_name(relation, dependency->rhs.terms[0].column)),
		"eod", RelationGetNamespace(rel), NIL);
}

/*
 * Choose the lock to start with.  If the constraint may be there, that is one
 * which blocks no writer.  Otherwise we take the stronger lock at once, since
 * to strengthen a lock later can end in a deadlock.
 */
static LOCKMODE
first_lock(FunctionCallInfo fcinfo, Oid schema, const char *name)
{
	Relation rel = eod_open_own_table(fcinfo, AccessShareLock);
	bool may_exist = name != NULL ? eod_find_trigger(rel, schema, name) != NULL
								  : eod_triggers_of(rel, schema) != NIL;

	relation_close(rel, AccessShareLock);
	return may_exist ? ShareUpdateExclusiveLock : ShareRowExclusiveLock;
}

/*
 * Resolve the arguments, and find the same constraint or else a name that is
 * free.  If the constraint is new, no row can change after this returns.
 */
static Addition
begin_addition(EodJob *job, FunctionCallInfo fcinfo)
{
	Addition it = {.schema = get_func_namespace(fcinfo->flinfo->fn_oid),
				   .deferred = DatumGetBool(eod_get_required(
					   fcinfo, EOD_QUESTION_ARGS + 1, "deferred")),
				   .name = get_name(fcinfo, EOD_QUESTION_ARGS)};
	LOCKMODE mode = first_lock(fcinfo, it.schema, it.name);
	Relation rel = eod_open_own_table(fcinfo, mode);

	eod_lock_for_constraint(rel, mode);
	it.dependency = eod_get_question_or_rule(job, fcinfo, EOD_ALL_COMMITTED);
	it.constraint = eod_enforceable_constraint(rel, it.dependency);
	it.existing =
		find_same(rel, it.schema, it.constraint, it.deferred, it.name);
	if (it.existing != NULL)
		it.name = it.existing->tgname;
	else if (it.name == NULL)
		it.name = choose_name(rel, it.dependency);
	else if (ConstraintNameIsUsed(CONSTRAINT_RELATION, RelationGetRelid(rel),
								  it.name))
		refuse_name(rel, it.schema, it.name, it.constraint, it.deferred);

	/* The snapshot must be taken after the last writer has left. */
	if (it.existing == NULL && mode != ShareRowExclusiveLock)
	{
		eod_lock_for_constraint(rel, ShareRowExclusiveLock);
		eod_recheck_sources(job, it.dependency->relation);
	}
	relation_close(rel, NoLock);
	return it;
}

/*
 * Create a new constraint's trigger, and check that it means what was asked
 * for.  The trigger is made from text, as it is when a dump is restored, and
 * not all that nested views can say survives that.  For one, an inner view's
 * COLLATE would then prevail.
 */
static void
create_trigger(const Addition *it, bool not_valid)
{
	EodConstraint constraint = *it->constraint;
	Relation rel;

	constraint.added_not_valid = not_valid;
	check_not_in_use(constraint.table);
	execute(eod_trigger_sql(&constraint, it->name, it->deferred, it->schema));
	rel = relation_open(constraint.table, NoLock);
	if (find_same(rel, it->schema, &constraint, it->deferred, it->name) == NULL)
		eod_refuse_constraint(
			rel, ERRCODE_FEATURE_NOT_SUPPORTED,
			"The view's expressions would mean something else once they are stored. Write them in one view, directly on the table.");
	relation_close(rel, NoLock);
}

/*
 * Does the table have an index that fits?  If so, *name gets that of the index,
 * and otherwise a free one.  The index must fit the definition that is read
 * back from the trigger, whose expressions have been parsed once more.
 */
static bool
find_index(const Addition *it, char **name)
{
	Oid table = it->constraint->table;
	Relation rel = relation_open(table, NoLock);
	EodIndex index = eod_choose_index(
		eod_constraint_at(rel, get_trigger_oid(table, it->name, false)), rel);

	*name = eod_index_fits(index)
				? get_rel_name(index.oid)
				: ChooseRelationName(it->name, NULL, "idx",
									 RelationGetNamespace(rel), false);
	relation_close(rel, NoLock);
	return eod_index_fits(index);
}

/* The part of a CREATE INDEX for the constraint that follows the table. */
static char *
index_definition(const Addition *it)
{
	Relation rel = relation_open(it->constraint->table, NoLock);
	char *definition = eod_index_definition(it->constraint, rel);

	relation_close(rel, NoLock);
	return definition;
}

/* Write the statement that creates the constraint's index under this name. */
static char *
index_statement(const Addition *it, const char *name, bool concurrently)
{
	return psprintf("CREATE INDEX %s%s ON %s %s",
					concurrently ? "CONCURRENTLY " : "", quote_identifier(name),
					eod_qualified_name(it->constraint->table),
					index_definition(it));
}

/*
 * Point out an invalid index of the table, within ereport().  A migration that
 * says IF NOT EXISTS takes one for the index that it failed to build.
 */
static int
errdetail_invalid_index(Oid table)
{
	Relation rel = relation_open(table, NoLock);
	List *indexes = RelationGetIndexList(rel);
	ListCell *cell;

	relation_close(rel, NoLock);
	foreach (cell, indexes)
		if (!get_index_isvalid(lfirst_oid(cell)))
			return errdetail(
				"Index \"%s\" is invalid. If its build has failed, drop it first.",
				get_rel_name(lfirst_oid(cell)));
	return 0;
}

/*
 * Write a hint on how to build the index while writers go on.  An index on a
 * partitioned table cannot be built concurrently, but it adopts the indexes
 * that the partitions already have.
 */
static char *
how_to_build_index(const Addition *it, const char *name)
{
	Oid table = it->constraint->table;
	int named = 0;
	StringInfoData hint;
	ListCell *cell;

	if (get_rel_relkind(table) != RELKIND_PARTITIONED_TABLE)
		return psprintf("Run this first, outside a transaction:\n%s;",
						index_statement(it, name, true));

	initStringInfo(&hint);
	appendStringInfoString(
		&hint,
		"Build it one partition at a time, outside a transaction. The last statement then only adopts those indexes.");
	foreach (cell, eod_unindexed_leaves((EodTriggerPlace){
					   table, get_trigger_oid(table, it->name, false)}))
		if (++named <= MAX_NAMED_LEAVES)
			appendStringInfo(&hint, "\nCREATE INDEX CONCURRENTLY ON %s %s;",
							 eod_qualified_name(lfirst_oid(cell)),
							 index_definition(it));
	if (named > MAX_NAMED_LEAVES)
		appendStringInfo(&hint, "\n-- And so on, for %d more.",
						 named - MAX_NAMED_LEAVES);
	appendStringInfo(&hint, "\n%s;", index_statement(it, name, false));
	return hint.data;
}

/* Choose a constraint by its name, for eod_check_stored_rows(). */
static bool
has_name(Relation leaf pg_attribute_unused(), const Trigger *trigger,
		 const void *name)
{
	return strcmp(trigger->tgname, name) == 0;
}

/*
 * Check the stored rows against a new constraint that was asked for on a view,
 * in the way that its trigger would.  A table is checked as by eod_assert()
 * instead, which is quicker and has advice.  But a query on a view would run
 * its expressions as the caller, and the policies for the view's owner might
 * hide rows.
 */
static void
require_of_view(const Addition *it)
{
	Oid table = it->constraint->table;
	EodStoredRows rows =
		eod_check_stored_rows(table, it->schema, has_name, it->name);

	eod_require_stored_rows(&rows, it->dependency->relation->name, table);
}

/* Say that the constraint was already there, and warn if it is disabled. */
static void
report_existing(const Addition *it, const char *outcome)
{
	Oid table = it->constraint->table;

	ereport(NOTICE,
			errmsg("constraint \"%s\" for relation \"%s\" already exists, %s",
				   it->name, get_rel_name(table), outcome));
	if (!eod_is_enabled(table, it->existing))
		eod_report_disabled_constraint(WARNING, table, it->existing);
}

/* End the job, and return the constraint's name. */
static Datum
end_addition(EodJob *job, const Addition *it)
{
	Name result = MemoryContextAllocZero(job->caller, sizeof(NameData));

	namestrcpy(result, it->name);
	eod_job_end(job);
	return NameGetDatum(result);
}

/* Add a constraint, or validate one that is there, and return its name. */
Datum
eod_add_constraint(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	Addition it = begin_addition(job, fcinfo);
	bool is_view = it.dependency->relation->kind == RELKIND_VIEW;
	bool has_index;
	char *index;

	/* Only a new constraint on a view is checked after its index is built. */
	if (it.existing != NULL)
	{
		Relation rel = relation_open(it.constraint->table, NoLock);

		eod_validate_trigger(rel, it.existing, is_view ? NULL : it.dependency);
		relation_close(rel, NoLock);
	}
	else
	{
		create_trigger(&it, false);
		if (!is_view)
			eod_require(job, it.dependency, 0, it.name);
	}
	has_index = find_index(&it, &index);
	if (!has_index)
		execute(index_statement(&it, index, false));
	if (it.existing == NULL && is_view)
		require_of_view(&it);

	if (it.existing != NULL)
		report_existing(&it, "and the rows meet it");
	if (!has_index)
		ereport(NOTICE, errmsg("created index \"%s\" for constraint \"%s\"",
							   index, it.name));
	else if (it.existing == NULL)
		ereport(NOTICE, errmsg("constraint \"%s\" will use index \"%s\"",
							   it.name, index));
	return end_addition(job, &it);
}

/* Add a constraint without reading any row, and return its name. */
Datum
eod_add_constraint_not_valid(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	Addition it = begin_addition(job, fcinfo);
	char *index;

	if (it.existing != NULL)
		report_existing(&it, "skipping");
	else
		create_trigger(&it, true);

	/* The error also undoes the trigger. */
	if (!find_index(&it, &index))
		ereport(it.existing != NULL ? WARNING : ERROR,
				errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("\"%s\" has no index that fits constraint \"%s\"",
					   get_rel_name(it.constraint->table), it.name),
				errdetail_invalid_index(it.constraint->table),
				errhint("%s", how_to_build_index(&it, index)));
	else if (it.existing == NULL)
		ereport(NOTICE, errmsg("constraint \"%s\" will use index \"%s\"",
							   it.name, index));
	return end_addition(job, &it);
}

/* Drop a constraint's trigger.  Its index stays, since others may use it. */
Datum
eod_drop_constraint(PG_FUNCTION_ARGS)
{
	const char *name =
		NameStr(*DatumGetName(eod_get_required(fcinfo, 1, "name")));
	bool if_exists = DatumGetBool(eod_get_required(fcinfo, 2, "if_exists"));
	Relation rel = eod_open_own_table(fcinfo, AccessExclusiveLock);
	Oid oid = RelationGetRelid(rel);
	const Trigger *trigger =
		eod_find_trigger(rel, get_func_namespace(fcinfo->flinfo->fn_oid), name);
	const EodConstraint *constraint =
		trigger != NULL ? eod_trigger_constraint(rel, trigger) : NULL;
	const char *index =
		constraint != NULL ? get_rel_name(eod_choose_index(constraint, rel).oid)
						   : NULL;

	relation_close(rel, NoLock);
	if (trigger == NULL)
	{
		eod_report_missing_constraint(if_exists ? NOTICE : ERROR, oid, name);
		PG_RETURN_VOID();
	}

	execute(psprintf("DROP TRIGGER %s ON %s", quote_identifier(trigger->tgname),
					 eod_qualified_name(oid)));
	if (index != NULL)
		ereport(NOTICE, errmsg("index \"%s\" was kept", index),
				errhint("Drop it unless queries or other constraints use it."));
	PG_RETURN_VOID();
}
