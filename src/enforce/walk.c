/*
 * walk.c
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * Tables are read directly, as for an exclusion constraint.  So privileges and
 * row security hide nothing, and no plan that was made for an empty table can
 * slow a load down.  A table whose index was dropped is read whole.
 *
 * Mostly one probe of the index serves a side: g = 1 AND (x, y) > (2, 3).  But
 *a B-tree cannot compare rows of mixed directions at once.  Then we come to the
 * rows in order by asking first for those that differ only in the last run of
 * terms with one direction, then in the run before, and so on.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "storage/sinval.h"
#include "utils/datum.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/typcache.h"

#include "compat.h"
#include "enforce/index.h"
#include "enforce/walk.h"

typedef struct Leaf
{
	Oid table;
	EodIndex index;
	ExprState *conditions; /* NULL if all rows of the index meet them */
	ExprState **values;	   /* for each term */
} Leaf;

struct EodWalker
{
	const EodConstraint *constraint;
	EodScope scope;
	bool privileged;
	TypeCacheEntry **types;					/* for each term */
	FmgrInfo (*tests)[BTMaxStrategyNumber]; /* the same, filled when used */
	ExprContext *context;
	Leaf *written;

	/* The other leaves, which stand until the catalog may have changed. */
	List *others;
	MemoryContext others_memory;
	CommandId command;
	uint64 messages;
};

/* A walk's way through one leaf. */
typedef struct Search
{
	const EodWalker *walker;
	EodWalk *walk;
	const Leaf *leaf;
	Relation table;
	SnapshotData versions; /* sees all that VACUUM could not yet remove */
	TupleTableSlot *slot;
	MemoryContext memory; /* for what is found */
} Search;

typedef enum Standing
{
	DEAD,
	UNSETTLED,
	SETTLED
} Standing;

static bool
may_read_all_rows(Oid table)
{
	return eod_owns_relation(table) ||
		   (eod_may_select_table(table) && !eod_has_row_security(table));
}

/*
 * Expressions run as the writer, like an index's, but here on others' rows too.
 * Where an index fits, only its keys are computed, which the table's owner has
 * chosen.  Anything else might come from someone who only has the TRIGGER
 * privilege, so it must not see a row that the writer may not.
 */
static Leaf *
open_leaf(const EodWalker *walker, const EodConstraint *constraint,
		  Relation table)
{
	Leaf *leaf = palloc0(sizeof(Leaf));

	leaf->table = RelationGetRelid(table);
	leaf->index = eod_choose_index(constraint, table);
	if (!leaf->index.fits)
	{
		if (!walker->privileged && !eod_constraint_is_plain(constraint) &&
			!may_read_all_rows(walker->scope.table))
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("a constraint on \"%s\" has lost its index",
					   RelationGetRelationName(table)),
				errdetail(
					"Without it, a constraint with a filter or an expression can be checked only for those who may read all rows."),
				errhint(
					"The table's owner can drop the constraint, and add it again."));
		leaf->conditions =
			ExecInitQual((List *) expression_planner(
							 (Expr *) eod_constraint_conditions(constraint)),
						 NULL);
	}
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
	if (scope.top != RelationGetRelid(rel))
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

	if (walker->scope.top == RelationGetRelid(rel))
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
	foreach (cell, list_delete_oid(leaves, RelationGetRelid(rel)))
	{
		Relation other = table_open(lfirst_oid(cell), NoLock);

		if (other->rd_rel->relkind != RELKIND_RELATION)
			elog(ERROR, "partition %u is not a table", lfirst_oid(cell));
		walker->others = lappend(
			walker->others,
			open_leaf(walker,
					  eod_constraint_for(walker->constraint, rel, other),
					  other));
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

/* For a row that is known to meet the conditions. */
static void
compute_values(const EodWalker *walker, const Leaf *leaf, TupleTableSlot *row,
			   Datum *values)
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
	compute_values(walker, walker->written, row, values);
	return eod_copy_values(walker, values);
}

static TransactionId
inserter_of(const Search *search)
{
	if (!TTS_IS_BUFFERTUPLE(search->slot))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot enforce a dependency on \"%s\"",
				   RelationGetRelationName(search->table)),
			errdetail("Its access method does not store rows as heap does."));
	return HeapTupleHeaderGetXmin(
		((BufferHeapTupleTableSlot *) search->slot)->base.tuple->t_data);
}

/*
 * Judge the version in the slot as guard.c defines it.  "now" is left with the
 * transaction that is inserting or deleting it, if any.
 */
static Standing
standing_of(const Search *search, Snapshot now)
{
	Snapshot start = GetActiveSnapshot();
	TransactionId inserter = inserter_of(search);
	bool at_start =
		table_tuple_satisfies_snapshot(search->table, search->slot, start);
	bool alive;

	if (!at_start && (TransactionIdIsCurrentTransactionId(inserter) ||
					  !XidInMVCCSnapshot(inserter, start)))
		return DEAD;

	alive = table_tuple_satisfies_snapshot(search->table, search->slot, now);
	if (at_start && alive && !TransactionIdIsValid(now->xmax))
		return SETTLED;
	return UNSETTLED;
}

static void
take_as_nearest(const Search *search, EodRowVersion *nearest,
				const Datum *values)
{
	const EodWalker *walker = search->walker;
	MemoryContext old = MemoryContextSwitchTo(search->memory);

	if (OidIsValid(nearest->table))
	{
		for (int i = 0; i < walker->constraint->nterms; i++)
			if (!walker->types[i]->typbyval)
				pfree(DatumGetPointer(nearest->values[i]));
		pfree(nearest->values);
	}
	*nearest = (EodRowVersion){
		search->leaf->table, search->slot->tts_tid,
		eod_copy_values(walker, values),
		TransactionIdIsCurrentTransactionId(inserter_of(search))};
	MemoryContextSwitchTo(old);
}

/* Look at the version in the slot.  Do those beyond it no longer matter? */
static bool
look_at_version(const Search *search)
{
	const EodWalker *walker = search->walker;
	EodWalk *walk = search->walk;
	int ngroup = eod_group_terms(walker->constraint);
	int nterms = walker->constraint->nterms;
	SnapshotData now = {.snapshot_type = SNAPSHOT_DIRTY};
	Standing standing = standing_of(search, &now);
	Datum values[INDEX_MAX_KEYS];
	EodRowVersion *nearest;
	int side;

	walker->context->ecxt_scantuple = search->slot;
	if (standing == DEAD ||
		!ExecQual(search->leaf->conditions, walker->context))
		return false;
	compute_values(walker, search->leaf, search->slot, values);
	if (eod_compare_values(walker, values, walk->values, 0, ngroup) != 0)
		return false;

	side = eod_compare_values(walker, values, walk->values, ngroup, nterms);
	if (side == 0 && !walk->vacant)
		return false;
	side = side > 0 ? 1 : -1;
	nearest = &walk->nearest[side > 0 ? EOD_ABOVE : EOD_BELOW];
	if (OidIsValid(nearest->table) &&
		side * eod_compare_values(walker, values, nearest->values, ngroup,
								  nterms) >=
			0)
		return true;

	if (standing == SETTLED)
		take_as_nearest(search, nearest, values);
	else if (!walk->vacant &&
			 eod_conflict_between(walker, values, walk->values))
	{
		walk->blocked = true;
		walk->writer = TransactionIdIsValid(now.xmin) ? now.xmin : now.xmax;
		walk->speculative_token = now.speculativeToken;
	}
	return standing == SETTLED || walk->blocked;
}

/* The same, in memory that is released for the next version. */
static bool
consider_version(const Search *search)
{
	ExprContext *context = search->walker->context;
	bool enough;

	CHECK_FOR_INTERRUPTS();
	ResetExprContext(context);
	MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	enough = look_at_version(search);
	MemoryContextSwitchTo(search->memory);
	return enough;
}

static void
read_whole_table(Search *search)
{
	TableScanDesc scan =
		table_beginscan(search->table, &search->versions, 0, NULL);

	while (!search->walk->blocked &&
		   table_scan_getnextslot(scan, ForwardScanDirection, search->slot))
		consider_version(search);
	table_endscan(scan);
}

static void
make_scan_key(const Search *search, ScanKey key, int term,
			  StrategyNumber strategy)
{
	const EodWalker *walker = search->walker;
	const TypeCacheEntry *type = walker->types[term];
	FmgrInfo *test = &walker->tests[term][strategy - 1];

	if (!OidIsValid(test->fn_oid))
	{
		Oid comparison =
			get_opfamily_member(type->btree_opf, type->btree_opintype,
								type->btree_opintype, (int16) strategy);

		if (!OidIsValid(comparison))
			elog(ERROR, "operator family %u lacks strategy %d", type->btree_opf,
				 strategy);
		fmgr_info_cxt(get_opcode(comparison), test,
					  walker->context->ecxt_per_query_memory);
	}
	ScanKeyEntryInitializeWithInfo(key, 0, (AttrNumber) (term + 1), strategy,
								   InvalidOid,
								   walker->constraint->terms[term].collation,
								   test, search->walk->values[term]);
}

/* Consider the versions that the keys match, until one is enough. */
static bool
probe(Search *search, Relation index, ScanKey keys, int nkeys,
	  ScanDirection direction)
{
	IndexScanDesc scan =
		eod_index_beginscan(search->table, index, &search->versions, nkeys);
	bool enough = false;

	index_rescan(scan, keys, nkeys, NULL, 0);
	while (!enough && index_getnext_slot(scan, direction, search->slot))
		enough = consider_version(search);
	index_endscan(scan);
	return enough;
}

/* A comparison of the terms from "from" to before "to" as one row. */
static void
make_row_key(const Search *search, ScanKey key, ScanKey members, int from,
			 int to, StrategyNumber strategy)
{
	const EodWalker *walker = search->walker;

	for (int term = from; term < to; term++)
		ScanKeyEntryInitializeWithInfo(
			&members[term], SK_ROW_MEMBER | (term == to - 1 ? SK_ROW_END : 0),
			(AttrNumber) (term + 1), strategy, InvalidOid,
			walker->constraint->terms[term].collation,
			&walker->types[term]->cmp_proc_finfo, search->walk->values[term]);
	*key = (ScanKeyData){.sk_flags = SK_ROW_HEADER,
						 .sk_attno = (AttrNumber) (from + 1),
						 .sk_strategy = strategy,
						 .sk_argument = PointerGetDatum(&members[from])};
}

static StrategyNumber
strategy_for(bool greater, bool or_equal)
{
	if (greater)
		return or_equal ? BTGreaterEqualStrategyNumber
						: BTGreaterStrategyNumber;
	return or_equal ? BTLessEqualStrategyNumber : BTLessStrategyNumber;
}

static void
read_side(Search *search, Relation index, EodSide side)
{
	const EodSortTerm *terms = search->walker->constraint->terms;
	int first = eod_group_terms(search->walker->constraint);
	int to = search->walker->constraint->nterms;
	bool above = side == EOD_ABOVE;
	bool or_equal = search->walk->vacant && !above;
	ScanDirection direction = above != search->leaf->index.reversed
								  ? ForwardScanDirection
								  : BackwardScanDirection;

	while (to > first)
	{
		bool descending = terms[to - 1].descending;
		StrategyNumber strategy = strategy_for(above != descending, or_equal);
		ScanKeyData keys[INDEX_MAX_KEYS];
		ScanKeyData members[INDEX_MAX_KEYS];
		int from = to - 1;

		while (from > first && terms[from - 1].descending == descending)
			from--;
		for (int term = 0; term < from; term++)
			make_scan_key(search, &keys[term], term, BTEqualStrategyNumber);
		if (to - from == 1)
			make_scan_key(search, &keys[from], from, strategy);
		else
			make_row_key(search, &keys[from], members, from, to, strategy);
		if (probe(search, index, keys, from + 1, direction))
			return;
		to = from;
		or_equal = false;
	}
}

static void
read_leaf(const EodWalker *walker, const Leaf *leaf, EodWalk *walk)
{
	Search search = {.walker = walker,
					 .walk = walk,
					 .leaf = leaf,
					 .table = table_open(leaf->table, NoLock),
					 .memory = CurrentMemoryContext};

	InitNonVacuumableSnapshot(search.versions, GlobalVisTestFor(search.table));
	search.slot = table_slot_create(search.table, NULL);
	if (OidIsValid(leaf->index.oid))
	{
		Relation index = index_open(leaf->index.oid, NoLock);

		for (int side = EOD_BELOW; side <= EOD_ABOVE && !walk->blocked; side++)
			read_side(&search, index, side);
		index_close(index, NoLock);
	}
	else
		read_whole_table(&search);
	ExecDropSingleTupleTableSlot(search.slot);
	table_close(search.table, NoLock);
}

/*
 * The written leaf comes first.  It mostly has the nearest rows, and the others
 * are read no further than to those.
 */
void
eod_walk(const EodWalker *walker, EodWalk *walk)
{
	read_leaf(walker, walker->written, walk);
	for (int i = 0; i < list_length(walker->others) && !walk->blocked; i++)
		read_leaf(walker, list_nth(walker->others, i), walk);
}
