/*
 * review.c
 *		Check the rows that were being written when a validation began.
 *
 * "Validation" in guard.c has the terms, and the two facts that a review must
 * establish.  We find the rows of the early writers by their tuples' headers,
 * and walk from each under the cut's snapshot, which has kept VACUUM from all
 * versions that have died since.  Such a walk ends only at a row that the
 * validation has checked, and that nobody has begun to change since.  Of the
 * rows in conflict with its own, it lets pass those that replace it, and:
 *
 * - Those that its row replaces, which we call "shields".
 * - Any other, if that or its own row is known to be written after the cut.
 *
 * That gives fact (a).  For (b), one side must not have both a shield and a row
 * in conflict that was written after the cut, while early writers still ran.
 *
 * A doubt costs the validation another round, so ordinary writes must not leave
 * one, or a busy table would keep it from ever ending.  The old version of an
 * updated row is no shield, since it was dead for the new one's walk.  And when
 * early writers queue to update one row, all but the first write after the cut.
 */
#include "postgres.h"

#include "access/subtrans.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/definition.h"
#include "enforce/guard.h"
#include "enforce/review.h"
#include "enforce/session.h"
#include "order/spool.h"

/*
 * The walks from a large update can each pass over all of its rows.  After so
 * many steps, beyond a few for each row, it is quicker to begin again.
 */
#define MAX_STEPS 1000000
#define STEPS_PER_ROW 16

/* Beyond so many of the successors below, we take the others to be early. */
#define MAX_SUCCESSORS 10000

/* Where a row version is stored.  It has no padding, to serve as a hash key. */
typedef struct Address
{
	Oid table;
	BlockNumber block;
	uint32 offset;
} Address;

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

	/*
	 * The Addresses of versions that replace one which another transaction
	 * committed after the cut, and so were themselves written after it.
	 */
	HTAB *successors;

	/* The rest is for the walk from one row, and by EodSide. */
	const EodRowVersion *row;
	Writers own;
	bool is_after_cut;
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
	cut.afterwards = RegisterSnapshot(GetLatestSnapshot());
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

/* Is a result of unseen_writer() an early writer? */
static bool
is_early(const EodCut *cut, TransactionId writer)
{
	return TransactionIdIsValid(writer) &&
		   TransactionIdPrecedes(writer, cut->first_late) &&
		   !XidInMVCCSnapshot(writer, cut->afterwards);
}

static Address
address_of(Relation table, const ItemPointerData *ctid)
{
	return (Address){RelationGetRelid(table),
					 ItemPointerGetBlockNumberNoCheck(ctid),
					 ItemPointerGetOffsetNumberNoCheck(ctid)};
}

/* Is the version in a slot known to have been written after the cut? */
static bool
is_after_cut(const Review *review, Relation table, const TupleTableSlot *slot,
			 TransactionId inserter)
{
	Address address = address_of(table, &slot->tts_tid);

	return TransactionIdIsValid(inserter) &&
		   (!is_early(review->cut, inserter) ||
			hash_search(review->successors, &address, HASH_FIND, NULL) != NULL);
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

/* Did an update of the dead version in a slot make this one? */
static bool
is_updated_to(Relation table, TupleTableSlot *slot, const EodRowVersion *row)
{
	return RelationGetRelid(table) == row->table &&
		   memcmp(&eod_header_of(slot)->t_ctid, &row->ctid,
				  sizeof(ItemPointerData)) == 0;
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
		review->has_shield[side] |= !is_updated_to(table, slot, review->row);
	else if (other.inserter == review->own.deleter &&
			 is_early(cut, other.inserter))
		return EOD_WALK_GOES_ON;
	else if (is_after_cut(review, table, slot, other.inserter))
		review->has_late_conflict[side] |=
			TransactionIdPrecedes(other.inserter, cut->first_later);
	else if (!review->is_after_cut)
		return EOD_WALK_BLOCKED;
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

	review->steps_left += STEPS_PER_ROW;
	review->row = &row;
	review->own = writers_of(review->cut, leaf, slot);
	review->is_after_cut =
		is_after_cut(review, leaf, slot, review->own.inserter);
	for (int side = EOD_BELOW; side <= EOD_ABOVE; side++)
		review->has_shield[side] = review->has_late_conflict[side] = false;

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

/* Note a version's successor, if "writer" made the one and not the other. */
static void
note_successor(Review *review, Relation leaf, const ItemPointerData *ctid,
			   HeapTupleHeader header, TransactionId writer)
{
	Address successor = address_of(leaf, &header->t_ctid);
	TransactionId updater;

	if ((header->t_infomask & HEAP_XMAX_INVALID) ||
		HEAP_XMAX_IS_LOCKED_ONLY(header->t_infomask) ||
		memcmp(&header->t_ctid, ctid, sizeof(ItemPointerData)) == 0)
		return;
	updater = unseen_writer(review->cut, HeapTupleHeaderGetUpdateXid(header));
	if (updater != writer && is_early(review->cut, updater) &&
		hash_get_num_entries(review->successors) < MAX_SUCCESSORS)
		hash_search(review->successors, &successor, HASH_ENTER, NULL);
}

/*
 * Go through the headers of a leaf's tuples, to note the successors and to
 * append the ctids of the early writers' versions to a spool.  To ask each
 * tuple whether it is visible would take several times as long as the rest of a
 * validation.
 */
static void
survey_leaf(Review *review, Relation leaf, EodSpool *early)
{
	BufferAccessStrategy strategy = GetAccessStrategy(BAS_BULKREAD);
	BlockNumber nblocks = RelationGetNumberOfBlocks(leaf);

	for (BlockNumber block = 0; block < nblocks; block++)
	{
		Buffer buffer =
			ReadBufferExtended(leaf, MAIN_FORKNUM, block, RBM_NORMAL, strategy);
		Page page = BufferGetPage(buffer);
		ItemPointerData found[MaxHeapTuplesPerPage];
		int count = 0;

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		for (OffsetNumber offset = FirstOffsetNumber;
			 !PageIsAllVisible(page) && offset <= PageGetMaxOffsetNumber(page);
			 offset++)
		{
			ItemId item = PageGetItemId(page, offset);
			HeapTupleHeader header;
			TransactionId writer;

			if (!ItemIdIsNormal(item))
				continue;
			header = (HeapTupleHeader) PageGetItem(page, item);
			writer = unseen_writer(review->cut, HeapTupleHeaderGetXmin(header));
			if (!TransactionIdIsValid(writer))
				continue;
			ItemPointerSet(&found[count], block, offset);
			note_successor(review, leaf, &found[count], header, writer);
			count += is_early(review->cut, writer);
		}
		UnlockReleaseBuffer(buffer);
		if (count > 0)
			eod_spool_append(early, found, count * sizeof(ItemPointerData));
		CHECK_FOR_INTERRUPTS();
	}
	FreeAccessStrategy(strategy);
}

/*
 * Review the versions of one leaf whose ctids a spool has between two offsets.
 * The memory that this takes is not freed.
 */
static bool
review_leaf(Review *review, const EodTriggerPlace *place, EodSpool *early,
			uint64 from, uint64 to)
{
	Relation leaf = table_open(place->table, NoLock);
	EState *state = CreateExecutorState();
	ExprContext *econtext = GetPerTupleExprContext(state);
	TupleTableSlot *slot = table_slot_create(leaf, NULL);
	SnapshotData versions = {0};
	EodGuard *guard;
	ExprState *conditions;
	bool passes = true;

	eod_become_owner(leaf);
	guard = eod_guard(leaf, eod_trigger_at(leaf, place->trigger), true);
	conditions =
		ExecPrepareQual(eod_constraint_conditions(guard->constraint), state);
	econtext->ecxt_scantuple = slot;

	/* This sees all versions but those that were rolled back, or long dead. */
	InitNonVacuumableSnapshot(versions, GlobalVisTestFor(leaf));
	for (; from < to && passes; from += sizeof(ItemPointerData))
	{
		MemoryContext old;
		ItemPointerData ctid;

		CHECK_FOR_INTERRUPTS();
		ResetExprContext(econtext);
		eod_spool_read(early, from, &ctid, sizeof(ctid));
		if (!table_tuple_fetch_row_version(leaf, &ctid, &versions, slot) ||
			!is_early(review->cut,
					  writers_of(review->cut, leaf, slot).inserter) ||
			!ExecQual(conditions, econtext))
			continue;
		old = MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);
		passes = review_row(review, guard->context, leaf, slot);
		MemoryContextSwitchTo(old);
	}
	ExecDropSingleTupleTableSlot(slot);
	table_close(leaf, NoLock);
	return passes;
}

bool
eod_review(EodJob *job, const List *leaves, const EodCut *cut)
{
	HASHCTL table = {.keysize = sizeof(Address),
					 .entrysize = sizeof(Address),
					 .hcxt = job->context};
	Review review = {.cut = cut, .steps_left = MAX_STEPS};
	EodSpool *early;
	uint64 *starts; /* of each leaf's ctids in that spool */
	EodSession session;
	EodJob *scratch;
	bool passes = true;

	/* There is nothing to do if no transaction was running at the cut. */
	if (!TransactionIdPrecedes(cut->snapshot->xmin, cut->first_late))
		return true;

	review.successors = hash_create("eod successors", 16, &table,
									HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	early = eod_spool_begin(job, eod_job_spare(job) / 2);
	starts = eod_job_alloc0(job, (list_length(leaves) + 1) * sizeof(uint64));
	for (int i = 0; i < list_length(leaves); i++)
	{
		Relation leaf = table_open(
			((EodTriggerPlace *) list_nth(leaves, i))->table, NoLock);

		survey_leaf(&review, leaf, early);
		starts[i + 1] = eod_spool_size(early);
		table_close(leaf, NoLock);
	}

	session = eod_restrict_session();
	scratch = eod_job_begin_scratch(job);
	for (int i = 0; i < list_length(leaves) && passes; i++)
		if (starts[i] < starts[i + 1])
		{
			passes = review_leaf(&review, list_nth(leaves, i), early, starts[i],
								 starts[i + 1]);
			eod_job_reset_scratch(scratch);
		}
	eod_job_end_scratch(scratch);
	eod_restore_session(session);
	return passes;
}
