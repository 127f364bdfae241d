/*
 * reader.c
 *		Run the queries through SPI, and hand on each row as it is produced.
 *
 * The executor sends its rows to a DestReceiver of ours, so they are neither
 * copied nor gathered, and the query can be stopped at any row.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/guc.h"

#include "scan/reader.h"

/* For a table.  Each row of a view or a foreign table may take any time. */
#define ROWS_PER_POLL 1024

typedef struct Reader
{
	DestReceiver receiver;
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
} Reader;

/* Values are about to be taken for the types that the catalog gave. */
static void
check_results(DestReceiver *receiver, int operation pg_attribute_unused(),
			  TupleDesc desc)
{
	Reader *reader = (Reader *) receiver;
	bool same = desc->natts == reader->query->nresults;

	for (int i = 0; same && i < desc->natts; i++)
		same = TupleDescAttr(desc, i)->atttypid == reader->query->types[i];
	if (!same)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("relation \"%s\" changed while it was being opened",
					   reader->relation->name));
}

static void
do_nothing(DestReceiver *receiver pg_attribute_unused())
{
}

static bool
poll_sink(Reader *reader)
{
	int64 rows = reader->unpolled;

	reader->unpolled = 0;
	reader->stopped |= !reader->sink->poll(reader->sink, rows);
	return !reader->stopped;
}

static inline bool
count_row(Reader *reader)
{
	return likely(++reader->unpolled < reader->poll_every) || poll_sink(reader);
}

static inline bool
put_row(Reader *reader)
{
	if (likely(reader->sink->put(reader->sink, &reader->record)))
		return count_row(reader);
	reader->stopped = true;
	return false;
}

/* False for a partition that was attached after the relation was opened. */
static inline bool
enter_table(Reader *reader, Oid table)
{
	if (unlikely(table != reader->table))
	{
		reader->table = table;
		reader->leaf = eod_relation_find_leaf(reader->relation, table);
	}
	return reader->leaf >= 0;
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
receive_whole_tuple(TupleTableSlot *slot, DestReceiver *receiver)
{
	Reader *reader = (Reader *) receiver;
	EodRecord *record = &reader->record;
	HeapTupleHeader header;

	if (unlikely(!TTS_IS_BUFFERTUPLE(slot)))
	{
		reader->projected = reader->stopped = true;
		return false;
	}
	if (!enter_table(reader, slot->tts_tableOid))
		return true;

	header = ((BufferHeapTupleTableSlot *) slot)->base.tuple->t_data;
	for (int word = 0; word < reader->nwords; word++)
	{
		EodWord nulls = stored_nulls(header, word);

		if (nulls & reader->plan->embedding.words[word])
			return count_row(reader);
		record->pattern.words[word] =
			nulls & reader->plan->request.candidates.words[word];
	}

	slot_getsomeattrs(slot, reader->ndeformed);
	record->values = slot->tts_values;
	record->nulls = slot->tts_isnull;
	record->id = eod_id_of_address(reader->leaf, &slot->tts_tid);
	return put_row(reader);
}

/* Fill in the record's pattern; false if the row is outside the embedding. */
static inline bool
gather_nulls(Reader *reader, const TupleTableSlot *slot)
{
	const EodQuery *query = reader->query;
	int place = 0;

	for (int word = 0; word < reader->nwords; word++)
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

		if (nulls & reader->plan->embedding.words[word])
			return false;
		reader->record.pattern.words[word] =
			nulls & reader->plan->request.candidates.words[word];
	}
	return true;
}

static bool
receive_columns(TupleTableSlot *slot, DestReceiver *receiver)
{
	Reader *reader = (Reader *) receiver;
	const EodQuery *query = reader->query;
	EodRecord *record = &reader->record;
	const Datum *values = slot->tts_values;
	int64 weight = 1;
	bool complete;

	slot_getallattrs(slot);
	if (query->address >= 0 &&
		!enter_table(reader, DatumGetObjectId(values[query->address])))
		return true;
	if (query->weight >= 0)
		weight = DatumGetInt64(values[query->weight]);

	complete = gather_nulls(reader, slot);
	record->values = values;
	record->nulls = slot->tts_isnull;
	if (query->address >= 0)
		record->id = eod_id_of_address(
			reader->leaf,
			(ItemPointer) DatumGetPointer(values[query->address + 1]));
	else if (complete && reader->sink->origins != NULL)
		record->id = eod_origins_store(reader->sink->origins, values,
									   record->nulls, query->places);

	for (; weight > 0; weight--)
		if (!(complete ? put_row(reader) : count_row(reader)))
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
run_query(Reader *reader, const EodLeaf *leaf, const EodBlocks *blocks)
{
	EodQuery *query = eod_query(reader->relation, reader->plan, leaf, blocks);
	SPIExecuteOptions options = {.read_only = true, .dest = &reader->receiver};
	bool is_view = reader->relation->kind == RELKIND_VIEW;
	int settings = is_view ? 0 : NewGUCNestLevel();
	SPIPlanPtr statement;

	if (!is_view)
		turn_off("jit");
	if (query->weight >= 0)
	{
		turn_off("enable_hashagg");
		turn_off("enable_sort");
	}

	reader->query = query;
	reader->record.places = query->places;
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
	Reader reader = {
		.receiver = {plan->whole_tuples ? receive_whole_tuple : receive_columns,
					 check_results, do_nothing, do_nothing, DestTuplestore},
		.relation = relation,
		.plan = plan,
		.sink = sink,
		.nwords = eod_relation_words(relation),
		.poll_every = relation->local ? ROWS_PER_POLL : 1};

	for (int i = 0; i < plan->nkeys; i++)
		reader.ndeformed = Max(reader.ndeformed, plan->keys[i].column + 1);

	SPI_connect();
	if (!eod_query_by_leaf(relation, plan))
		run_query(&reader, NULL, blocks);
	else
		for (int i = 0; i < relation->nleaves && !reader.stopped; i++)
			run_query(&reader, &relation->leaves[i], NULL);
	SPI_finish();

	poll_sink(&reader);
	return !reader.projected;
}
