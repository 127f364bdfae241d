/*
 * fetch.c
 *		The way back from a row's id to its values.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "funcapi.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "order/spool.h"
#include "scan/fetch.h"

/* Marks an id that is an offset in the spool. */
#define STORED (UINT64CONST(1) << 63)

StaticAssertDecl(MaxHeapTuplesPerPage < 1 << EOD_ID_BLOCK_SHIFT,
				 "an offset must fit in its part of an id");

struct EodFetcher
{
	const EodRelation *relation;

	/* As they were for the reading; a later one may have others. */
	const EodLeaf *leaves;
	Snapshot snapshot;

	TupleDesc desc;
	int *columns; /* the relation's column for each attribute of desc */
	Datum *values;
	bool *nulls;
	EodSpool *stored; /* minimal tuples */

	/* Where the leaf that was last fetched from has those columns. */
	Oid mapped;
	AttrNumber *attnums;
};

EodFetcher *
eod_fetcher_begin(EodJob *job, const EodRelation *relation, const EodSet *shown,
				  size_t memory)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodFetcher *fetcher = palloc0(sizeof(EodFetcher));
	int count = eod_set_size(shown->words, EOD_SET_WORDS);
	int i = 0;

	fetcher->relation = relation;
	fetcher->leaves = relation->leaves;
	fetcher->snapshot = GetActiveSnapshot();
	fetcher->desc = CreateTemplateTupleDesc(count);
	fetcher->columns = palloc(count * sizeof(int));
	fetcher->values = palloc(count * sizeof(Datum));
	fetcher->nulls = palloc(count * sizeof(bool));
	fetcher->attnums = palloc(count * sizeof(AttrNumber));
	fetcher->stored = eod_spool_begin(job, memory);
	eod_set_foreach (column, shown->words, EOD_SET_WORDS)
	{
		Form_pg_attribute attribute = relation->columns[column];

		fetcher->columns[i++] = column;
		TupleDescInitEntry(fetcher->desc, (AttrNumber) i,
						   NameStr(attribute->attname), attribute->atttypid,
						   attribute->atttypmod, 0);
	}
	MemoryContextSwitchTo(old);
	return fetcher;
}

TupleDesc
eod_fetcher_desc(const EodFetcher *fetcher)
{
	return fetcher->desc;
}

int
eod_fetcher_attnum(const EodFetcher *fetcher, int column)
{
	int i = 0;

	while (fetcher->columns[i] != column)
		i++;
	return i + 1;
}

EodWord
eod_fetcher_store(EodFetcher *fetcher, const Datum *values, const bool *nulls,
				  const int *places)
{
	EodWord id = STORED | eod_spool_size(fetcher->stored);
	MinimalTuple tuple;

	for (int i = 0; i < fetcher->desc->natts; i++)
	{
		fetcher->values[i] = values[places[fetcher->columns[i]]];
		fetcher->nulls[i] = nulls[places[fetcher->columns[i]]];
	}
	tuple =
		eod_form_minimal_tuple(fetcher->desc, fetcher->values, fetcher->nulls);
	eod_spool_append(fetcher->stored, tuple, tuple->t_len);
	pfree(tuple);
	return id;
}

static HeapTuple
fetch_stored(EodFetcher *fetcher, uint64 offset)
{
	uint32 length;
	MinimalTuple tuple;

	eod_spool_read(fetcher->stored, offset, &length, sizeof(length));
	tuple = palloc(length);
	eod_spool_read(fetcher->stored, offset, tuple, length);
	return heap_tuple_from_minimal_tuple(tuple);
}

/* Partitions and children have the relation's columns in any order. */
static void
map_columns(EodFetcher *fetcher, Oid table)
{
	for (int i = 0; i < fetcher->desc->natts; i++)
	{
		fetcher->attnums[i] = get_attnum(
			table, eod_column_name(fetcher->relation, fetcher->columns[i]));
		if (fetcher->attnums[i] <= 0)
			elog(ERROR, "relation %u lacks a column of its parent", table);
	}
	fetcher->mapped = table;
}

HeapTuple
eod_fetch_at(EodFetcher *fetcher, Oid table, ItemPointerData ctid)
{
	Relation rel = table_open(table, NoLock);
	TupleTableSlot *slot = table_slot_create(rel, NULL);
	HeapTuple tuple;

	if (fetcher->mapped != table)
		map_columns(fetcher, table);
	if (!table_tuple_fetch_row_version(rel, &ctid, fetcher->snapshot, slot))
		elog(ERROR, "could not fetch a row of relation %u again", table);
	for (int i = 0; i < fetcher->desc->natts; i++)
		fetcher->values[i] =
			slot_getattr(slot, fetcher->attnums[i], &fetcher->nulls[i]);
	tuple = heap_form_tuple(fetcher->desc, fetcher->values, fetcher->nulls);

	ExecDropSingleTupleTableSlot(slot);
	table_close(rel, NoLock);
	return tuple;
}

EodFetched
eod_fetch(EodFetcher *fetcher, EodWord id)
{
	EodFetched fetched = {0};

	if (id & STORED)
	{
		fetched.tuple = fetch_stored(fetcher, id & ~STORED);
		return fetched;
	}
	fetched.table = fetcher->leaves[id >> EOD_ID_LEAF_SHIFT].oid;
	ItemPointerSet(&fetched.ctid, (BlockNumber) (id >> EOD_ID_BLOCK_SHIFT),
				   id & ((1 << EOD_ID_BLOCK_SHIFT) - 1));
	fetched.tuple = eod_fetch_at(fetcher, fetched.table, fetched.ctid);
	return fetched;
}
