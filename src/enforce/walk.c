/*
 * walk.c
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * This file has three layers.  The first judges one row version, the second
 * reads one leaf, and the third chooses the leaves of a partitioned table.
 *
 * Tables are read directly, as for an exclusion constraint.  So privileges and
 * row security hide nothing, and no plan that was made for an empty table can
 * slow a load down.  A table whose index was dropped is read whole.
 *
 * Mostly one probe of the index serves a side: g = 1 AND (x, y) > (2, 3).  But
 * a B-tree cannot compare rows of mixed directions at once.  So we cut the
 * terms into spans, each of successive terms with one direction.  We come to
 * the rows in order by asking first for those that differ from ours only in the
 * last span, then for those that first differ in the span before, and so on.
 * For "x, y DESC", the rows above (2, 3) are:
 *
 *		g = 1 AND x = 2 AND y < 3
 *		g = 1 AND x > 2
 *
 * Nor does a B-tree compare NULLs.  So a term that gives them a place is a span
 * of its own, in which they are asked for separately.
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

/* The state of a walk while it reads one leaf. */
typedef struct LeafScan
{
	const EodWalkContext *context;
	EodWalk *walk;
	const EodGuardedLeaf *leaf;
	Relation table;
	SnapshotData versions; /* sees all that VACUUM could not yet remove */
	TupleTableSlot *slot;  /* the version that is being looked at */
	MemoryContext memory;  /* for the values of the nearest rows */
} LeafScan;

/* What a row version is to a walk.  The head of guard.c defines these. */
typedef enum VersionState
{
	DEAD,
	UNSETTLED,
	SETTLED
} VersionState;

HeapTupleHeader
eod_header_of(TupleTableSlot *slot)
{
	if (!TTS_IS_BUFFERTUPLE(slot))
		elog(ERROR, "a constrained table does not store rows as heap does");
	return ((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data;
}

/* The transaction that inserted the version in the slot. */
static TransactionId
inserter_of(TupleTableSlot *slot)
{
	return HeapTupleHeaderGetXmin(eod_header_of(slot));
}

/*
 * Given a version that the walk's snapshot does not see, was it already gone
 * when the snapshot was taken?  The alternative is that it had not yet come.
 *
 * If its inserter is our own transaction, or had ended by then, the snapshot
 * can miss the version only because it was deleted or rolled back.
 */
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
 * Is the version in the slot dead, unsettled or settled?
 *
 * "now" is a dirty snapshot.  Testing the version against it leaves in its xmin
 * or xmax the transaction that is inserting or deleting the version, if any.
 */
static VersionState
state_of(const LeafScan *scan, Snapshot now)
{
	bool at_start = table_tuple_satisfies_snapshot(scan->table, scan->slot,
												   GetActiveSnapshot());
	bool alive;

	if (!at_start && was_gone_at_start(scan->slot))
		return DEAD;

	/*
	 * A version that has died since the snapshot must be unsettled, and not
	 * dead: a successor with the same values may have entered the index behind
	 * our scan.  scripts/test.sh rewrites the last line of this function, to
	 * prove that the tests would notice.
	 */
	alive = table_tuple_satisfies_snapshot(scan->table, scan->slot, now);
	if (at_start && alive && !TransactionIdIsValid(now->xmax))
		return SETTLED;
	return UNSETTLED;
}

/*
 * May the version in the slot be one that our transaction has to check?
 *
 * Rows that we attached, or loaded with COPY FREEZE, do not bear our ID.  But
 * we have then locked other writers out of their table.  A wrong "yes" only
 * costs a walk.
 */
static bool
may_be_ours(const LeafScan *scan)
{
	return TransactionIdIsCurrentTransactionId(inserter_of(scan->slot)) ||
		   CheckRelationLockedByMe(scan->table, ShareRowExclusiveLock, true);
}

/*
 * Make the version in the slot the nearest settled row of one side.  The values
 * of the previous one are freed, since a scan without an index can replace it
 * very many times.
 */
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
	*nearest = (EodRowVersion){.table = scan->leaf->table,
							   .ctid = scan->slot->tts_tid,
							   .values = eod_copy_values(context, values),
							   .ours = scan->walk->vacant && may_be_ours(scan),
							   .is_old = !TransactionIdIsCurrentTransactionId(
								   inserter_of(scan->slot))};
	MemoryContextSwitchTo(old);
}

/* Is the version in the slot the very one from which the walk started? */
static bool
is_own_version(const LeafScan *scan)
{
	const EodRowVersion *own = scan->walk->own;

	return own->table == scan->leaf->table &&
		   ItemPointerEquals(unconstify(ItemPointerData *, &own->ctid),
							 &scan->slot->tts_tid);
}

/* Decide what to do at the unsettled version in the slot, with these values. */
static EodWalkMove
move_at_unsettled(const LeafScan *scan, const EodTermValues *values,
				  EodSide side)
{
	const EodWalk *walk = scan->walk;
	bool in_conflict =
		!walk->vacant &&
		eod_conflict_between(scan->context, values, walk->values);

	if (walk->judge != NULL)
		return walk->judge(walk->judge_arg, scan->table, scan->slot, side,
						   in_conflict);
	return in_conflict ? EOD_WALK_BLOCKED : EOD_WALK_GOES_ON;
}

/*
 * Take the version in the slot into account: it may become the nearest settled
 * row of its side, or block the walk.  Returns true if versions that lie
 * further out on that side no longer matter.
 *
 * Versions may come in any order, as they do from a table without an index or
 * from several leaves.
 */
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
	EodWalkMove move;
	bool is_equal;
	int side;

	/* Pass over what is dead, outside the constraint, or in another group. */
	context->econtext->ecxt_scantuple = scan->slot;
	if (state == DEAD || !ExecQual(scan->leaf->conditions, context->econtext))
		return false;
	eod_compute_values(context, scan->leaf, scan->slot, &computed);
	if (eod_compare_values(context, values, walk->values, 0, ngroup) != 0)
		return false;

	/*
	 * Find the version's side.  One that equals our row is passed over, unless
	 * the rule forbids equal rows.  If it is not, it counts as below.
	 */
	side = eod_compare_values(context, values, walk->values, ngroup, nterms);
	is_equal = side == 0;
	if (is_equal && !walk->vacant &&
		(!context->forbids_equals || is_own_version(scan)))
		return false;
	side = side > 0 ? 1 : -1;
	nearest = &walk->nearest[side > 0 ? EOD_ABOVE : EOD_BELOW];

	/*
	 * Several settled rows may have a vacancy's values, and be in conflict with
	 * each other.  The caller walks again only from a row of ours.  So look at
	 * all of them, and let one of ours displace an equal one.
	 */
	if (is_equal && walk->vacant && context->forbids_equals)
	{
		if (state == SETTLED &&
			(may_be_ours(scan) || !OidIsValid(nearest->table) ||
			 eod_compare_values(context, values, nearest->values, ngroup,
								nterms) != 0))
			take_as_nearest(scan, nearest, values);
		return false;
	}

	/* Nothing matters at or beyond a settled row that we have already found. */
	if (OidIsValid(nearest->table) &&
		side * eod_compare_values(context, values, nearest->values, ngroup,
								  nterms) >=
			0)
		return true;

	/* The caller tests a settled row for a conflict, once it is the nearest. */
	move =
		state == SETTLED
			? EOD_WALK_ENDS
			: move_at_unsettled(scan, values, side > 0 ? EOD_ABOVE : EOD_BELOW);
	if (move == EOD_WALK_ENDS)
	{
		take_as_nearest(scan, nearest, values);
		nearest->is_unsettled = state != SETTLED;
	}
	else if (move == EOD_WALK_BLOCKED)
	{
		walk->blocked = true;
		walk->writer = TransactionIdIsValid(now.xmin) ? now.xmin : now.xmax;
		walk->speculative_token = now.speculativeToken;
	}
	return move != EOD_WALK_GOES_ON;
}

/*
 * Note whether the version in the slot is the twin that the walk seeks. Returns
 * true if no twin can lie further out.
 */
static bool
look_for_twin(const LeafScan *scan)
{
	const EodWalkContext *context = scan->context;
	bool is_dead = eod_is_dead(scan->table, scan->slot);
	EodTermValues values;

	if (is_dead &&
		(TransactionIdIsCurrentTransactionId(inserter_of(scan->slot)) ||
		 !TransactionIdIsCurrentTransactionId(
			 HeapTupleHeaderGetUpdateXid(eod_header_of(scan->slot)))))
		return false;
	context->econtext->ecxt_scantuple = scan->slot;
	if (!ExecQual(scan->leaf->conditions, context->econtext))
		return false;
	eod_compute_values(context, scan->leaf, scan->slot, &values);
	if (eod_compare_values(context, &values, scan->walk->values, 0,
						   context->constraint->nterms) != 0)
		return true;
	scan->walk->has_twin |= is_dead;
	return is_dead;
}

/* Look at a version in memory that is released for the next one. */
static bool
consider_version(const LeafScan *scan)
{
	ExprContext *econtext = scan->context->econtext;
	bool enough;

	CHECK_FOR_INTERRUPTS();
	ResetExprContext(econtext);
	MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);
	enough =
		scan->walk->seeks_twin ? look_for_twin(scan) : look_at_version(scan);
	MemoryContextSwitchTo(scan->memory);
	return enough;
}

/* Consider every version of a leaf that has no usable index. */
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

/*
 * Make a scan key that compares one column of the index with the walk's value
 * for that term.  The operator's function is looked up once for each context.
 */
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

/*
 * Scan the index in one direction, and consider the versions that the keys
 * match.  Returns true if one of them has ended the walk on this side.
 */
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

/*
 * Make a scan key that compares the terms from "from" to before "to" as one
 * row, as in (x, y) > (2, 3).  The key points into "members", which has room
 * for all terms and must last as long as the scan.
 */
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

/* The B-tree strategy for >, >=, < or <=. */
static StrategyNumber
strategy_for(bool greater, bool or_equal)
{
	if (greater)
		return or_equal ? BTGreaterEqualStrategyNumber
						: BTGreaterStrategyNumber;
	return or_equal ? BTLessEqualStrategyNumber : BTLessStrategyNumber;
}

/* Make a scan key for IS NULL, or else for IS NOT NULL, on one term. */
static void
make_null_key(ScanKey key, int term, bool null)
{
	ScanKeyEntryInitialize(
		key, SK_ISNULL | (null ? SK_SEARCHNULL : SK_SEARCHNOTNULL),
		(AttrNumber) (term + 1), InvalidStrategy, InvalidOid, InvalidOid,
		InvalidOid, (Datum) 0);
}

/*
 * Read, from near to far, those rows of one side that first differ from the
 * walk's values in the span of terms from "from" to before "to".  With
 * "or_equal", the rows that do not differ in it come first.  Returns true if
 * the walk has ended on this side.
 */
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

	Assert(to - from == 1 || term->nulls == EOD_NULLS_LEFT_OUT);

	/* All terms before the span must equal ours. */
	for (int i = 0; i < from; i++)
		if (nulls[i])
			make_null_key(&keys[i], i, true);
		else
			make_scan_key(scan, &keys[i], i, BTEqualStrategyNumber);

	/* Compare on the span.  For a NULL, this can only find the equal rows. */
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
	 * Beyond all values come the NULLs, if their place is on this side.  Beyond
	 * a NULL come all values, if the NULLs' place is on the other.
	 */
	if (term->nulls == EOD_NULLS_LEFT_OUT || nulls[from] == nulls_on_side)
		return false;
	make_null_key(&keys[from], from, nulls_on_side);
	return probe(scan, index, keys, from + 1, direction);
}

/* Can two successive terms be in one row comparison of a B-tree? */
static bool
share_a_span(const EodSortTerm *a, const EodSortTerm *b)
{
	return a->descending == b->descending && a->nulls == EOD_NULLS_LEFT_OUT &&
		   b->nulls == EOD_NULLS_LEFT_OUT;
}

/*
 * Read one side of the walk from a leaf's index, span by span from the last,
 * until the walk ends there or the group does.
 *
 * Rows that equal the walk's values matter only to a vacant walk and under a
 * strict rate.  They are then read once, at the start of the lower side.
 */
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

/*
 * Read what one leaf has for both sides of the walk.  The leaf and its index
 * are already locked.
 */
static void
read_leaf(EodWalkContext *context, const EodGuardedLeaf *leaf, EodWalk *walk)
{
	LeafScan scan = {.context = context,
					 .walk = walk,
					 .leaf = leaf,
					 .table = table_open(leaf->table, NoLock),
					 .memory = CurrentMemoryContext};

	Assert(CheckRelationLockedByMe(scan.table, AccessShareLock, true));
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

/*
 * Compare the first column of a range partition's bound with the first term of
 * a row's X.  The result is negative if the bound is less, in the ascending
 * order of the bounds, whatever the term's direction.
 */
static int
compare_bound(const EodWalkContext *context, PartitionBoundInfo bounds,
			  int place, const EodTermValues *values)
{
	int x = context->constraint->lhs;
	const EodSortTerm *term = &context->constraint->terms[x];

	/* A NULL lies beyond all bounds, at the end where the term places it. */
	if (values->nulls[x])
		return (term->nulls == EOD_NULLS_FIRST) != term->descending ? 1 : -1;

	/* The kinds for MINVALUE and MAXVALUE are -1 and 1. */
	if (bounds->kind[place][0] != PARTITION_RANGE_DATUM_VALUE)
		return bounds->kind[place][0];
	return DatumGetInt32(
		FunctionCall2Coll(&context->types[x]->cmp_proc_finfo, term->collation,
						  bounds->datums[place][0], values->datums[x]));
}

/*
 * The values of the row beyond which no greater X matters to the walk, or no
 * lesser X.  Returns NULL if no settled row has been found in that direction.
 * Under the op "=", only rows with the walk's own X matter.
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
 * Read the partition that has the rows from bound i - 1 to before bound i.
 * Returns false if no partition covers that range.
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
 * Read the partitions of a table that is partitioned by ranges of X.  We go
 * outward from the walk's own X, and stop in each direction at the first range
 * that lies wholly beyond the nearest settled row.
 *
 * The default partition is read last, if it may have rows that matter.  It has
 * those of the holes between ranges, and those with a NULL in a second key,
 * whatever their X.
 */
static void
read_ranges(EodWalkContext *context, EodPartitionNode *node, EodWalk *walk)
{
	PartitionBoundInfo bounds = node->bounds;
	const EodTermValues *limit;
	bool needs_default = !node->has_one_key;
	int start = 0;

	/* Find the first bound that is not less than the walk's X. */
	for (int end = bounds->ndatums; start < end;)
		if (compare_bound(context, bounds, (start + end) / 2, walk->values) < 0)
			start = (start + end) / 2 + 1;
		else
			end = (start + end) / 2;

	/* Go up, until a range starts above the limit. */
	for (int i = start; i <= bounds->ndatums; i++)
	{
		if (i > 0 && (limit = limit_of(context, walk, true)) != NULL &&
			compare_bound(context, bounds, i - 1, limit) > 0)
			break;
		needs_default |= !read_range(context, node, i, walk);
	}

	/*
	 * Go down, until a range ends below the limit.  With one key, a range that
	 * ends at the limit has no row with that X, so we stop there too.
	 */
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

/*
 * Read a leaf, or the leaves beneath a partitioned table, unless the walk is
 * already blocked.  A change to the catalog blocks it.
 */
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

void
eod_walk(EodWalkContext *context, EodWalk *walk)
{
	Assert(ActiveSnapshotSet());
	Assert(walk->vacant == (walk->own == NULL));

	/*
	 * The written leaf comes first.  It mostly has the nearest rows, and the
	 * other leaves are then read no further than to those.
	 */
	read_leaf(context, context->written, walk);
	if (context->tree != NULL)
		read_node(context, context->tree, walk);
}
