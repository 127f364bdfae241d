/*
 * receiver.c
 *		Hand on each row of a relation as its query produces it.
 *
 * The executor sends its rows to a DestReceiver of ours, so they are neither
 * copied nor gathered, and the query can be stopped at any row.  The receiver
 * calls itself DestTuplestore, because the executor treats that kind as
 * one that takes rows and needs nothing else from them.
 *
 * When a query asks for whole tuples, we read values and NULL flags from the
 * stored tuple, and take its n-th attribute for the n-th column.  That relies
 * on the executor: it hands over a stored tuple only if that has exactly the
 * columns of "SELECT *", and builds a new one where a table has dropped
 * columns, another column order, or defaults that are not stored.
 *
 * The conditions of an embedding are usually the query's WHERE.  If the rows
 * that they leave out must be counted, the query may return those too, and we
 * test each row here (see should_test_rows() in strategy.c).  Whether a row is
 * new is always tested here.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "question/leaves.h"
#include "scan/deform.h"
#include "scan/fetch.h"
#include "scan/receiver.h"

/*
 * Rows between two polls of the sink, if rows come fast; otherwise it is one.
 */
#define ROWS_PER_POLL 1024

typedef struct Receiver
{
	DestReceiver dest;
	EodRelation *relation;
	const EodScanSpec *spec;
	const EodQuery *query;
	EodSink *sink;
	int nwords;			  /* of a set of the relation's columns */
	EodDeformer deformer; /* for whole tuples */
	ExprState *filter;	  /* NULL unless the query leaves its filter to us */
	ExprState *is_new;	  /* NULL unless new rows are told from old */
	ExprContext *filter_context; /* for those two */
	int64 unpolled;				 /* rows that the sink has not been told of */
	int64 null_groups;			 /* those of them with a NULL in partition_by */
	int64 poll_every;
	Oid table; /* of the last row */
	int leaf;  /* that table's place among the leaves, or -1 */
	bool stopped;
	EodStop stop; /* why the rows must be thrown away, if they must */
	EodInputRow input;
} Receiver;

/*
 * Raise an error unless the query's result has the types that the catalog gave.
 * We are about to take its values for those types.
 */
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

/* Tell the sink of the rows since the last poll.  Returns whether to go on. */
static bool
poll_sink(Receiver *receiver)
{
	receiver->stopped |= !receiver->sink->poll(
		receiver->sink, receiver->unpolled, receiver->null_groups);
	receiver->unpolled = receiver->null_groups = 0;
	return !receiver->stopped;
}

/* Stop the query, with a reason to read again.  Always returns false. */
static bool
give_up(Receiver *receiver, EodStop stop)
{
	receiver->stop = stop;
	receiver->stopped = true;
	return false;
}

/* Count a row, whether or not it was put.  Returns whether to go on. */
static inline bool
count_row(Receiver *receiver)
{
	return likely(++receiver->unpolled < receiver->poll_every) ||
		   poll_sink(receiver);
}

/* Does a result row meet a filter? */
static inline bool
meets(Receiver *receiver, ExprState *filter, TupleTableSlot *slot)
{
	receiver->filter_context->ecxt_scantuple = slot;
	return ExecQualAndReset(filter, receiver->filter_context);
}

/*
 * Give the sink the input row that was made from a slot.  Its pattern has only
 * the NULLs of the candidates, or else says whether it is new.
 */
static inline bool
put_row(Receiver *receiver, TupleTableSlot *slot, int nwords)
{
	EodWord *nulls = receiver->input.pattern.words;

	eod_set_intersect(nulls, nulls, receiver->spec->request.candidates.words,
					  nwords);
	if (unlikely(receiver->is_new != NULL))
		*nulls = meets(receiver, receiver->is_new, slot) ? EOD_NEW_ROW : 0;
	if (likely(receiver->sink->put(receiver->sink, &receiver->input)))
		return count_row(receiver);
	receiver->stopped = true;
	return false;
}

/* Does a result row meet the conditions?  If not, count it as unmatched. */
static inline bool
meets_conditions(Receiver *receiver, TupleTableSlot *slot)
{
	if (likely(receiver->filter == NULL) ||
		meets(receiver, receiver->filter, slot))
		return true;
	receiver->sink->unmatched++;
	return false;
}

/*
 * Is the input row complete on the embedding?  If not, count its NULLs.  Its
 * pattern must still have all of them, and it stands for "weight" rows.
 */
static inline bool
is_complete(Receiver *receiver, int64 weight, int nwords)
{
	const EodScanSpec *spec = receiver->spec;
	EodWord *nulls = receiver->input.pattern.words;

	if (unlikely(eod_set_overlaps(nulls, spec->embedding.words, nwords)))
	{
		eod_set_add_all(receiver->sink->null_columns.words, nulls, nwords);
		if (!eod_set_overlaps(nulls, spec->required.words, nwords))
			receiver->null_groups += weight;
		return false;
	}
	return true;
}

/* Make an address the row's id.  Returns false if no leaf could have it. */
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
	receiver->input.id = eod_id_of_address(receiver->leaf, ctid);
	return true;
}

/* Take a row of "SELECT *", which should be a stored tuple. */
static pg_attribute_always_inline bool
take_whole_tuple(Receiver *receiver, TupleTableSlot *slot, int nwords)
{
	EodInputRow *input = &receiver->input;
	HeapTupleHeader header;

	if (unlikely(!TTS_IS_BUFFERTUPLE(slot)))
		return give_up(receiver, EOD_RETRY_WITHOUT_STORED_TUPLES);

	header = ((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data;
	eod_prefetch_tuples(header);
	if (!meets_conditions(receiver, slot))
		return count_row(receiver);
	for (int word = 0; word < nwords; word++)
		input->pattern.words[word] = eod_stored_nulls(header, word);
	if (!is_complete(receiver, 1, nwords))
		return count_row(receiver);

	if (!take_address(receiver, slot->tts_tableOid, &slot->tts_tid))
		return give_up(receiver, EOD_RETRY_WITH_ANY_PLAN);
	eod_deform(&receiver->deformer, header, input->pattern.words, nwords);
	return put_row(receiver, slot, nwords);
}

/*
 * The DestReceiver's function for whole tuples.  Most tables have up to 64
 * columns, and the compiler makes a copy of the code for that case.
 */
static bool
receive_whole_tuple(TupleTableSlot *slot, DestReceiver *dest)
{
	Receiver *receiver = (Receiver *) dest;

	return receiver->nwords == 1
			   ? take_whole_tuple(receiver, slot, 1)
			   : take_whole_tuple(receiver, slot, receiver->nwords);
}

/* Set the input row's pattern to the columns that are NULL in a result row. */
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
		receiver->input.pattern.words[word] = nulls;
	}
}

/* The DestReceiver's function for the other forms of query; see query.c. */
static bool
receive_columns(TupleTableSlot *slot, DestReceiver *dest)
{
	Receiver *receiver = (Receiver *) dest;
	const EodQuery *query = receiver->query;
	EodInputRow *input = &receiver->input;
	const Datum *values = slot->tts_values;
	int64 weight = 1;
	bool complete;

	if (!meets_conditions(receiver, slot))
		return count_row(receiver);
	slot_getallattrs(slot);
	if (query->weight >= 0)
		weight = DatumGetInt64(values[query->weight]);

	gather_nulls(receiver, slot);
	complete = is_complete(receiver, weight, receiver->nwords);
	if (!complete && query->where_new != NIL)
		return give_up(receiver, EOD_RETRY_WITHOUT_TAILS);
	input->values = values;
	input->nulls = slot->tts_isnull;
	input->id = EOD_NO_ADDRESS;
	if (query->address >= 0 &&
		(slot->tts_isnull[query->address] ||
		 slot->tts_isnull[query->address + 1] ||
		 !take_address(
			 receiver, DatumGetObjectId(values[query->address]),
			 (ItemPointer) DatumGetPointer(values[query->address + 1]))))
		return give_up(receiver, EOD_RETRY_WITH_ANY_PLAN);
	if (complete && query->copies && receiver->sink->copy != NULL)
		input->id = receiver->sink->copy(receiver->sink, input);

	/* A row that a remote server has grouped stands for several. */
	for (; weight > 0; weight--)
		if (!(complete ? put_row(receiver, slot, receiver->nwords)
					   : count_row(receiver)))
			return false;
	return true;
}

/*
 * Get ready to test rows by a filter, or return NULL if it is NIL.  As in a
 * planned WHERE, a long list after IN becomes a hash table.
 */
static ExprState *
prepare_filter(List *filter)
{
	Node *planned;

	if (filter == NIL)
		return NULL;
	planned = (Node *) expression_planner((Expr *) filter);
	convert_saop_to_hashed_saop(planned);
	return ExecInitQual((List *) planned, NULL);
}

/* Read one leaf, or the whole relation if "leaf" is NULL. */
static void
run_query(Receiver *receiver, EodQueryForm form, const EodLeaf *leaf,
		  const EodBlocks *blocks)
{
	EodStop stop;

	receiver->query = eod_query(receiver->relation, receiver->spec, form, leaf);
	receiver->input.places = receiver->query->places;
	Assert(receiver->query->filter == NIL || receiver->query->weight < 0);
	receiver->filter = prepare_filter(receiver->query->filter);
	receiver->is_new = prepare_filter(receiver->query->is_new);
	receiver->filter_context = CreateStandaloneExprContext();
	stop = eod_run_statement(receiver->relation, receiver->query, blocks,
							 &receiver->dest);
	FreeExprContext(receiver->filter_context, true);
	if (stop != EOD_NO_STOP)
		give_up(receiver, stop);
}

EodStop
eod_read(EodRelation *relation, const EodScanSpec *spec,
		 const EodStrategy *strategy, const EodBlocks *blocks, EodSink *sink)
{
	Receiver receiver = {
		.dest = {strategy->form.whole_tuples ? receive_whole_tuple
											 : receive_columns,
				 check_results, do_nothing, do_nothing, DestTuplestore},
		.relation = relation,
		.spec = spec,
		.sink = sink,
		.nwords = eod_relation_words(relation),
		.poll_every = strategy->rows_come_fast ? ROWS_PER_POLL : 1,
		.leaf = -1};
	MemoryContext memory = AllocSetContextCreate(
		CurrentMemoryContext, "eod queries", ALLOCSET_DEFAULT_SIZES);
	MemoryContext old = MemoryContextSwitchTo(memory);

	if (strategy->form.whole_tuples)
	{
		receiver.deformer = eod_deformer(relation, &spec->compared);
		receiver.input.values = receiver.deformer.values;
		receiver.input.nulls = receiver.deformer.nulls;
	}
	if (!strategy->by_leaf)
		run_query(&receiver, strategy->form, NULL, blocks);
	else
		for (int i = 0; i < relation->nleaves && !receiver.stopped; i++)
			if (spec->filter == NIL ||
				list_member_oid(strategy->tables, relation->leaves[i].oid))
				run_query(&receiver, strategy->form, &relation->leaves[i],
						  blocks);
	MemoryContextSwitchTo(old);
	MemoryContextDelete(memory);

	poll_sink(&receiver);
	return receiver.stop;
}

/* The DestReceiver's function for a query that only counts. */
static bool
receive_count(TupleTableSlot *slot, DestReceiver *dest)
{
	bool null;

	((Receiver *) dest)->unpolled +=
		DatumGetInt64(slot_getattr(slot, 1, &null));
	return true;
}

EodStop
eod_count_relation(EodRelation *relation, const EodStrategy *strategy,
				   int64 *total)
{
	Receiver receiver = {.dest = {receive_count, check_results, do_nothing,
								  do_nothing, DestTuplestore},
						 .relation = relation};
	int nqueries = strategy->by_leaf ? relation->nleaves : 1;
	EodStop stop = EOD_NO_STOP;

	for (int i = 0; i < nqueries && stop == EOD_NO_STOP; i++)
	{
		receiver.query = eod_count_query(
			relation, strategy->by_leaf ? &relation->leaves[i] : NULL);
		stop =
			eod_run_statement(relation, receiver.query, NULL, &receiver.dest);
	}
	*total = receiver.unpolled;
	return stop;
}
