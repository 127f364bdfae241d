/*
 * review.c
 *		Check the rows that were being written when a validation began.
 *
 * Those are the "early" rows that the validation's snapshot does not see.  We
 * find them by the headers of the tuples, and walk from each under that same
 * snapshot, which has also kept VACUUM from all versions that have died since.
 * So the walk ends only at a row that the validation has checked, and that is
 * still there.  On its way it must find neither of these:
 *
 * - An early row in conflict with its own, unless the transaction that wrote
 *   one of the two has deleted the other.
 * - On one side, both a row in conflict that its own transaction has deleted,
 *   which we call a "shield", and a late row in conflict that was written
 *   while early writers were still running.
 *
 * "Validation" in guard.c shows that this is enough.  An ordinary update passes
 * although its two versions may be in conflict, and so does the next update of
 * the same row, so a busy table does not keep a validation from ending.
 */
#include "postgres.h"

#include "access/subtrans.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/definition.h"
#include "enforce/guard.h"
#include "enforce/review.h"
#include "enforce/session.h"

/*
 * The walks from a large update can each pass over all of its rows.  After so
 * many steps, beyond a few for each row, it is quicker to begin again.
 */
#define MAX_STEPS 1000000
#define STEPS_PER_ROW 16

/* The top-level transactions that wrote a row version. */
typedef struct Writers
{
	TransactionId inserter; /* invalid if it had ended before the cut */
	TransactionId deleter;	/* invalid unless it has committed */
} Writers;

typedef struct Review
{
	const EodCut *cut;
	int64 steps_left;

	/* The rest is for the walk from one row, and by EodSide. */
	Writers own;
	bool has_shield[2];
	bool has_late_conflict[2];
} Review;

void
eod_wait_for_writers(const List *leaves)
{
	List *tags = NIL;
	ListCell *cell;

	foreach (cell, leaves)
	{
		LOCKTAG *tag = palloc(sizeof(LOCKTAG));

		SET_LOCKTAG_RELATION(*tag, MyDatabaseId,
							 ((EodTriggerPlace *) lfirst(cell))->table);
		tags = lappend(tags, tag);
	}

	/* This waits for the holders of the locks that conflict, and takes none. */
	WaitForLockersMultiple(tags, ShareLock, false);
}

EodCut
eod_make_cut(const List *leaves)
{
	EodCut cut = {.snapshot = GetActiveSnapshot(),
				  .first_late = ReadNextTransactionId()};

	eod_wait_for_writers(leaves);
	cut.first_later = ReadNextTransactionId();
	return cut;
}

/*
 * The top-level transaction of an ID in a tuple's header, or an invalid ID if
 * that is our own or had ended before the cut.
 */
static TransactionId
unseen_writer(const EodCut *cut, TransactionId id)
{
	return TransactionIdIsNormal(id) && XidInMVCCSnapshot(id, cut->snapshot) &&
				   !TransactionIdIsCurrentTransactionId(id)
			   ? SubTransGetTopmostTransaction(id)
			   : InvalidTransactionId;
}

/* Did a result of unseen_writer() begin after the cut? */
static bool
is_late(const EodCut *cut, TransactionId writer)
{
	return TransactionIdIsValid(writer) &&
		   TransactionIdFollowsOrEquals(writer, cut->first_late);
}

/* Find who wrote the version in a slot. */
static Writers
writers_of(const EodCut *cut, Relation table, TupleTableSlot *slot)
{
	HeapTupleHeader header = eod_header_of(slot);
	SnapshotData now = {.snapshot_type = SNAPSHOT_DIRTY};
	Writers writers = {unseen_writer(cut, HeapTupleHeaderGetXmin(header)),
					   InvalidTransactionId};

	/* The header of a version that has died no longer changes. */
	if (!table_tuple_satisfies_snapshot(table, slot, &now))
		writers.deleter =
			unseen_writer(cut, HeapTupleHeaderGetUpdateXid(header));
	return writers;
}

/* Judge a version that a walk meets; this is an EodWalkJudge. */
static EodWalkMove
judge_version(void *arg, Relation table, TupleTableSlot *slot, EodSide side,
			  bool in_conflict)
{
	Review *review = arg;
	const EodCut *cut = review->cut;
	Writers other = writers_of(cut, table, slot);
	bool is_sibling = other.inserter == review->own.inserter;

	if (--review->steps_left < 0)
		return EOD_WALK_BLOCKED;

	/* The walk from a live row of the same transaction takes over from ours. */
	if (!in_conflict)
		return is_sibling && !TransactionIdIsValid(other.deleter) &&
					   !review->has_shield[side]
				   ? EOD_WALK_ENDS
				   : EOD_WALK_GOES_ON;

	if (other.deleter == review->own.inserter)
		review->has_shield[side] = true;
	else if (!is_late(cut, other.inserter) &&
			 !(TransactionIdIsValid(other.inserter) &&
			   other.inserter == review->own.deleter))
		return EOD_WALK_BLOCKED;
	if (is_late(cut, other.inserter) &&
		TransactionIdPrecedes(other.inserter, cut->first_later))
		review->has_late_conflict[side] = true;
	return review->has_shield[side] && review->has_late_conflict[side]
			   ? EOD_WALK_BLOCKED
			   : EOD_WALK_GOES_ON;
}

/* Walk from the early row in a slot, and return whether all is well. */
static bool
review_row(Review *review, EodWalkContext *context, Relation leaf,
		   TupleTableSlot *slot)
{
	EodRowVersion row = {.table = RelationGetRelid(leaf),
						 .ctid = slot->tts_tid,
						 .values = eod_written_values(context, slot)};
	EodWalk walk = {.values = row.values,
					.own = &row,
					.judge = judge_version,
					.judge_arg = review};

	*review = (Review){.cut = review->cut,
					   .steps_left = review->steps_left + STEPS_PER_ROW,
					   .own = writers_of(review->cut, leaf, slot)};
	eod_begin_walk(context);
	PopActiveSnapshot();
	PushActiveSnapshot(review->cut->snapshot);
	eod_walk(context, &walk);
	PopActiveSnapshot();

	/*
	 * Across leaves, or without an index, versions come in no order.  So the
	 * walk may have ended at a row of the same transaction before it met a
	 * shield on that side, and have missed what lies beyond.
	 */
	for (int side = EOD_BELOW; side <= EOD_ABOVE; side++)
		if (OidIsValid(walk.nearest[side].table) &&
			((review->has_shield[side] && walk.nearest[side].is_unsettled) ||
			 eod_conflict_between(context, walk.nearest[side].values,
								  row.values)))
			return false;
	return !walk.blocked;
}

/*
 * List the places of a block's tuples that early transactions wrote and the cut
 * does not see, and return their number.  To ask each tuple whether it is
 * visible would take several times as long as the rest of a validation.
 */
static int
find_early_tuples(const EodCut *cut, Relation leaf, BlockNumber block,
				  BufferAccessStrategy strategy, OffsetNumber *offsets)
{
	Buffer buffer =
		ReadBufferExtended(leaf, MAIN_FORKNUM, block, RBM_NORMAL, strategy);
	Page page = BufferGetPage(buffer);
	int count = 0;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	for (OffsetNumber offset = FirstOffsetNumber;
		 !PageIsAllVisible(page) && offset <= PageGetMaxOffsetNumber(page);
		 offset++)
	{
		ItemId item = PageGetItemId(page, offset);
		TransactionId writer;

		if (!ItemIdIsNormal(item))
			continue;
		writer = unseen_writer(
			cut,
			HeapTupleHeaderGetXmin((HeapTupleHeader) PageGetItem(page, item)));
		if (TransactionIdIsValid(writer) && !is_late(cut, writer))
			offsets[count++] = offset;
	}
	UnlockReleaseBuffer(buffer);
	return count;
}

/* Review the early rows of one leaf.  The memory that this takes is not freed.
 */
static bool
review_leaf(Review *review, Relation leaf, Oid trigger)
{
	EodGuard *guard = eod_guard(leaf, eod_trigger_at(leaf, trigger), true);
	EState *state = CreateExecutorState();
	ExprContext *econtext = GetPerTupleExprContext(state);
	ExprState *conditions =
		ExecPrepareQual(eod_constraint_conditions(guard->constraint), state);
	BufferAccessStrategy strategy = GetAccessStrategy(BAS_BULKREAD);
	BlockNumber nblocks = RelationGetNumberOfBlocks(leaf);
	TupleTableSlot *slot = table_slot_create(leaf, NULL);
	SnapshotData versions = {0};
	bool passes = true;

	/* This sees all versions but those that were rolled back, or long dead. */
	InitNonVacuumableSnapshot(versions, GlobalVisTestFor(leaf));
	econtext->ecxt_scantuple = slot;
	for (BlockNumber block = 0; block < nblocks && passes; block++)
	{
		OffsetNumber offsets[MaxHeapTuplesPerPage];
		int count =
			find_early_tuples(review->cut, leaf, block, strategy, offsets);

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < count && passes; i++)
		{
			MemoryContext old;
			ItemPointerData ctid;

			ItemPointerSet(&ctid, block, offsets[i]);
			ResetExprContext(econtext);
			if (!table_tuple_fetch_row_version(leaf, &ctid, &versions, slot) ||
				!ExecQual(conditions, econtext))
				continue;
			old = MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);
			passes = review_row(review, guard->context, leaf, slot);
			MemoryContextSwitchTo(old);
		}
	}
	ExecDropSingleTupleTableSlot(slot);
	return passes;
}

bool
eod_review(const List *leaves, const EodCut *cut)
{
	Review review = {.cut = cut, .steps_left = MAX_STEPS};
	EodSession session;
	MemoryContext memory;
	bool passes = true;

	/* There is nothing to do if no transaction was running at the cut. */
	if (!TransactionIdPrecedes(cut->snapshot->xmin, cut->first_late))
		return true;

	session = eod_restrict_session();
	memory = AllocSetContextCreate(CurrentMemoryContext, "eod review",
								   ALLOCSET_DEFAULT_SIZES);
	for (int i = 0; i < list_length(leaves) && passes; i++)
	{
		const EodTriggerPlace *place = list_nth(leaves, i);
		Relation leaf = table_open(place->table, NoLock);
		MemoryContext old = MemoryContextSwitchTo(memory);

		eod_become_owner(leaf);
		passes = review_leaf(&review, leaf, place->trigger);
		table_close(leaf, NoLock);
		MemoryContextSwitchTo(old);
		MemoryContextReset(memory);
	}
	eod_restore_session(session);
	return passes;
}
