/*
 * walker.c
 *		What a walk needs at hand: leaves, their indexes, and a row's values.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "storage/sinval.h"
#include "utils/datum.h"
#include "utils/inval.h"
#include "utils/memutils.h"

#include "compat.h"
#include "enforce/definition.h"
#include "enforce/obstacle.h"
#include "enforce/walker.h"

static bool
may_read_all_rows(Oid table)
{
	return eod_owns_relation(table) ||
		   (eod_may_select_table(table) && !eod_has_row_security(table));
}

/* Does any of these conditions do more than ask whether a column is NULL? */
static bool
computes(List *conditions)
{
	ListCell *cell;

	foreach (cell, conditions)
		if (!IsA(lfirst(cell), NullTest) ||
			!IsA(lfirst_node(NullTest, cell)->arg, Var))
			return true;
	return false;
}

/*
 * Expressions run as the writer, like an index's, but here on others' rows too.
 * Those that are an index's keys were chosen by the table's owner.  Any other
 * might come from someone who only has the TRIGGER privilege, so it must not
 * see a row that the writer may not.
 */
static EodGuardedLeaf *
open_leaf(const EodWalker *walker, const EodConstraint *constraint,
		  Relation table)
{
	EodGuardedLeaf *leaf = palloc0(sizeof(EodGuardedLeaf));

	leaf->table = RelationGetRelid(table);
	leaf->index = eod_choose_index(constraint, table);
	if (computes(leaf->index.unmet) && !walker->privileged &&
		!may_read_all_rows(walker->scope.table))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("a constraint on \"%s\" has lost its index",
				   RelationGetRelationName(table)),
			errdetail(
				"Without it, a constraint with a filter or an expression can be checked only for those who may read all rows."),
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
	walker->context = CreateStandaloneExprContext();
	walker->written = open_leaf(walker, constraint, rel);
	walker->command = InvalidCommandId;
	if (scope.top.table != RelationGetRelid(rel))
		walker->others_memory = AllocSetContextCreate(
			CurrentMemoryContext, "eod leaves", ALLOCSET_DEFAULT_SIZES);
	return walker;
}

/* Others' changes to the catalog come as messages, and ours as commands. */
void
eod_walker_prepare(EodWalker *walker, Relation rel)
{
	MemoryContext old;
	List *leaves;
	ListCell *cell;

	if (walker->scope.top.table == RelationGetRelid(rel))
		return;
	AcceptInvalidationMessages();
	if (walker->command == GetCurrentCommandId(false) &&
		walker->messages == SharedInvalidMessageCounter)
		return;

	walker->command = GetCurrentCommandId(false);
	walker->messages = SharedInvalidMessageCounter;
	walker->others = NIL;
	MemoryContextReset(walker->others_memory);
	old = MemoryContextSwitchTo(walker->others_memory);
	leaves = eod_lock_leaves(walker->scope.top, walker->scope.unannounced
													? ShareRowExclusiveLock
													: AccessShareLock);
	foreach (cell, leaves)
	{
		const EodTriggerPlace *place = lfirst(cell);
		Relation other;

		if (place->table == RelationGetRelid(rel))
			continue;
		other = table_open(place->table, NoLock);
		eod_require_no_obstacle(other, eod_trigger_at(other, place->trigger),
								walker->scope.table);
		walker->others = lappend(
			walker->others,
			open_leaf(walker, eod_constraint_at(other, place->trigger), other));
		table_close(other, NoLock);
	}
	MemoryContextSwitchTo(old);
}

int
eod_compare_values(const EodWalker *walker, const Datum *a, const Datum *b,
				   int from, int to)
{
	for (int i = from; i < to; i++)
	{
		const EodSortTerm *term = &walker->constraint->terms[i];
		int order = DatumGetInt32(FunctionCall2Coll(
			&walker->types[i]->cmp_proc_finfo, term->collation, a[i], b[i]));

		if (order != 0)
			return (order < 0) != term->descending ? -1 : 1;
	}
	return 0;
}

EodViolation
eod_conflict_between(const EodWalker *walker, const Datum *a, const Datum *b)
{
	const EodConstraint *constraint = walker->constraint;

	return constraint->op &
		   eod_classify(eod_compare_values(walker, a, b, constraint->lhs,
										   constraint->rhs),
						eod_compare_values(walker, a, b, constraint->rhs,
										   constraint->nterms));
}

Datum *
eod_copy_values(const EodWalker *walker, const Datum *values)
{
	Datum *copy = palloc(walker->constraint->nterms * sizeof(Datum));

	for (int i = 0; i < walker->constraint->nterms; i++)
		copy[i] = datumCopy(values[i], walker->types[i]->typbyval,
							walker->types[i]->typlen);
	return copy;
}

void
eod_compute_values(const EodWalker *walker, const EodGuardedLeaf *leaf,
				   TupleTableSlot *row, Datum *values)
{
	walker->context->ecxt_scantuple = row;
	for (int i = 0; i < walker->constraint->nterms; i++)
	{
		bool null;

		values[i] =
			ExecEvalExprSwitchContext(leaf->values[i], walker->context, &null);
		if (null)
			elog(ERROR, "row is outside the embedding of its constraint");
	}
}

Datum *
eod_walker_values(const EodWalker *walker, TupleTableSlot *row)
{
	Datum values[INDEX_MAX_KEYS];

	ResetExprContext(walker->context);
	eod_compute_values(walker, walker->written, row, values);
	return eod_copy_values(walker, values);
}
