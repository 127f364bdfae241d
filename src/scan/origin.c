/*
 * origin.c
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
#include "scan/origin.h"

/* Marks an id that is an offset in the spool. */
#define STORED (UINT64CONST(1) << 63)

StaticAssertDecl(MaxHeapTuplesPerPage < 1 << EOD_ID_BLOCK_SHIFT,
				 "an offset must fit in its part of an id");

struct EodOrigins
{
	const EodRelation *relation;
	TupleDesc desc;
	int *columns; /* the relation's column for each attribute of desc */
	Datum *values;
	bool *nulls;
	EodSpool *stored; /* minimal tuples */

	/* Where the leaf that was last fetched from has those columns. */
	Oid mapped;
	AttrNumber *attnums;
};

EodOrigins *
eod_origins_begin(EodJob *job, const EodRelation *relation, const EodSet *shown,
				  size_t memory)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodOrigins *origins = palloc0(sizeof(EodOrigins));
	int count = eod_set_size(shown->words, EOD_SET_WORDS);
	int i = 0;

	origins->relation = relation;
	origins->desc = CreateTemplateTupleDesc(count);
	origins->columns = palloc(count * sizeof(int));
	origins->values = palloc(count * sizeof(Datum));
	origins->nulls = palloc(count * sizeof(bool));
	origins->attnums = palloc(count * sizeof(AttrNumber));
	origins->stored = eod_spool_begin(job, memory);
	eod_set_foreach (column, shown->words, EOD_SET_WORDS)
	{
		Form_pg_attribute attribute = relation->columns[column];

		origins->columns[i++] = column;
		TupleDescInitEntry(origins->desc, (AttrNumber) i,
						   NameStr(attribute->attname), attribute->atttypid,
						   attribute->atttypmod, 0);
	}
	MemoryContextSwitchTo(old);
	return origins;
}

TupleDesc
eod_origins_desc(const EodOrigins *origins)
{
	return origins->desc;
}

int
eod_origins_attnum(const EodOrigins *origins, int column)
{
	int i = 0;

	while (origins->columns[i] != column)
		i++;
	return i + 1;
}

EodWord
eod_origins_store(EodOrigins *origins, const Datum *values, const bool *nulls,
				  const int *places)
{
	EodWord id = STORED | eod_spool_size(origins->stored);
	MinimalTuple tuple;

	for (int i = 0; i < origins->desc->natts; i++)
	{
		origins->values[i] = values[places[origins->columns[i]]];
		origins->nulls[i] = nulls[places[origins->columns[i]]];
	}
	tuple =
		eod_form_minimal_tuple(origins->desc, origins->values, origins->nulls);
	eod_spool_append(origins->stored, tuple, tuple->t_len);
	pfree(tuple);
	return id;
}

static HeapTuple
fetch_stored(EodOrigins *origins, uint64 offset)
{
	uint32 length;
	MinimalTuple tuple;

	eod_spool_read(origins->stored, offset, &length, sizeof(length));
	tuple = palloc(length);
	eod_spool_read(origins->stored, offset, tuple, length);
	return heap_tuple_from_minimal_tuple(tuple);
}

/* Partitions and children have the relation's columns in any order. */
static void
map_columns(EodOrigins *origins, Oid table)
{
	for (int i = 0; i < origins->desc->natts; i++)
	{
		origins->attnums[i] = get_attnum(
			table, eod_column_name(origins->relation, origins->columns[i]));
		if (origins->attnums[i] <= 0)
			elog(ERROR, "relation %u lacks a column of its parent", table);
	}
	origins->mapped = table;
}

HeapTuple
eod_origins_fetch_at(EodOrigins *origins, Oid table, ItemPointerData ctid)
{
	Relation rel = table_open(table, NoLock);
	TupleTableSlot *slot = table_slot_create(rel, NULL);
	HeapTuple tuple;

	if (origins->mapped != table)
		map_columns(origins, table);
	if (!table_tuple_fetch_row_version(rel, &ctid, GetActiveSnapshot(), slot))
		elog(ERROR, "could not fetch a row of relation %u again", table);
	for (int i = 0; i < origins->desc->natts; i++)
		origins->values[i] =
			slot_getattr(slot, origins->attnums[i], &origins->nulls[i]);
	tuple = heap_form_tuple(origins->desc, origins->values, origins->nulls);

	ExecDropSingleTupleTableSlot(slot);
	table_close(rel, NoLock);
	return tuple;
}

EodOrigin
eod_origins_fetch(EodOrigins *origins, EodWord id)
{
	EodOrigin origin = {0};

	if (id & STORED)
	{
		origin.tuple = fetch_stored(origins, id & ~STORED);
		return origin;
	}
	origin.table = origins->relation->leaves[id >> EOD_ID_LEAF_SHIFT].oid;
	ItemPointerSet(&origin.ctid, (BlockNumber) (id >> EOD_ID_BLOCK_SHIFT),
				   id & ((1 << EOD_ID_BLOCK_SHIFT) - 1));
	origin.tuple = eod_origins_fetch_at(origins, origin.table, origin.ctid);
	return origin;
}
