/*
 * walker.c
 *		What a walk needs at hand: leaves, their indexes, and a row's values.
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
#include "enforce/branches.h"

/* May the current user select the constraint's columns, of all rows? */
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
 * Does a walk through the index ask anything of a row but what its keys show?
 */
static bool
goes_beyond(const EodConstraint *constraint, EodIndex index)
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
 * A write passes or fails by the values of other rows, on which expressions run
 * as the writer.  But anyone with the TRIGGER privilege can make such a
 * trigger.  Only an index shows that the table's owner chose what it compares.
 */
EodGuardedLeaf *
eod_guarded_leaf(const EodWalker *walker, const EodConstraint *constraint,
				 Relation table)
{
	EodGuardedLeaf *leaf = palloc0(sizeof(EodGuardedLeaf));

	leaf->table = RelationGetRelid(table);
	leaf->index = eod_choose_index(constraint, table);
	if (goes_beyond(constraint, leaf->index) && !walker->privileged &&
		!may_read_all_rows(constraint, walker->scope.table))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("a constraint on \"%s\" has lost its index",
				   RelationGetRelationName(table)),
			errdetail(
				"Without it, a constraint is checked only for those who may read its columns in all rows."),
			errhint("The table's owner can run: %s",
					eod_index_sql(constraint, table, NULL)));

	leaf->conditions = ExecInitQual(
		(List *) expression_planner((Expr *) leaf->index.unmet), NULL);
	leaf->values = palloc(constraint->nterms * sizeof(ExprState *));
	for (int i = 0; i < constraint->nterms; i++)
		leaf->values[i] =
			ExecInitExpr(expression_planner(constraint->terms[i].value), NULL);
	return leaf;
}

static void
prepare_test(EodWalker *walker)
{
	const EodConstraint *constraint = walker->constraint;
	EodNumber zero = eod_whole(0);

	walker->bounds = (EodStepBounds){.op = constraint->rule->op};
	if (!eod_is_rate(constraint->rule))
		return;
	walker->x_type = getBaseType(walker->types[constraint->lhs]->type_id);
	walker->bounds =
		eod_step_bounds(constraint->rule, walker->x_type,
						getBaseType(walker->types[constraint->rhs]->type_id),
						constraint->terms[constraint->rhs].descending ? -1 : 1);
	walker->forbids_equals =
		eod_broken_limit(&walker->bounds, zero, zero, zero) != NULL;
}

EodWalker *
eod_walker(const EodConstraint *constraint, Relation rel, EodScope scope,
		   bool privileged)
{
	EodWalker *walker = palloc0(sizeof(EodWalker));

	walker->constraint = constraint;
	walker->scope = scope;
	walker->privileged = privileged;
	walker->types = palloc(constraint->nterms * sizeof(TypeCacheEntry *));
	for (int i = 0; i < constraint->nterms; i++)
		walker->types[i] =
			lookup_type_cache(exprType((Node *) constraint->terms[i].value),
							  TYPECACHE_CMP_PROC_FINFO);
	walker->tests = palloc0(constraint->nterms * sizeof(*walker->tests));
	prepare_test(walker);
	walker->context = CreateStandaloneExprContext();
	walker->written = eod_guarded_leaf(walker, constraint, rel);
	walker->command = InvalidCommandId;
	if (scope.top.table != RelationGetRelid(rel))
		walker->branches_memory = AllocSetContextCreate(
			CurrentMemoryContext, "eod leaves", ALLOCSET_DEFAULT_SIZES);
	return walker;
}

/* Others' changes to the catalog come as messages, and ours as commands. */
static void
follow_catalog(EodWalker *walker)
{
	MemoryContext old;

	if (walker->branches_memory == NULL)
		return;
	AcceptInvalidationMessages();
	if (walker->command == GetCurrentCommandId(false) &&
		walker->messages == SharedInvalidMessageCounter)
		return;

	MemoryContextReset(walker->branches_memory);
	old = MemoryContextSwitchTo(walker->branches_memory);
	if (walker->scope.unannounced)
		eod_lock_leaves(walker->scope.top, ShareRowExclusiveLock);
	walker->top = palloc0(sizeof(EodBranch));
	walker->top->place = walker->scope.top;
	walker->command = GetCurrentCommandId(false);
	walker->messages = SharedInvalidMessageCounter;
	MemoryContextSwitchTo(old);
}

void
eod_begin_walk(EodWalker *walker)
{
	Snapshot snapshot;

	follow_catalog(walker);
	snapshot = GetLatestSnapshot();
	walker->completions = snapshot->snapXactCompletionCount;
	PushActiveSnapshot(snapshot);
}

int
eod_compare_values(const EodWalker *walker, const EodTermValues *a,
				   const EodTermValues *b, int from, int to)
{
	for (int i = from; i < to; i++)
	{
		const EodSortTerm *term = &walker->constraint->terms[i];
		int order;

		if (a->nulls[i] != b->nulls[i])
			return a->nulls[i] == (term->nulls == EOD_NULLS_FIRST) ? -1 : 1;
		order = a->nulls[i] ? 0
							: DatumGetInt32(FunctionCall2Coll(
								  &walker->types[i]->cmp_proc_finfo,
								  term->collation, a->datums[i], b->datums[i]));
		if (order != 0)
			return (order < 0) != term->descending ? -1 : 1;
	}
	return 0;
}

static EodNumber
position_of(const EodWalker *walker, const EodTermValues *values, int i)
{
	const EodSortTerm *term = &walker->constraint->terms[i];
	EodNumber position;

	if (values->nulls[i])
		return eod_number_of_null(term->nulls);
	position = eod_number_of_value(
		values->datums[i],
		i == walker->constraint->rhs ? walker->bounds.type : walker->x_type);
	return term->descending ? eod_negate(position) : position;
}

EodMeasurement
eod_measure_between(const EodWalker *walker, const EodTermValues *a,
					const EodTermValues *b)
{
	const EodConstraint *constraint = walker->constraint;
	EodNumber from;

	if (eod_compare_values(walker, a, b, constraint->lhs, constraint->nterms) >
		0)
		return eod_measure_between(walker, b, a);
	from = position_of(walker, a, constraint->rhs);
	return (EodMeasurement){
		from, eod_subtract(position_of(walker, b, constraint->rhs), from),
		eod_distance(position_of(walker, a, constraint->lhs),
					 position_of(walker, b, constraint->lhs))};
}

EodViolation
eod_conflict_between(const EodWalker *walker, const EodTermValues *a,
					 const EodTermValues *b)
{
	const EodConstraint *constraint = walker->constraint;

	if (walker->bounds.is_rate)
	{
		EodMeasurement measured = eod_measure_between(walker, a, b);

		return eod_broken_limit(&walker->bounds, measured.from, measured.step,
								measured.distance) != NULL
				   ? EOD_STEP
				   : EOD_NO_VIOLATION;
	}
	return walker->bounds.op &
		   eod_classify(eod_compare_values(walker, a, b, constraint->lhs,
										   constraint->rhs),
						eod_compare_values(walker, a, b, constraint->rhs,
										   constraint->nterms));
}

EodTermValues *
eod_copy_values(const EodWalker *walker, const EodTermValues *values)
{
	EodTermValues *copy = palloc(sizeof(EodTermValues));

	for (int i = 0; i < walker->constraint->nterms; i++)
	{
		copy->nulls[i] = values->nulls[i];
		copy->datums[i] =
			values->nulls[i]
				? 0
				: datumCopy(values->datums[i], walker->types[i]->typbyval,
							walker->types[i]->typlen);
	}
	return copy;
}

void
eod_compute_values(const EodWalker *walker, const EodGuardedLeaf *leaf,
				   TupleTableSlot *row, EodTermValues *values)
{
	walker->context->ecxt_scantuple = row;
	for (int i = 0; i < walker->constraint->nterms; i++)
	{
		values->datums[i] = ExecEvalExprSwitchContext(
			leaf->values[i], walker->context, &values->nulls[i]);
		if (values->nulls[i] &&
			walker->constraint->terms[i].nulls == EOD_NULLS_LEFT_OUT)
			elog(ERROR, "row is outside the embedding of its constraint");
	}
}

EodTermValues *
eod_walker_values(const EodWalker *walker, TupleTableSlot *row)
{
	EodTermValues values;

	ResetExprContext(walker->context);
	eod_compute_values(walker, walker->written, row, &values);
	return eod_copy_values(walker, &values);
}
