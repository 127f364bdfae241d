/*
 * fetch.c
 *		The way back from a row's id to its values.
 *
 * An id is either an address (order/address.h), or has the bit STORED and the
 * offset of a copy in our spool.  To follow an address, we fetch the tuple
 * under the scan's snapshot, put its columns in the order of the table that was
 * asked about, and evaluate one expression for each shown column.  For a table
 * that expression is a plain Var, and for a simple view it is the view's own.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "executor/executor.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "order/spool.h"
#include "scan/fetch.h"

/* Marks an id that is an offset in the spool. */
#define STORED (UINT64CONST(1) << 63)

StaticAssertDecl(MaxHeapTuplesPerPage < 1 << EOD_ID_BLOCK_SHIFT,
				 "an offset must fit in its part of an id");

/*
 * A copy of a row.  For each shown column it then has a byte that says whether
 * it is NULL, and if not the value, unaligned.  That is quicker to make than a
 * tuple.
 */
typedef struct Copy
{
	EodWord address;
	size_t size; /* of all of it */
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} Copy;

struct EodFetcher
{
	EodJob *job;

	/* These two are as they were for our pass; a later one may have others. */
	EodRelation relation;
	Snapshot snapshot;
	bool shows_addresses;

	TupleDesc desc;
	int *columns; /* the relation's column for each attribute of desc */
	Datum *values;
	bool *nulls;
	EodSpool *stored; /* copies of rows */
	EodValueCopy copy;

	/* These are made when the first address is followed. */
	ExprContext *context;	 /* its scan tuple has the table's columns */
	ExprState **expressions; /* for each attribute of desc */
	Oid mapped;				 /* the leaf that was last fetched from */
	AttrNumber *attnums;	 /* where that has each column of the table, or 0 */
};

EodFetcher *
eod_fetcher_begin(EodJob *job, const EodRelation *relation, const EodSet *shown,
				  bool shows_addresses, size_t memory)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodFetcher *fetcher = palloc0(sizeof(EodFetcher));
	int count = eod_set_size(shown->words, EOD_SET_WORDS);
	int i = 0;

	fetcher->job = job;
	fetcher->relation = *relation;
	fetcher->snapshot = GetActiveSnapshot();
	fetcher->shows_addresses = shows_addresses;
	fetcher->desc = CreateTemplateTupleDesc(count);
	fetcher->columns = palloc(count * sizeof(int));
	fetcher->values = palloc(count * sizeof(Datum));
	fetcher->nulls = palloc(count * sizeof(bool));
	fetcher->stored = eod_spool_begin(job, memory);
	eod_set_foreach (column, shown->words, EOD_SET_WORDS)
	{
		Form_pg_attribute attribute = relation->columns[column];

		fetcher->columns[i++] = column;
		TupleDescInitEntry(fetcher->desc, (AttrNumber) i,
						   NameStr(attribute->attname), attribute->atttypid,
						   attribute->atttypmod, 0);
	}
	eod_finish_tuple_desc(fetcher->desc);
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

int
eod_fetcher_column(const EodFetcher *fetcher, int attnum)
{
	return fetcher->columns[attnum - 1];
}

/* The bytes that a value takes in a copy. */
static inline size_t
size_of(Form_pg_attribute attribute, const char *value)
{
	if (attribute->attbyval)
		return sizeof(Datum);
	if (attribute->attlen == -1)
		return VARSIZE_ANY(value);
	return attribute->attlen > 0 ? (size_t) attribute->attlen
								 : strlen(value) + 1;
}

/*
 * Write as much of a row's copy as fits in "capacity" bytes, but for its head.
 * Returns the full size, so that the caller can try again with more room.
 */
static inline size_t
write_copy(const EodFetcher *fetcher, const EodInputRow *input, char *copy,
		   size_t capacity)
{
	size_t size = offsetof(Copy, bytes);

	for (int i = 0; i < fetcher->desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(fetcher->desc, i);
		int place = input->places[fetcher->columns[i]];
		char *value = DatumGetPointer(input->values[place]);
		size_t at = size++;

		if (at < capacity)
			copy[at] = input->nulls[place];
		if (input->nulls[place])
			continue;

		/* A pointer into memory would not outlast the row. */
		if (attribute->attlen == -1 && unlikely(VARATT_IS_EXTERNAL(value)) &&
			!VARATT_IS_EXTERNAL_ONDISK(value))
			value = (char *) pg_detoast_datum_packed((struct varlena *) value);
		size += size_of(attribute, value);
		if (size <= capacity && attribute->attbyval)
			memcpy(copy + at + 1, &input->values[place], sizeof(Datum));
		else if (size <= capacity)
			memcpy(copy + at + 1, value, size - at - 1);
		if (unlikely(value != DatumGetPointer(input->values[place])))
			pfree(value);
	}
	return size;
}

void
eod_fetcher_copy(void *fetcher, const EodInputRow *input, EodJob *job,
				 EodValueCopy *held)
{
	size_t size;

	while ((size = write_copy(fetcher, input, held->buffer, held->capacity)) >
		   held->capacity)
		eod_reserve_copy(job, held, size);
	((Copy *) held->buffer)->address = input->id;
	((Copy *) held->buffer)->size = size;
}

EodWord
eod_fetcher_keep_copy(void *arg, const EodValueCopy *held)
{
	EodFetcher *fetcher = arg;
	EodWord id = STORED | eod_spool_size(fetcher->stored);

	eod_spool_append(fetcher->stored, held->buffer,
					 ((const Copy *) held->buffer)->size);
	return id;
}

EodWord
eod_fetcher_store(EodFetcher *fetcher, const EodInputRow *input)
{
	eod_fetcher_copy(fetcher, input, fetcher->job, &fetcher->copy);
	return eod_fetcher_keep_copy(fetcher, &fetcher->copy);
}

/* Read the value at *from in a copy, and advance *from past it. */
static Datum
restore_value(Form_pg_attribute attribute, const char **from)
{
	varattrib_4b header;
	Datum value;
	size_t size;

	/* A header of four bytes must be aligned to be read. */
	if (attribute->attlen == -1 && !VARATT_IS_1B(*from))
		size = VARSIZE(memcpy(&header, *from, VARHDRSZ));
	else
		size = size_of(attribute, *from);
	if (attribute->attbyval)
		memcpy(&value, *from, size);
	else
		value = PointerGetDatum(memcpy(palloc(size), *from, size));
	*from += size;
	return value;
}

/* Make a tuple of the copy at an offset, and set *address to the row's. */
static HeapTuple
fetch_stored(EodFetcher *fetcher, uint64 offset, EodWord *address)
{
	Copy head;
	Copy *copy;
	const char *from;

	eod_spool_read(fetcher->stored, offset, &head, offsetof(Copy, bytes));
	copy = palloc(head.size);
	eod_spool_read(fetcher->stored, offset, copy, head.size);
	*address = copy->address;
	from = copy->bytes;
	for (int i = 0; i < fetcher->desc->natts; i++)
	{
		fetcher->nulls[i] = *from++;
		if (!fetcher->nulls[i])
			fetcher->values[i] =
				restore_value(TupleDescAttr(fetcher->desc, i), &from);
	}
	return heap_form_tuple(fetcher->desc, fetcher->values, fetcher->nulls);
}

/* Compile the expression for each shown column, over the table's columns. */
static void
prepare_expressions(EodFetcher *fetcher)
{
	const EodRelation *relation = &fetcher->relation;
	bool is_view = relation->kind == RELKIND_VIEW;
	MemoryContext old = MemoryContextSwitchTo(fetcher->job->context);
	Relation table =
		table_open(is_view ? relation->view.table : relation->oid, NoLock);
	TupleDesc desc = CreateTupleDescCopy(RelationGetDescr(table));

	table_close(table, NoLock);
	fetcher->context = CreateStandaloneExprContext();
	fetcher->context->ecxt_scantuple =
		MakeSingleTupleTableSlot(desc, &TTSOpsVirtual);
	fetcher->attnums = palloc(desc->natts * sizeof(AttrNumber));
	fetcher->expressions = palloc(fetcher->desc->natts * sizeof(ExprState *));
	for (int i = 0; i < fetcher->desc->natts; i++)
	{
		Form_pg_attribute column = relation->columns[fetcher->columns[i]];
		Expr *expression =
			is_view
				? expression_planner(
					  list_nth(relation->view.columns, fetcher->columns[i]))
				: (Expr *) makeVar(1, column->attnum, column->atttypid,
								   column->atttypmod, column->attcollation, 0);

		fetcher->expressions[i] = ExecInitExpr(expression, NULL);
	}
	MemoryContextSwitchTo(old);
}

/*
 * Find where a leaf has each column of the table.  Partitions and children have
 * them by the same names, but in any order.
 */
static void
map_columns(EodFetcher *fetcher, Oid leaf)
{
	TupleDesc desc = fetcher->context->ecxt_scantuple->tts_tupleDescriptor;

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(desc, i);

		fetcher->attnums[i] = column->attisdropped
								  ? 0
								  : get_attnum(leaf, NameStr(column->attname));
		if (fetcher->attnums[i] <= 0 && !column->attisdropped)
			elog(ERROR, "relation %u lacks a column of its parent", leaf);
	}
	fetcher->mapped = leaf;
}

/* Compute the shown columns from a tuple of the leaf that was last mapped. */
static HeapTuple
compute_tuple(EodFetcher *fetcher, TupleTableSlot *stored)
{
	TupleTableSlot *row = ExecClearTuple(fetcher->context->ecxt_scantuple);

	slot_getallattrs(stored);
	for (int i = 0; i < row->tts_tupleDescriptor->natts; i++)
	{
		int place = fetcher->attnums[i] - 1;

		row->tts_isnull[i] = place < 0 || stored->tts_isnull[place];
		row->tts_values[i] = place < 0 ? (Datum) 0 : stored->tts_values[place];
	}
	ExecStoreVirtualTuple(row);
	ResetExprContext(fetcher->context);
	for (int i = 0; i < fetcher->desc->natts; i++)
		fetcher->values[i] = ExecEvalExprSwitchContext(
			fetcher->expressions[i], fetcher->context, &fetcher->nulls[i]);
	return heap_form_tuple(fetcher->desc, fetcher->values, fetcher->nulls);
}

HeapTuple
eod_fetch_at(EodFetcher *fetcher, Oid table, ItemPointerData ctid)
{
	Relation rel = table_open(table, NoLock);
	TupleTableSlot *slot = table_slot_create(rel, NULL);
	HeapTuple tuple;

	if (fetcher->context == NULL)
		prepare_expressions(fetcher);
	if (fetcher->mapped != table)
		map_columns(fetcher, table);
	if (!table_tuple_fetch_row_version(rel, &ctid, fetcher->snapshot, slot))
		elog(ERROR, "could not fetch a row of relation %u again", table);
	tuple = compute_tuple(fetcher, slot);

	ExecDropSingleTupleTableSlot(slot);
	table_close(rel, NoLock);
	return tuple;
}

EodFetched
eod_fetch(EodFetcher *fetcher, EodWord id)
{
	EodFetched fetched = {0};
	EodWord address = id;

	if (id & STORED)
		fetched.tuple = fetch_stored(fetcher, id & ~STORED, &address);
	if (address == EOD_NO_ADDRESS)
		return fetched;

	fetched.table = fetcher->relation.leaves[eod_leaf_of_id(address)].oid;
	fetched.ctid = eod_ctid_of_id(address);
	if (fetched.tuple == NULL)
		fetched.tuple = eod_fetch_at(fetcher, fetched.table, fetched.ctid);
	if (!fetcher->shows_addresses)
		fetched = (EodFetched){.tuple = fetched.tuple};
	return fetched;
}

Datum
eod_fetch_value(void *fetcher, EodWord id, int column)
{
	HeapTuple tuple = eod_fetch(fetcher, id).tuple;
	bool null;

	Assert(tuple != NULL);
	return heap_getattr(tuple, eod_fetcher_attnum(fetcher, column),
						eod_fetcher_desc(fetcher), &null);
}

bool
eod_id_is_address(EodWord id)
{
	return !(id & STORED);
}
