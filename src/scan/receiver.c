/*
 * receiver.c
 *		Run the queries through SPI, and hand on each row as it is produced.
 *
 * The executor sends its rows to a DestReceiver of ours, so they are neither
 * copied nor gathered, and the query can be stopped at any row.  The receiver
 * calls itself DestTuplestore, because SPI and the executor treat that kind as
 * one that takes rows and needs nothing else from them.
 *
 * When a plan asks for whole tuples, we read NULL flags straight from the
 * stored tuple, and take its n-th attribute for the n-th column.  That relies
 * on the executor: it hands over a stored tuple only if that has exactly the
 * columns of "SELECT *", and builds a new one where a table has dropped
 * columns, another column order, or defaults that are not stored.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/guc.h"

#include "scan/receiver.h"

/* For a table.  Each row of a view or a foreign table may take any time. */
#define ROWS_PER_POLL 1024

typedef struct Receiver
{
	DestReceiver dest;
	const EodRelation *relation;
	const EodPlan *plan;
	const EodQuery *query;
	EodSink *sink;
	int nwords;
	int ndeformed; /* columns of a whole tuple, up to the last key */
	int64 unpolled;
	int64 poll_every;
	Oid table; /* of the last row, and its place among the leaves */
	int leaf;
	bool stopped;
	bool projected; /* against the plan's wish */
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
	int64 rows = receiver->unpolled;

	receiver->unpolled = 0;
	receiver->stopped |= !receiver->sink->poll(receiver->sink, rows);
	return !receiver->stopped;
}

static inline bool
count_row(Receiver *receiver)
{
	return likely(++receiver->unpolled < receiver->poll_every) ||
		   poll_sink(receiver);
}

static inline bool
put_row(Receiver *receiver)
{
	if (likely(receiver->sink->put(receiver->sink, &receiver->record)))
		return count_row(receiver);
	receiver->stopped = true;
	return false;
}

/* False for a partition that was attached after the relation was opened. */
static inline bool
enter_table(Receiver *receiver, Oid table)
{
	if (unlikely(table != receiver->table))
	{
		receiver->table = table;
		receiver->leaf = eod_relation_find_leaf(receiver->relation, table);
	}
	return receiver->leaf >= 0;
}

/* Columns that were added after a tuple was written are NULL in it. */
static inline EodWord
stored_nulls(HeapTupleHeader header, int word)
{
	int stored = HeapTupleHeaderGetNatts(header) - word * 64;
	EodWord present = 0;

	if (stored <= 0)
		return PG_UINT64_MAX;
	stored = Min(stored, 64);
	if (!(header->t_infomask & HEAP_HASNULL))
		present = PG_UINT64_MAX;
	else
		for (int bit = 0; bit < stored; bit += 8)
			present |= (EodWord) header->t_bits[word * 8 + bit / 8] << bit;
	return ~(present & PG_UINT64_MAX >> (64 - stored));
}

static bool
receive_whole_tuple(TupleTableSlot *slot, DestReceiver *dest)
{
	Receiver *receiver = (Receiver *) dest;
	EodRecord *record = &receiver->record;
	HeapTupleHeader header;

	if (unlikely(!TTS_IS_BUFFERTUPLE(slot)))
	{
		receiver->projected = receiver->stopped = true;
		return false;
	}
	if (!enter_table(receiver, slot->tts_tableOid))
		return true;

	header = ((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data;
	for (int word = 0; word < receiver->nwords; word++)
	{
		EodWord nulls = stored_nulls(header, word);

		if (nulls & receiver->plan->embedding.words[word])
			return count_row(receiver);
		record->pattern.words[word] =
			nulls & receiver->plan->request.candidates.words[word];
	}

	slot_getsomeattrs(slot, receiver->ndeformed);
	record->values = slot->tts_values;
	record->nulls = slot->tts_isnull;
	record->id = eod_id_of_address(receiver->leaf, &slot->tts_tid);
	return put_row(receiver);
}

/* Fill in the record's pattern; false if the row is outside the embedding. */
static inline bool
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

		if (nulls & receiver->plan->embedding.words[word])
			return false;
		receiver->record.pattern.words[word] =
			nulls & receiver->plan->request.candidates.words[word];
	}
	return true;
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
	if (query->address >= 0 &&
		!enter_table(receiver, DatumGetObjectId(values[query->address])))
		return true;
	if (query->weight >= 0)
		weight = DatumGetInt64(values[query->weight]);

	complete = gather_nulls(receiver, slot);
	record->values = values;
	record->nulls = slot->tts_isnull;
	if (query->address >= 0)
		record->id = eod_id_of_address(
			receiver->leaf,
			(ItemPointer) DatumGetPointer(values[query->address + 1]));
	else if (complete && receiver->sink->fetcher != NULL)
		record->id = eod_fetcher_store(receiver->sink->fetcher, values,
									   record->nulls, query->places);

	for (; weight > 0; weight--)
		if (!(complete ? put_row(receiver) : count_row(receiver)))
			return false;
	return true;
}

static void
turn_off(const char *setting)
{
	set_config_option(setting, "off", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
}

/*
 * A view is planned as the user would have it.  For a table, compiling a plain
 * scan or sending its rows through a Gather would only cost time, and a
 * grouping is there to be done by the remote server.
 */
static void
run_query(Receiver *receiver, const EodLeaf *leaf, const EodBlocks *blocks)
{
	EodQuery *query =
		eod_query(receiver->relation, receiver->plan, leaf, blocks);
	SPIExecuteOptions options = {.read_only = true, .dest = &receiver->dest};
	bool is_view = receiver->relation->kind == RELKIND_VIEW;
	int settings = is_view ? 0 : NewGUCNestLevel();
	SPIPlanPtr statement;

	if (!is_view)
		turn_off("jit");
	if (query->weight >= 0)
	{
		turn_off("enable_hashagg");
		turn_off("enable_sort");
	}

	receiver->query = query;
	receiver->record.places = query->places;
	statement = SPI_prepare_cursor(query->sql, 0, NULL,
								   is_view ? CURSOR_OPT_PARALLEL_OK : 0);
	if (statement == NULL || SPI_execute_plan_extended(statement, &options) < 0)
		elog(ERROR, "SPI could not run: %s", query->sql);
	SPI_freeplan(statement);

	if (!is_view)
		AtEOXact_GUC(true, settings);
}

bool
eod_read(const EodRelation *relation, const EodPlan *plan,
		 const EodBlocks *blocks, EodSink *sink)
{
	Receiver receiver = {
		.dest = {plan->whole_tuples ? receive_whole_tuple : receive_columns,
				 check_results, do_nothing, do_nothing, DestTuplestore},
		.relation = relation,
		.plan = plan,
		.sink = sink,
		.nwords = eod_relation_words(relation),
		.poll_every = relation->local ? ROWS_PER_POLL : 1};

	for (int i = 0; i < plan->format->nkeys; i++)
		receiver.ndeformed =
			Max(receiver.ndeformed, plan->format->keys[i].column + 1);

	SPI_connect();
	if (!eod_query_by_leaf(relation, plan))
		run_query(&receiver, NULL, blocks);
	else
		for (int i = 0; i < relation->nleaves && !receiver.stopped; i++)
			run_query(&receiver, &relation->leaves[i], NULL);
	SPI_finish();

	poll_sink(&receiver);
	return !receiver.projected;
}
