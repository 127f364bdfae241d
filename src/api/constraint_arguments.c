/*
 * constraint_arguments.c
 *		The arguments that the functions for constraints have in common.
 *
 * Those functions take a table or a simple view of one, and are for the table's
 * owner.  A constraint also takes less than a question does: an index must be
 * able to hold its values, and a row must meet it or not whenever it is
 * checked.  All that is refused here, before anything is created.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "tcop/utility.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/constraint_arguments.h"
#include "compat.h"
#include "enforce/enforceable.h"

/* Raise an error unless the caller has the rights of the relation's owner. */
static void
check_owner(Oid oid)
{
	if (!eod_owns_relation(oid))
		aclcheck_error(ACLCHECK_NOT_OWNER,
					   get_relkind_objtype(get_rel_relkind(oid)),
					   get_rel_name(oid));
}

void
eod_refuse_constraint(Relation rel, int sqlstate, const char *reason)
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
		eod_refuse_constraint(
			rel, ERRCODE_WRONG_OBJECT_TYPE,
			psprintf("The view is not simple: it %s.", reason));
	relation_close(rel, NoLock);
	return view.table;
}

/*
 * We check the owner before the lock too, so that a stranger cannot block the
 * table's users by waiting for the lock.
 */
Relation
eod_open_own_table(FunctionCallInfo fcinfo, LOCKMODE mode)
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

void
eod_lock_for_constraint(Relation root, LOCKMODE mode)
{
	const char *reason;

	LockRelationOid(RelationGetRelid(root), mode);
	find_all_inheritors(RelationGetRelid(root), mode, NULL);
	reason = eod_why_not_enforceable(root);
	if (reason != NULL)
		eod_refuse_constraint(root, ERRCODE_WRONG_OBJECT_TYPE, reason);
}

/* Refuse a rule that a delete, or a row in between, could make false. */
static void
check_rule(Relation rel, const EodRule *rule)
{
	if (eod_has_start(rule))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot enforce rule \"%s\" on \"%s\"", rule->text,
				   RelationGetRelationName(rel)),
			errdetail(
				"A constraint takes no FROM, since deleting a group's first row would break it."),
			errhint("eod_assert() can check the rule at any time."));
	if (eod_op_is_rule(rule->op) && !eod_is_step_rate(rule))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot enforce rule \"%s\" on \"%s\"", rule->text,
				   RelationGetRelationName(rel)),
			errdetail(
				"Of the rules, only a rate about steps is still true when rows are deleted, or come in between."),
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
			eod_refuse_constraint(
				rel, ERRCODE_INVALID_OBJECT_DEFINITION,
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
		eod_refuse_constraint(
			rel, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
			psprintf(
				"Its index can have only %d columns for partition_by, lhs and rhs.",
				INDEX_MAX_KEYS));
	while ((column = bms_next_member(columns, column)) >= 0)
		if (eod_column_is_virtual(
				TupleDescAttr(RelationGetDescr(rel), column - 1)))
			eod_refuse_constraint(
				rel, ERRCODE_FEATURE_NOT_SUPPORTED,
				"A trigger cannot see a virtual generated column.");
}

const EodConstraint *
eod_enforceable_constraint(Relation rel, const EodDependency *dependency)
{
	const EodConstraint *constraint = eod_constraint_from(dependency);

	check_rule(rel, constraint->rule);
	check_conditions(rel, dependency->conditions);
	check_columns(rel, constraint);
	return constraint;
}

void
eod_report_missing_constraint(int level, Oid table, const char *name)
{
	ereport(level, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("eod constraint \"%s\" of relation \"%s\" does not exist%s",
				   name, get_rel_name(table),
				   level < ERROR ? ", skipping" : ""));
}

void
eod_report_disabled_constraint(int level, Oid table, const Trigger *trigger)
{
	ereport(
		level,
		level == ERROR ? errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE) : 0,
		errmsg("constraint \"%s\" is disabled", trigger->tgname),
		errhint("Run ALTER TABLE %s ENABLE TRIGGER %s.",
				eod_qualified_name(table), quote_identifier(trigger->tgname)));
}
