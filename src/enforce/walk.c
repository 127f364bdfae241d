/*
 * walk.c
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * Tables are read directly, as for an exclusion constraint.  So privileges and
 * row security hide nothing, and no plan that was made for an empty table can
 * slow a load down.  A table whose index was dropped is read whole.
 *
 * Mostly one probe of the index serves a side: g = 1 AND (x, y) > (2, 3).  But
 * a B-tree cannot compare rows of mixed directions at once.  Then we come to
 * the rows in order by asking first for those that differ only in the last run
 * of terms with one direction, then in the run before, and so on.  Nor does it
 * compare NULLs, so a term that gives them a place is a run of its own, in
 * which they are asked for separately.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/partition_tree.h"
#include "enforce/walk.h"

/* A walk's way through one leaf. */
typedef struct LeafScan
{
	const EodWalkContext *context;
	EodWalk *walk;
	const EodGuardedLeaf *leaf;
	Relation table;
	SnapshotData versions; /* sees all that VACUUM could not yet remove */
	TupleTableSlot *slot;
	MemoryContext memory; /* for what is found */
} LeafScan;

typedef enum VersionState
{
	DEAD,
	UNSETTLED,
	SETTLED
} VersionState;

static TransactionId
inserter_of(TupleTableSlot *slot)
{
	if (!TTS_IS_BUFFERTUPLE(slot))
		elog(ERROR, "a constrained table does not store rows as heap does");
	return HeapTupleHeaderGetXmin(
		((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data);
}

/* Of a version that the snapshot does not see. */
static bool
was_gone_at_start(TupleTableSlot *slot)
{
	TransactionId inserter = inserter_of(slot);

	return TransactionIdIsCurrentTransactionId(inserter) ||
		   !XidInMVCCSnapshot(inserter, GetActiveSnapshot());
}

bool
eod_is_dead(Relation table, TupleTableSlot *slot)
{
	return !table_tuple_satisfies_snapshot(table, slot, GetActiveSnapshot()) &&
		   was_gone_at_start(slot);
}

/*
 * Judge the version in the slot as guard.c defines it.  "now" is left with the
 * transaction that is inserting or deleting it, if any.
 */
static VersionState
state_of(const LeafScan *scan, Snapshot now)
{
	bool at_start = table_tuple_satisfies_snapshot(scan->table, scan->slot,
												   GetActiveSnapshot());
	bool alive;

	if (!at_start && was_gone_at_start(scan->slot))
		return DEAD;

	alive = table_tuple_satisfies_snapshot(scan->table, scan->slot, now);
	if (at_start && alive && !TransactionIdIsValid(now->xmax))
		return SETTLED;
	return UNSETTLED;
}

/*
 * Rows that we attached, or loaded with COPY FREEZE, do not bear our ID.  But
 * we have then locked other writers out of their table.
 */
static bool
may_be_ours(const LeafScan *scan)
{
	return TransactionIdIsCurrentTransactionId(inserter_of(scan->slot)) ||
		   CheckRelationLockedByMe(scan->table, ShareRowExclusiveLock, true);
}

static void
take_as_nearest(const LeafScan *scan, EodRowVersion *nearest,
				const EodTermValues *values)
{
	const EodWalkContext *context = scan->context;
	MemoryContext old = MemoryContextSwitchTo(scan->memory);

	if (OidIsValid(nearest->table))
	{
		for (int i = 0; i < context->constraint->nterms; i++)
			if (!context->types[i]->typbyval && !nearest->values->nulls[i])
				pfree(DatumGetPointer(nearest->values->datums[i]));
		pfree(nearest->values);
	}
	*nearest = (EodRowVersion){scan->leaf->table, scan->slot->tts_tid,
							   eod_copy_values(context, values),
							   scan->walk->vacant && may_be_ours(scan)};
	MemoryContextSwitchTo(old);
}

static bool
is_own_version(const LeafScan *scan)
{
	const EodRowVersion *own = scan->walk->own;

	return own->table == scan->leaf->table &&
		   ItemPointerEquals(unconstify(ItemPointerData *, &own->ctid),
							 &scan->slot->tts_tid);
}

/* Look at the version in the slot.  Do those beyond it no longer matter? */
static bool
look_at_version(const LeafScan *scan)
{
	const EodWalkContext *context = scan->context;
	EodWalk *walk = scan->walk;
	int ngroup = eod_group_terms(context->constraint);
	int nterms = context->constraint->nterms;
	SnapshotData now = {.snapshot_type = SNAPSHOT_DIRTY};
	VersionState state = state_of(scan, &now);
	EodTermValues computed;
	const EodTermValues *values = &computed;
	EodRowVersion *nearest;
	bool is_equal;
	int side;

	context->econtext->ecxt_scantuple = scan->slot;
	if (state == DEAD || !ExecQual(scan->leaf->conditions, context->econtext))
		return false;
	eod_compute_values(context, scan->leaf, scan->slot, &computed);
	if (eod_compare_values(context, values, walk->values, 0, ngroup) != 0)
		return false;

	side = eod_compare_values(context, values, walk->values, ngroup, nterms);
	is_equal = side == 0;
	if (is_equal && !walk->vacant &&
		(!context->forbids_equals || is_own_version(scan)))
		return false;
	side = side > 0 ? 1 : -1;
	nearest = &walk->nearest[side > 0 ? EOD_ABOVE : EOD_BELOW];

	/* Of two equal rows in conflict, it is ours that has to be checked. */
	if (is_equal && walk->vacant && context->forbids_equals)
	{
		if (state == SETTLED &&
			(may_be_ours(scan) || !OidIsValid(nearest->table) ||
			 eod_compare_values(context, values, nearest->values, ngroup,
								nterms) != 0))
			take_as_nearest(scan, nearest, values);
		return false;
	}
	if (OidIsValid(nearest->table) &&
		side * eod_compare_values(context, values, nearest->values, ngroup,
								  nterms) >=
			0)
		return true;

	if (state == SETTLED)
		take_as_nearest(scan, nearest, values);
	else if (!walk->vacant &&
			 eod_conflict_between(context, values, walk->values))
	{
		walk->blocked = true;
		walk->writer = TransactionIdIsValid(now.xmin) ? now.xmin : now.xmax;
		walk->speculative_token = now.speculativeToken;
	}
	return state == SETTLED || walk->blocked;
}

/* The same, in memory that is released for the next version. */
static bool
consider_version(const LeafScan *scan)
{
	ExprContext *econtext = scan->context->econtext;
	bool enough;

	CHECK_FOR_INTERRUPTS();
	ResetExprContext(econtext);
	MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);
	enough = look_at_version(scan);
	MemoryContextSwitchTo(scan->memory);
	return enough;
}

static void
read_whole_table(LeafScan *scan)
{
	TableScanDesc cursor = table_beginscan_strat(scan->table, &scan->versions,
												 0, NULL, true, true);

	while (!scan->walk->blocked &&
		   table_scan_getnextslot(cursor, ForwardScanDirection, scan->slot))
		consider_version(scan);
	table_endscan(cursor);
}

static void
make_scan_key(const LeafScan *scan, ScanKey key, int term,
			  StrategyNumber strategy)
{
	const EodWalkContext *context = scan->context;
	const TypeCacheEntry *type = context->types[term];
	FmgrInfo *function = &context->comparisons[term][strategy - 1];

	if (!OidIsValid(function->fn_oid))
	{
		Oid comparison =
			get_opfamily_member(type->btree_opf, type->btree_opintype,
								type->btree_opintype, (int16) strategy);

		if (!OidIsValid(comparison))
			elog(ERROR, "operator family %u lacks strategy %d", type->btree_opf,
				 strategy);
		fmgr_info_cxt(get_opcode(comparison), function,
					  context->econtext->ecxt_per_query_memory);
	}
	ScanKeyEntryInitializeWithInfo(key, 0, (AttrNumber) (term + 1), strategy,
								   InvalidOid,
								   context->constraint->terms[term].collation,
								   function, scan->walk->values->datums[term]);
}

/* Consider the versions that the keys match, until one is enough. */
static bool
probe(LeafScan *scan, Relation index, ScanKey keys, int nkeys,
	  ScanDirection direction)
{
	IndexScanDesc cursor =
		eod_index_beginscan(scan->table, index, &scan->versions, nkeys);
	bool enough = false;

	index_rescan(cursor, keys, nkeys, NULL, 0);
	while (!enough && index_getnext_slot(cursor, direction, scan->slot))
		enough = consider_version(scan);
	index_endscan(cursor);
	return enough;
}

/* A comparison of the terms from "from" to before "to" as one row. */
static void
make_row_key(const LeafScan *scan, ScanKey key, ScanKey members, int from,
			 int to, StrategyNumber strategy)
{
	const EodWalkContext *context = scan->context;

	for (int term = from; term < to; term++)
		ScanKeyEntryInitializeWithInfo(
			&members[term], SK_ROW_MEMBER | (term == to - 1 ? SK_ROW_END : 0),
			(AttrNumber) (term + 1), strategy, InvalidOid,
			context->constraint->terms[term].collation,
			&context->types[term]->cmp_proc_finfo,
			scan->walk->values->datums[term]);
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
make_null_key(ScanKey key, int term, bool null)
{
	ScanKeyEntryInitialize(
		key, SK_ISNULL | (null ? SK_SEARCHNULL : SK_SEARCHNOTNULL),
		(AttrNumber) (term + 1), InvalidStrategy, InvalidOid, InvalidOid,
		InvalidOid, (Datum) 0);
}

/* A side's rows that first differ in the terms from "from" to before "to". */
static bool
read_span(LeafScan *scan, Relation index, EodSide side, int from, int to,
		  bool or_equal)
{
	const EodSortTerm *term = &scan->context->constraint->terms[from];
	const bool *nulls = scan->walk->values->nulls;
	bool above = side == EOD_ABOVE;
	bool nulls_on_side = term->nulls != EOD_NULLS_LEFT_OUT &&
						 above == (term->nulls == EOD_NULLS_LAST);
	StrategyNumber strategy = strategy_for(above != term->descending, or_equal);
	ScanDirection direction = above != scan->leaf->index.reversed
								  ? ForwardScanDirection
								  : BackwardScanDirection;
	ScanKeyData keys[INDEX_MAX_KEYS];
	ScanKeyData members[INDEX_MAX_KEYS];

	for (int i = 0; i < from; i++)
		if (nulls[i])
			make_null_key(&keys[i], i, true);
		else
			make_scan_key(scan, &keys[i], i, BTEqualStrategyNumber);

	if (nulls[from])
		make_null_key(&keys[from], from, true);
	else if (to - from == 1)
		make_scan_key(scan, &keys[from], from, strategy);
	else
		make_row_key(scan, &keys[from], members, from, to, strategy);
	if ((!nulls[from] || or_equal) &&
		probe(scan, index, keys, from + 1, direction))
		return true;

	/*
	 * Then come the NULLs if they are on this side, or from a NULL all others.
	 */
	if (term->nulls == EOD_NULLS_LEFT_OUT || nulls[from] == nulls_on_side)
		return false;
	make_null_key(&keys[from], from, nulls_on_side);
	return probe(scan, index, keys, from + 1, direction);
}

static bool
share_a_span(const EodSortTerm *a, const EodSortTerm *b)
{
	return a->descending == b->descending && a->nulls == EOD_NULLS_LEFT_OUT &&
		   b->nulls == EOD_NULLS_LEFT_OUT;
}

static void
read_side(LeafScan *scan, Relation index, EodSide side)
{
	const EodSortTerm *terms = scan->context->constraint->terms;
	int first = eod_group_terms(scan->context->constraint);
	bool or_equal = side == EOD_BELOW &&
					(scan->walk->vacant || scan->context->forbids_equals);

	for (int to = scan->context->constraint->nterms, from; to > first;
		 to = from, or_equal = false)
	{
		for (from = to - 1;
			 from > first && share_a_span(&terms[from - 1], &terms[from]);)
			from--;
		if (read_span(scan, index, side, from, to, or_equal))
			return;
	}
}

static void
read_leaf(EodWalkContext *context, const EodGuardedLeaf *leaf, EodWalk *walk)
{
	LeafScan scan = {.context = context,
					 .walk = walk,
					 .leaf = leaf,
					 .table = table_open(leaf->table, NoLock),
					 .memory = CurrentMemoryContext};

	context->leaf_reads++;
	InitNonVacuumableSnapshot(scan.versions, GlobalVisTestFor(scan.table));
	scan.slot = table_slot_create(scan.table, NULL);
	if (OidIsValid(leaf->index.oid))
	{
		Relation index = index_open(leaf->index.oid, NoLock);

		for (int side = EOD_BELOW; side <= EOD_ABOVE && !walk->blocked; side++)
			read_side(&scan, index, side);
		index_close(index, NoLock);
	}
	else
		read_whole_table(&scan);
	ExecDropSingleTupleTableSlot(scan.slot);
	table_close(scan.table, NoLock);
}

/* Compare the first column of a range's bound with the X of some values. */
static int
compare_bound(const EodWalkContext *context, PartitionBoundInfo bounds,
			  int place, const EodTermValues *values)
{
	int x = context->constraint->lhs;
	const EodSortTerm *term = &context->constraint->terms[x];

	if (values->nulls[x])
		return (term->nulls == EOD_NULLS_FIRST) != term->descending ? 1 : -1;
	if (bounds->kind[place][0] != PARTITION_RANGE_DATUM_VALUE)
		return bounds->kind[place][0];
	return DatumGetInt32(
		FunctionCall2Coll(&context->types[x]->cmp_proc_finfo, term->collation,
						  bounds->datums[place][0], values->datums[x]));
}

/*
 * The values beyond which no greater X matters, or no lesser; NULL if all do.
 */
static const EodTermValues *
limit_of(const EodWalkContext *context, const EodWalk *walk, bool greater)
{
	const EodConstraint *constraint = context->constraint;
	const EodRowVersion *nearest =
		&walk->nearest[greater != constraint->terms[constraint->lhs].descending
						   ? EOD_ABOVE
						   : EOD_BELOW];

	if (constraint->rule->op == EOD_OP_FUNCTIONAL)
		return walk->values;
	return OidIsValid(nearest->table) ? nearest->values : NULL;
}

static void read_node(EodWalkContext *context, EodPartitionNode *node,
					  EodWalk *walk);

/*
 * Read the partition with the rows from bound i - 1 to before bound i.  Returns
 * false if there is none.
 */
static bool
read_range(EodWalkContext *context, EodPartitionNode *node, int i,
		   EodWalk *walk)
{
	int number = node->bounds->indexes[i];

	if (number >= 0)
		read_node(context, &node->children[number], walk);
	return number >= 0;
}

/*
 * The default partition has the rows of the holes between ranges, and those
 * with a NULL in a second key, whatever their X.
 */
static void
read_ranges(EodWalkContext *context, EodPartitionNode *node, EodWalk *walk)
{
	PartitionBoundInfo bounds = node->bounds;
	const EodTermValues *limit;
	bool needs_default = !node->has_one_key;
	int start = 0;

	for (int end = bounds->ndatums; start < end;)
		if (compare_bound(context, bounds, (start + end) / 2, walk->values) < 0)
			start = (start + end) / 2 + 1;
		else
			end = (start + end) / 2;

	for (int i = start; i <= bounds->ndatums; i++)
	{
		if (i > 0 && (limit = limit_of(context, walk, true)) != NULL &&
			compare_bound(context, bounds, i - 1, limit) > 0)
			break;
		needs_default |= !read_range(context, node, i, walk);
	}
	for (int i = start - 1; i >= 0; i--)
	{
		if ((limit = limit_of(context, walk, false)) != NULL &&
			compare_bound(context, bounds, i, limit) < (int) node->has_one_key)
			break;
		needs_default |= !read_range(context, node, i, walk);
	}
	if (needs_default && partition_bound_has_default(bounds))
		read_node(context, &node->children[bounds->default_index], walk);
}

static void
read_node(EodWalkContext *context, EodPartitionNode *node, EodWalk *walk)
{
	EodOpenResult opened =
		walk->blocked ? EOD_NODE_EMPTY : eod_open_node(context, node);

	check_stack_depth();
	walk->blocked |= opened == EOD_NODE_CHANGED;
	if (opened != EOD_NODE_OPEN)
		return;
	if (node->is_leaf)
		read_leaf(context, node->leaf, walk);
	else if (node->bounds != NULL)
		read_ranges(context, node, walk);
	else
		for (int i = 0; i < node->nchildren; i++)
			read_node(context, &node->children[i], walk);
}

/*
 * The written leaf comes first.  It mostly has the nearest rows, and the others
 * are read no further than to those.
 */
void
eod_walk(EodWalkContext *context, EodWalk *walk)
{
	read_leaf(context, context->written, walk);
	if (context->tree != NULL)
		read_node(context, context->tree, walk);
}
