/*
 * constraint.c
 *		eod_add_constraint() and eod_drop_constraint().
 *
 * A constraint is a constraint trigger, whose definition has the dependency
 * (see enforce/definition.h), and an index by which it finds a row's
 * neighbours.  We create and drop those by running SQL as the caller.
 *
 * To add one, we first lock out all writers, and only then take a snapshot and
 * check the stored rows.  So each row is seen either by that check or by the
 * trigger.  To add a constraint that is already there checks the rows again,
 * and builds the index if none fits.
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
#include "optimizer/optimizer.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "api/trigger.h"
#include "compat.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/equivalence.h"
#include "enforce/index.h"

PG_FUNCTION_INFO_V1(eod_add_constraint);
PG_FUNCTION_INFO_V1(eod_drop_constraint);

/* Raise an error unless the caller has the rights of the relation's owner. */
static void
check_owner(Oid oid)
{
	if (!eod_owns_relation(oid))
		aclcheck_error(ACLCHECK_NOT_OWNER,
					   get_relkind_objtype(get_rel_relkind(oid)),
					   get_rel_name(oid));
}

/* Raise the error for a dependency that cannot be made a constraint. */
static void
refuse(Relation rel, int sqlstate, const char *reason)
{
	ereport(ERROR, errcode(sqlstate),
			errmsg("cannot enforce a dependency on \"%s\"",
				   RelationGetRelationName(rel)),
			errdetail("%s", reason),
			errhint("eod_assert() can check it at any time."));
}

/*
 * Say why no index on its table could stand for a view, in words that follow
 * "it".  Returns NULL if one could.
 */
static const char *
why_not_indexable(Relation rel, const EodSimpleView *view)
{
	ListCell *cell;

	if (view->why_not_simple != NULL || view->harmless_clause != NULL)
		return view->why_not_simple != NULL ? view->why_not_simple
											: view->harmless_clause;
	if (contain_mutable_functions((Node *) view->filter))
		return "has a WHERE that is not immutable";
	foreach (cell, view->columns)
		if (contain_mutable_functions(lfirst(cell)))
			return psprintf(
				"has column \"%s\", whose expression is not immutable",
				NameStr(TupleDescAttr(RelationGetDescr(rel),
									  foreach_current_index(cell))
							->attname));
	return NULL;
}

/*
 * Return the table of a simple view, or raise an error.  The view stays locked,
 * so that it keeps its meaning.
 */
static Oid
table_beneath(Oid oid)
{
	Relation rel = eod_lock_relation(oid, AccessShareLock);
	EodSimpleView view = eod_simple_view(rel);
	const char *reason = why_not_indexable(rel, &view);

	if (reason != NULL)
		refuse(rel, ERRCODE_WRONG_OBJECT_TYPE,
			   psprintf("The view is not simple: it %s.", reason));
	relation_close(rel, NoLock);
	return view.table;
}

/*
 * Open and lock the table that the first argument is, or is a view of.  The
 * caller must own it.  We check that before the lock too, so that a stranger
 * cannot block the table's users by waiting for the lock.
 */
static Relation
open_own_table(FunctionCallInfo fcinfo, LOCKMODE mode)
{
	Oid oid = DatumGetObjectId(eod_get_required(fcinfo, 0, "relation"));
	Relation rel;

	PreventCommandIfReadOnly(
		psprintf("%s()", get_func_name(fcinfo->flinfo->fn_oid)));
	if (get_rel_relkind(oid) == RELKIND_VIEW)
		oid = table_beneath(oid);
	check_owner(oid);
	rel = eod_lock_relation(oid, mode);
	check_owner(oid);
	return rel;
}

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
 * Block the writers of a table and its partitions.  Raises an error unless a
 * constraint can be enforced on all of them.
 */
static void
lock_out_writers(Relation root)
{
	const char *reason;

	find_all_inheritors(RelationGetRelid(root), ShareRowExclusiveLock, NULL);
	reason = eod_why_not_enforceable(root);
	if (reason != NULL)
		refuse(root, ERRCODE_WRONG_OBJECT_TYPE, reason);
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

/* Refuse a rule that a delete, or a row in between, could make false. */
static void
check_rule(Relation rel, const EodRule *rule)
{
	if (eod_op_is_rule(rule->op) && !eod_is_rate(rule))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot enforce rule \"%s\" on \"%s\"", rule->text,
				   RelationGetRelationName(rel)),
			errdetail(
				"Of the rules, only a rate is still true when rows are deleted, or come in between."),
			rule->op == EOD_GAP
				? errhint(
					  "An EXCLUDE constraint keeps periods from overlapping. eod_assert() can check the rule at any time.")
				: errhint(
					  "Use a plain op like '<', or a rate like 'step BETWEEN 0 AND 200 PER 1 day'. eod_assert() can check the rule at any time."));
}

/*
 * Refuse a condition that could pick other rows at another time.  A time like
 * 'today' would be stored as a constant, and not mean what it seems to.
 */
static void
check_conditions(Relation rel, const List *conditions)
{
	ListCell *cell;

	foreach (cell, conditions)
	{
		const EodCondition *condition = lfirst(cell);

		if (condition->reads_clock ||
			contain_mutable_functions((Node *) condition->test))
			refuse(rel, ERRCODE_INVALID_OBJECT_DEFINITION,
				   psprintf("The condition %s is not immutable: %s.",
							condition->text,
							condition->reads_clock
								? "it depends on the present time"
								: "its operator or a cast is not marked so"));
	}
}

/* Refuse columns that the index cannot hold, or the trigger cannot see. */
static void
check_columns(Relation rel, const EodConstraint *constraint)
{
	Bitmapset *columns = eod_constraint_columns(constraint, false);
	int column = -1;

	if (constraint->nterms > INDEX_MAX_KEYS)
		refuse(
			rel, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
			psprintf(
				"Its index can have only %d columns for partition_by, lhs and rhs.",
				INDEX_MAX_KEYS));
	while ((column = bms_next_member(columns, column)) >= 0)
		if (eod_column_is_virtual(
				TupleDescAttr(RelationGetDescr(rel), column - 1)))
			refuse(rel, ERRCODE_FEATURE_NOT_SUPPORTED,
				   "A trigger cannot see a virtual generated column.");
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
 * Create a constraint's trigger, and check that it means what was asked for.
 * The trigger is made from text, as it is when a dump is restored, and not all
 * that nested views can say survives that.  For one, an inner view's COLLATE
 * would then prevail.
 */
static void
create_trigger(const EodConstraint *constraint, const char *name, bool deferred,
			   Oid schema)
{
	Relation rel;

	check_not_in_use(constraint->table);
	execute(eod_trigger_sql(constraint, name, deferred, schema));
	rel = relation_open(constraint->table, NoLock);
	if (find_same(rel, schema, constraint, deferred, name) == NULL)
		refuse(
			rel, ERRCODE_FEATURE_NOT_SUPPORTED,
			"The view's expressions would mean something else once they are stored. Write them in one view, directly on the table.");
	relation_close(rel, NoLock);
}

/*
 * Create an index unless one fits.  Returns the text of a notice, or NULL if
 * the constraint and its index were both there.  The index must fit the
 * definition that is read back from the trigger, whose expressions have been
 * parsed once more.
 */
static char *
provide_index(const EodConstraint *constraint, const char *name, bool is_new)
{
	Relation rel = relation_open(constraint->table, NoLock);
	EodIndex existing = eod_choose_index(
		eod_constraint_at(rel, get_trigger_oid(constraint->table, name, false)),
		rel);
	char *index = eod_index_fits(existing)
					  ? get_rel_name(existing.oid)
					  : ChooseRelationName(name, NULL, "idx",
										   RelationGetNamespace(rel), false);
	char *sql = eod_index_sql(constraint, rel, index);

	relation_close(rel, NoLock);
	if (eod_index_fits(existing))
		return is_new ? psprintf("constraint \"%s\" will use index \"%s\"",
								 name, index)
					  : NULL;
	execute(sql);
	return psprintf("created index \"%s\" for constraint \"%s\"", index, name);
}

/* Choose a constraint by its name, for eod_check_stored_rows(). */
static bool
has_name(Relation leaf pg_attribute_unused(), const Trigger *trigger,
		 const void *name)
{
	return strcmp(trigger->tgname, name) == 0;
}

/*
 * Check the stored rows against a constraint that was asked for on a view, in
 * the way that its trigger would.  A table is checked as by eod_assert()
 * instead, which is quicker and has advice.  But a query on a view would run
 * its expressions as the caller, and the policies for the view's owner might
 * hide rows.
 */
static void
require_of_view(const EodRelation *view, Oid schema, const char *name)
{
	EodStoredRows rows =
		eod_check_stored_rows(view->view.table, schema, has_name, name);

	eod_require_no_conflict(&rows);
	if (rows.total > 0 && rows.checked == 0)
		ereport(
			WARNING,
			errmsg(
				"the verdict is vacuous: no two rows of \"%s\" were compared",
				view->name),
			errdetail(
				"The filter or a NULL in the embedding left out every row of \"%s\".",
				get_rel_name(view->view.table)));
}

/* Say that the constraint was already there, and warn if it is disabled. */
static void
report_existing(Oid table, const Trigger *trigger)
{
	ereport(
		NOTICE,
		errmsg(
			"constraint \"%s\" for relation \"%s\" already exists, and the rows meet it",
			trigger->tgname, get_rel_name(table)));
	if (!eod_is_enabled(table, trigger))
		ereport(WARNING,
				errmsg("constraint \"%s\" is disabled", trigger->tgname),
				errhint("Run ALTER TABLE %s ENABLE TRIGGER %s.",
						eod_qualified_name(table),
						quote_identifier(trigger->tgname)));
}

/* Add a constraint, or check one that is there, and return its name. */
Datum
eod_add_constraint(PG_FUNCTION_ARGS)
{
	Name result = palloc0(sizeof(NameData));
	EodJob *job = eod_job_begin();
	Relation rel = open_own_table(fcinfo, ShareRowExclusiveLock);
	Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
	bool deferred = DatumGetBool(
		eod_get_required(fcinfo, EOD_QUESTION_ARGS + 1, "deferred"));
	const EodDependency *dependency;
	const EodConstraint *constraint;
	const char *name = get_name(fcinfo, EOD_QUESTION_ARGS);
	const Trigger *same;
	char *notice;

	/* No row can change from here on, and the snapshot sees all of them. */
	lock_out_writers(rel);
	dependency = eod_get_question_or_rule(job, fcinfo, EOD_ALL_COMMITTED);
	constraint = eod_constraint_from(dependency);
	check_rule(rel, constraint->rule);
	check_conditions(rel, dependency->conditions);
	check_columns(rel, constraint);

	/* Find the same constraint, or else a name that is free. */
	same = find_same(rel, schema, constraint, deferred, name);
	if (same != NULL || name == NULL)
		name = same != NULL ? same->tgname : choose_name(rel, dependency);
	else if (ConstraintNameIsUsed(CONSTRAINT_RELATION, RelationGetRelid(rel),
								  name))
		refuse_name(rel, schema, name, constraint, deferred);
	relation_close(rel, NoLock);

	if (same == NULL)
		create_trigger(constraint, name, deferred, schema);

	/* Check a table's rows before the index is built, and a view's after. */
	if (dependency->relation->kind != RELKIND_VIEW)
		eod_require(job, dependency, 0, name);
	notice = provide_index(constraint, name, same == NULL);
	if (dependency->relation->kind == RELKIND_VIEW)
		require_of_view(dependency->relation, schema, name);

	if (same != NULL)
		report_existing(constraint->table, same);
	if (notice != NULL)
		ereport(NOTICE, errmsg("%s", notice));
	namestrcpy(result, name);
	eod_job_end(job);
	PG_RETURN_NAME(result);
}

/* Drop a constraint's trigger.  Its index stays, since others may use it. */
Datum
eod_drop_constraint(PG_FUNCTION_ARGS)
{
	const char *name =
		NameStr(*DatumGetName(eod_get_required(fcinfo, 1, "name")));
	bool if_exists = DatumGetBool(eod_get_required(fcinfo, 2, "if_exists"));
	Relation rel = open_own_table(fcinfo, AccessExclusiveLock);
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
		ereport(
			if_exists ? NOTICE : ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("eod constraint \"%s\" of relation \"%s\" does not exist%s",
				   name, get_rel_name(oid), if_exists ? ", skipping" : ""));
		PG_RETURN_VOID();
	}

	execute(psprintf("DROP TRIGGER %s ON %s", quote_identifier(trigger->tgname),
					 eod_qualified_name(oid)));
	if (index != NULL)
		ereport(NOTICE, errmsg("index \"%s\" was kept", index),
				errhint("Drop it unless queries or other constraints use it."));
	PG_RETURN_VOID();
}
