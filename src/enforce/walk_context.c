/*
 * walk_context.c
 *		What all walks from one leaf share, and how they compare rows.
 *
 * A walk must be cheap, since there is one for each written row.  So all that
 * needs the catalog is done once and kept in a context: the choice of an index,
 * the compiled expressions, and the comparison of each type.  Only the other
 * leaves of a partitioned table can change while a context lives, and
 * eod_begin_walk() forgets them if they may have.
 *
 * A walk meets few rows, so it makes no keys.  It compares their values with
 * the types' own B-tree functions, and measures a rate as series/ does.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "storage/sinval.h"
#include "utils/datum.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/partition_tree.h"

/*
 * May the current user select the constraint's columns from all rows of
 * "table", the one that was given the constraint?  Its columns are matched by
 * name, since a partition can number them differently.
 */
static bool
may_read_all_rows(const EodConstraint *constraint, Oid table)
{
	Bitmapset *columns = eod_constraint_columns(constraint, false);
	int column = -1;

	if (eod_owns_relation(table))
		return true;
	while ((column = bms_next_member(columns, column)) >= 0)
	{
		AttrNumber attnum = get_attnum(
			table, get_attname(constraint->table, (AttrNumber) column, false));

		if (attnum == InvalidAttrNumber ? !eod_may_select_table(table)
										: !eod_may_select_column(table, attnum))
			return false;
	}
	return !eod_has_row_security(table);
}

/*
 * Would a walk test anything of a row that the index does not show?  It would
 * if there is no index, or if a condition is left to test, other than that a
 * compared value is not NULL.
 */
static bool
looks_beyond_index(const EodConstraint *constraint, EodIndex index)
{
	ListCell *cell;

	foreach (cell, index.unmet)
		if (!IsA(lfirst(cell), NullTest) ||
			lfirst(cell) == constraint->filter ||
			!eod_constraint_compares(constraint,
									 lfirst_node(NullTest, cell)->arg))
			return true;
	return !OidIsValid(index.oid);
}

/*
 * Warn that writes are slow for want of an index, as after a tool has dropped
 * one that it did not know.  A session is told once for each constraint.
 */
static void
warn_of_lost_index(const EodWalkContext *context,
				   const EodConstraint *constraint, Relation table)
{
	static List *warned = NIL; /* the OIDs of the roots' triggers */
	MemoryContext old;

	if (list_member_oid(warned, context->ancestry.root_trigger))
		return;
	old = MemoryContextSwitchTo(TopMemoryContext);
	warned = lappend_oid(warned, context->ancestry.root_trigger);
	MemoryContextSwitchTo(old);
	ereport(
		WARNING,
		errmsg("a constraint on \"%s\" has no index that fits",
			   RelationGetRelationName(table)),
		errdetail("Each written row may have to be compared with many others."),
		errhint("The table's owner can run: CREATE INDEX CONCURRENTLY ON %s %s",
				eod_qualified_name(RelationGetRelid(table)),
				eod_index_definition(constraint, table)));
}

EodGuardedLeaf *
eod_guarded_leaf(const EodWalkContext *context, const EodConstraint *constraint,
				 Relation table)
{
	EodGuardedLeaf *leaf = palloc0(sizeof(EodGuardedLeaf));

	leaf->table = RelationGetRelid(table);
	leaf->index = eod_choose_index(constraint, table);

	/*
	 * A write passes or fails by the values of other rows, on which expressions
	 * run as the writer.  But anyone with the TRIGGER privilege can make such a
	 * trigger, and could learn those values from it.  Only an index shows that
	 * the table's owner chose what it compares.
	 */
	if (looks_beyond_index(constraint, leaf->index) && !context->privileged &&
		!may_read_all_rows(constraint, context->ancestry.root))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("a constraint on \"%s\" has lost its index",
				   RelationGetRelationName(table)),
			errdetail(
				"Without it, a constraint is checked only for those who may read its columns in all rows."),
			errhint("The table's owner can run: CREATE INDEX ON %s %s",
					eod_qualified_name(leaf->table),
					eod_index_definition(constraint, table)));
	if (!eod_index_fits(leaf->index) && !context->privileged)
		warn_of_lost_index(context, constraint, table);

	leaf->conditions = ExecInitQual(
		(List *) expression_planner((Expr *) leaf->index.unmet), NULL);
	leaf->values = palloc(constraint->nterms * sizeof(ExprState *));
	for (int i = 0; i < constraint->nterms; i++)
		leaf->values[i] =
			ExecInitExpr(expression_planner(constraint->terms[i].value), NULL);
	return leaf;
}

/* Fill in the fields of a context that say which two rows are in conflict. */
static void
prepare_bounds(EodWalkContext *context)
{
	const EodConstraint *constraint = context->constraint;
	EodNumber zero = eod_whole(0);

	context->bounds = (EodStepBounds){.op = constraint->rule->op};
	if (!eod_is_rate(constraint->rule))
		return;
	context->x_type =
		eod_step_type(getBaseType(context->types[constraint->lhs]->type_id));
	context->bounds = eod_step_bounds(
		constraint->rule, context->x_type,
		eod_step_type(getBaseType(context->types[constraint->rhs]->type_id)),
		constraint->terms[constraint->rhs].descending ? -1 : 1);

	/* Is a step of zero over a distance of zero out of bounds? */
	context->forbids_equals =
		eod_broken_limit(&context->bounds, zero, zero, zero) != NULL;
}

EodWalkContext *
eod_walk_context(const EodConstraint *constraint, Relation rel,
				 EodAncestry ancestry, bool privileged)
{
	EodWalkContext *context = palloc0(sizeof(EodWalkContext));

	context->constraint = constraint;
	context->ancestry = ancestry;
	context->privileged = privileged;
	context->types = palloc(constraint->nterms * sizeof(TypeCacheEntry *));
	for (int i = 0; i < constraint->nterms; i++)
		context->types[i] =
			lookup_type_cache(exprType((Node *) constraint->terms[i].value),
							  TYPECACHE_CMP_PROC_FINFO);
	context->comparisons =
		palloc0(constraint->nterms * sizeof(*context->comparisons));
	prepare_bounds(context);
	context->econtext = CreateStandaloneExprContext();
	context->written = eod_guarded_leaf(context, constraint, rel);
	context->command = InvalidCommandId;
	if (ancestry.top.table != RelationGetRelid(rel))
		context->tree_memory = AllocSetContextCreate(
			CurrentMemoryContext, "eod leaves", ALLOCSET_DEFAULT_SIZES);
	return context;
}

/*
 * Begin the tree of partitions anew if the catalog may have changed since it
 * was begun.  Other transactions' changes come as invalidation messages, and
 * our own advance the command ID.
 */
static void
follow_catalog(EodWalkContext *context)
{
	MemoryContext old;

	if (context->tree_memory == NULL)
		return;
	AcceptInvalidationMessages();
	if (context->command == GetCurrentCommandId(false) &&
		context->messages == SharedInvalidMessageCounter)
		return;

	MemoryContextReset(context->tree_memory);
	old = MemoryContextSwitchTo(context->tree_memory);

	/*
	 * Other writers do not know of a leaf that our transaction has added, so
	 * their walks would miss its rows.  Keep them out until we commit.
	 */
	if (context->ancestry.is_new)
		eod_lock_leaves(context->ancestry.top, ShareRowExclusiveLock);

	/* Only the root is made here.  Walks open what they come to. */
	context->tree = palloc0(sizeof(EodPartitionNode));
	context->tree->place = context->ancestry.top;
	context->command = GetCurrentCommandId(false);
	context->messages = SharedInvalidMessageCounter;
	MemoryContextSwitchTo(old);
}

void
eod_begin_walk(EodWalkContext *context)
{
	Snapshot snapshot;

	follow_catalog(context);
	snapshot = GetLatestSnapshot();
	context->completions = snapshot->snapXactCompletionCount;
	PushActiveSnapshot(snapshot);
}

int
eod_compare_values(const EodWalkContext *context, const EodTermValues *a,
				   const EodTermValues *b, int from, int to)
{
	Assert(from <= to && to <= context->constraint->nterms);
	for (int i = from; i < to; i++)
	{
		const EodSortTerm *term = &context->constraint->terms[i];
		int order;

		if (a->nulls[i] != b->nulls[i])
			return a->nulls[i] == (term->nulls == EOD_NULLS_FIRST) ? -1 : 1;
		order = a->nulls[i] ? 0
							: DatumGetInt32(FunctionCall2Coll(
								  &context->types[i]->cmp_proc_finfo,
								  term->collation, a->datums[i], b->datums[i]));
		if (order != 0)
			return (order < 0) != term->descending ? -1 : 1;
	}
	return 0;
}

/*
 * The exact number for term i of a row, which is the X or the Y of a rate.  It
 * is negated for DESC, so that numbers rise in the constraint's order.
 */
static EodNumber
number_of(const EodWalkContext *context, const EodTermValues *values, int i)
{
	const EodSortTerm *term = &context->constraint->terms[i];
	EodNumber number;

	if (values->nulls[i])
		return eod_number_of_null(term->nulls);
	number = eod_number_of_value(
		values->datums[i],
		i == context->constraint->rhs ? context->bounds.type : context->x_type);
	return term->descending ? eod_negate(number) : number;
}

EodMeasurement
eod_measure_between(const EodWalkContext *context, const EodTermValues *a,
					const EodTermValues *b)
{
	const EodConstraint *constraint = context->constraint;
	EodNumber from;

	Assert(context->bounds.is_rate);
	if (eod_compare_values(context, a, b, constraint->lhs, constraint->nterms) >
		0)
		return eod_measure_between(context, b, a);
	from = number_of(context, a, constraint->rhs);
	return (EodMeasurement){
		from, eod_subtract(number_of(context, b, constraint->rhs), from),
		eod_distance(number_of(context, a, constraint->lhs),
					 number_of(context, b, constraint->lhs))};
}

EodViolation
eod_conflict_between(const EodWalkContext *context, const EodTermValues *a,
					 const EodTermValues *b)
{
	const EodConstraint *constraint = context->constraint;

	if (context->bounds.is_rate)
	{
		EodMeasurement measured = eod_measure_between(context, a, b);

		return eod_broken_limit(&context->bounds, measured.from, measured.step,
								measured.distance) != NULL
				   ? EOD_STEP
				   : EOD_NO_VIOLATION;
	}

	/* An op is the set of violations that it forbids. */
	return context->bounds.op &
		   eod_classify(eod_compare_values(context, a, b, constraint->lhs,
										   constraint->rhs),
						eod_compare_values(context, a, b, constraint->rhs,
										   constraint->nterms));
}

EodTermValues *
eod_copy_values(const EodWalkContext *context, const EodTermValues *values)
{
	EodTermValues *copy = palloc(sizeof(EodTermValues));

	for (int i = 0; i < context->constraint->nterms; i++)
	{
		copy->nulls[i] = values->nulls[i];
		copy->datums[i] =
			values->nulls[i]
				? 0
				: datumCopy(values->datums[i], context->types[i]->typbyval,
							context->types[i]->typlen);
	}
	return copy;
}

void
eod_compute_values(const EodWalkContext *context, const EodGuardedLeaf *leaf,
				   TupleTableSlot *row, EodTermValues *values)
{
	context->econtext->ecxt_scantuple = row;
	for (int i = 0; i < context->constraint->nterms; i++)
	{
		values->datums[i] = ExecEvalExprSwitchContext(
			leaf->values[i], context->econtext, &values->nulls[i]);
		if (values->nulls[i] &&
			context->constraint->terms[i].nulls == EOD_NULLS_LEFT_OUT)
			elog(ERROR, "row is outside the embedding of its constraint");
	}
}

EodTermValues *
eod_written_values(const EodWalkContext *context, TupleTableSlot *row)
{
	EodTermValues values;

	ResetExprContext(context->econtext);
	eod_compute_values(context, context->written, row, &values);
	return eod_copy_values(context, &values);
}
