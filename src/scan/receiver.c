/*
 * receiver.c
 *		Hand on each row of a relation as its query produces it.
 *
 * The executor sends its rows to a DestReceiver of ours, so they are neither
 * copied nor gathered, and the query can be stopped at any row.  The receiver
 * calls itself DestTuplestore, because the executor treats that kind as
 * one that takes rows and needs nothing else from them.
 *
 * When a plan asks for whole tuples, we read values and NULL flags from the
 * stored tuple, and take its n-th attribute for the n-th column.  That relies
 * on the executor: it hands over a stored tuple only if that has exactly the
 * columns of "SELECT *", and builds a new one where a table has dropped
 * columns, another column order, or defaults that are not stored.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "question/leaves.h"
#include "scan/deform.h"
#include "scan/receiver.h"

/* For rows from a local table.  Any other row may take any time. */
#define ROWS_PER_POLL 1024

typedef struct Receiver
{
	DestReceiver dest;
	EodRelation *relation;
	const EodPlan *plan;
	const EodQuery *query;
	EodSink *sink;
	int nwords;
	EodDeformer deformer; /* for whole tuples */
	int64 unpolled;		  /* rows */
	int64 null_groups;	  /* among those */
	int64 poll_every;
	Oid table; /* of the last row, and its place among the leaves */
	int leaf;
	bool stopped;
	EodReadEnd end;
	EodRecord record;
} Receiver;

/* Values are about to be taken for the types that the catalog gave. */
static void
check_results(DestReceiver *dest, int operation pg_attribute_unused(),
			  TupleDesc desc)
{
	Receiver *receiver = (Receiver *) dest;
	bool same = desc->natts == receiver->query->nresults;

	for (int i = 0; same && i < desc->natts; i++)
		same = TupleDescAttr(desc, i)->atttypid == receiver->query->types[i];
	if (!same)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("relation \"%s\" changed while it was being opened",
					   receiver->relation->name));
}

static void
do_nothing(DestReceiver *dest pg_attribute_unused())
{
}

static bool
poll_sink(Receiver *receiver)
{
	receiver->stopped |= !receiver->sink->poll(
		receiver->sink, receiver->unpolled, receiver->null_groups);
	receiver->unpolled = receiver->null_groups = 0;
	return !receiver->stopped;
}

static bool
give_up(Receiver *receiver, EodReadEnd end)
{
	receiver->end = end;
	receiver->stopped = true;
	return false;
}

static inline bool
count_row(Receiver *receiver)
{
	return likely(++receiver->unpolled < receiver->poll_every) ||
		   poll_sink(receiver);
}

static inline bool
put_row(Receiver *receiver, int nwords)
{
	EodWord *nulls = receiver->record.pattern.words;

	eod_set_intersect(nulls, nulls, receiver->plan->request.candidates.words,
					  nwords);
	if (likely(receiver->sink->put(receiver->sink, &receiver->record)))
		return count_row(receiver);
	receiver->stopped = true;
	return false;
}

/*
 * The record's pattern has all of the row's NULLs.  Is the row complete on the
 * embedding?
 */
static inline bool
is_complete(Receiver *receiver, int64 weight, int nwords)
{
	const EodPlan *plan = receiver->plan;
	EodWord *nulls = receiver->record.pattern.words;

	if (unlikely(eod_set_overlaps(nulls, plan->embedding.words, nwords)))
	{
		eod_set_add_all(receiver->sink->null_columns.words, nulls, nwords);
		if (!eod_set_overlaps(nulls, plan->required.words, nwords))
			receiver->null_groups += weight;
		return false;
	}
	return true;
}

/* Make an address the record's id; false if no leaf could have given it. */
static inline bool
take_address(Receiver *receiver, Oid table, ItemPointer ctid)
{
	OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(ctid);

	if (unlikely(table != receiver->table))
	{
		receiver->table = table;
		receiver->leaf = eod_leaf_number(receiver->relation, table);
	}
	if (unlikely(receiver->leaf < 0 || offset < FirstOffsetNumber ||
				 offset > MaxHeapTuplesPerPage ||
				 !BlockNumberIsValid(ItemPointerGetBlockNumberNoCheck(ctid))))
		return false;
	receiver->record.id = eod_id_of_address(receiver->leaf, ctid);
	return true;
}

static pg_attribute_always_inline bool
take_whole_tuple(Receiver *receiver, TupleTableSlot *slot, int nwords)
{
	EodRecord *record = &receiver->record;
	HeapTupleHeader header;

	if (unlikely(!TTS_IS_BUFFERTUPLE(slot)))
		return give_up(receiver, EOD_READ_PROJECTED);

	header = ((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data;
	eod_prefetch_tuples(header);
	for (int word = 0; word < nwords; word++)
		record->pattern.words[word] = eod_stored_nulls(header, word);
	if (!is_complete(receiver, 1, nwords))
		return count_row(receiver);

	if (!take_address(receiver, slot->tts_tableOid, &slot->tts_tid))
		return give_up(receiver, EOD_READ_REDIRECTED);
	eod_deform(&receiver->deformer, header, record->pattern.words, nwords);
	return put_row(receiver, nwords);
}

/* Most tables have up to 64 columns, which is worth code of its own. */
static bool
receive_whole_tuple(TupleTableSlot *slot, DestReceiver *dest)
{
	Receiver *receiver = (Receiver *) dest;

	return receiver->nwords == 1
			   ? take_whole_tuple(receiver, slot, 1)
			   : take_whole_tuple(receiver, slot, receiver->nwords);
}

/* Put the columns that are NULL in the record's pattern. */
static inline void
gather_nulls(Receiver *receiver, const TupleTableSlot *slot)
{
	const EodQuery *query = receiver->query;
	int place = 0;

	for (int word = 0; word < receiver->nwords; word++)
	{
		EodWord nulls = 0;

		/* The query gives its values first, in table order. */
		for (EodWord bits = query->values.words[word]; bits != 0;
			 bits &= bits - 1)
			nulls |= bits & -bits & -(EodWord) slot->tts_isnull[place++];
		for (EodWord bits = query->flags.words[word]; bits != 0;
			 bits &= bits - 1)
		{
			int column = word * 64 + pg_rightmost_one_pos64(bits);

			if (DatumGetInt32(slot->tts_values[query->places[column]]) != 0)
				nulls |= bits & -bits;
		}
		receiver->record.pattern.words[word] = nulls;
	}
}

static bool
receive_columns(TupleTableSlot *slot, DestReceiver *dest)
{
	Receiver *receiver = (Receiver *) dest;
	const EodQuery *query = receiver->query;
	EodRecord *record = &receiver->record;
	const Datum *values = slot->tts_values;
	int64 weight = 1;
	bool complete;

	slot_getallattrs(slot);
	if (query->weight >= 0)
		weight = DatumGetInt64(values[query->weight]);

	gather_nulls(receiver, slot);
	complete = is_complete(receiver, weight, receiver->nwords);
	record->values = values;
	record->nulls = slot->tts_isnull;
	record->id = EOD_NO_ADDRESS;
	if (query->address >= 0 &&
		(slot->tts_isnull[query->address] ||
		 slot->tts_isnull[query->address + 1] ||
		 !take_address(
			 receiver, DatumGetObjectId(values[query->address]),
			 (ItemPointer) DatumGetPointer(values[query->address + 1]))))
		return give_up(receiver, EOD_READ_REDIRECTED);
	if (complete && query->stores && !receiver->plan->way.sieves)
		record->id = eod_fetcher_store(receiver->sink->fetcher, record);

	for (; weight > 0; weight--)
		if (!(complete ? put_row(receiver, receiver->nwords)
					   : count_row(receiver)))
			return false;
	return true;
}

static void
run_query(Receiver *receiver, const EodLeaf *leaf, const EodBlocks *blocks)
{
	EodReadEnd end;

	receiver->query = eod_query(receiver->relation, receiver->plan, leaf);
	receiver->record.places = receiver->query->places;
	end = eod_run_statement(receiver->relation, &receiver->plan->way,
							receiver->query, blocks, &receiver->dest);
	if (end != EOD_READ_DONE)
		give_up(receiver, end);
}

EodReadEnd
eod_read(EodRelation *relation, const EodPlan *plan, const EodBlocks *blocks,
		 EodSink *sink)
{
	const EodWay *way = &plan->way;
	Receiver receiver = {
		.dest = {way->whole_tuples ? receive_whole_tuple : receive_columns,
				 check_results, do_nothing, do_nothing, DestTuplestore},
		.relation = relation,
		.plan = plan,
		.sink = sink,
		.nwords = eod_relation_words(relation),
		.poll_every = way->steady ? ROWS_PER_POLL : 1,
		.leaf = -1};
	MemoryContext memory = AllocSetContextCreate(
		CurrentMemoryContext, "eod queries", ALLOCSET_DEFAULT_SIZES);
	MemoryContext old = MemoryContextSwitchTo(memory);

	if (way->whole_tuples)
	{
		receiver.deformer = eod_deformer(relation, &plan->compared);
		receiver.record.values = receiver.deformer.values;
		receiver.record.nulls = receiver.deformer.nulls;
	}
	if (!way->by_leaf)
		run_query(&receiver, NULL, blocks);
	else
		for (int i = 0; i < relation->nleaves && !receiver.stopped; i++)
			run_query(&receiver, &relation->leaves[i], blocks);
	MemoryContextSwitchTo(old);
	MemoryContextDelete(memory);

	poll_sink(&receiver);
	return receiver.end;
}
