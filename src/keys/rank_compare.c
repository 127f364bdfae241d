/*
 * rank_compare.c
 *		Rank values with tuplesort and their type's sort support.
 *
 * Values are sorted together with their places.  The resulting pairs of place
 * and rank are then sorted back into the order of the places.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "utils/memutils.h"
#include "utils/sortsupport.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "compat.h"
#include "keys/ranks.h"
#include "order/sorter.h"

/* The least that tuplesort works with, in kB. */
#define MIN_SORT_MEMORY 64

/* Reads a spool from its start, through a buffer. */
typedef struct Input
{
	EodSpool *spool;
	uint64 offset; /* of what is not yet in the buffer */
	char *buffer;
	size_t at;
	size_t end;
} Input;

static void
read_bytes(Input *input, void *data, size_t size)
{
	char *to = data;

	while (size > 0)
	{
		size_t part;

		if (input->at == input->end)
		{
			input->at = 0;
			input->end = Min(EOD_BLOCK_BYTES,
							 eod_spool_size(input->spool) - input->offset);
			eod_spool_read(input->spool, input->offset, input->buffer,
						   input->end);
			input->offset += input->end;
		}
		part = Min(size, input->end - input->at);
		memcpy(to, input->buffer + input->at, part);
		input->at += part;
		to += part;
		size -= part;
	}
}

static Datum
read_value(Input *input, const TypeCacheEntry *type)
{
	size_t header = type->typlen == -1 ? VARHDRSZ : 0;
	uint32 length;
	Datum value;
	char *data;

	read_bytes(input, &length, sizeof(length));
	if (type->typbyval)
	{
		read_bytes(input, &value, sizeof(value));
		return value;
	}
	data = palloc(header + length);
	if (header > 0)
		SET_VARSIZE(data, header + length);
	read_bytes(input, data + header, length);
	return PointerGetDatum(data);
}

static void
put_values(EodJob *job, Tuplesortstate *sort, TupleDesc desc, EodSpool *values,
		   uint64 count, const TypeCacheEntry *type)
{
	TupleTableSlot *slot = MakeSingleTupleTableSlot(desc, &TTSOpsVirtual);
	Input input = {.spool = values, .buffer = palloc(EOD_BLOCK_BYTES)};

	for (uint64 place = 0; place < count; place++)
	{
		ExecClearTuple(slot);
		slot->tts_values[0] = read_value(&input, type);
		slot->tts_values[1] = UInt64GetDatum(place);
		slot->tts_isnull[0] = slot->tts_isnull[1] = false;
		tuplesort_puttupleslot(sort, ExecStoreVirtualTuple(slot));
		if (!type->typbyval)
			pfree(DatumGetPointer(slot->tts_values[0]));
		CHECK_FOR_INTERRUPTS();
		eod_job_tick_at(job, place);
	}
}

static void
take_ranks(Tuplesortstate *sort, TupleDesc desc, SortSupport order,
		   EodSorter *pairs)
{
	TupleTableSlot *slots[2] = {
		MakeSingleTupleTableSlot(desc, &TTSOpsMinimalTuple),
		MakeSingleTupleTableSlot(desc, &TTSOpsMinimalTuple)};
	MemoryContext scratch = AllocSetContextCreate(
		CurrentMemoryContext, "eod comparison", ALLOCSET_SMALL_SIZES);
	EodWord rank = 0;
	uint64 taken = 0;

	for (int i = 0; tuplesort_gettupleslot(sort, true, true, slots[i], NULL);
		 i = 1 - i)
	{
		MemoryContext old = MemoryContextSwitchTo(scratch);
		EodWord *pair;

		slot_getallattrs(slots[i]);
		if (rank == 0 ||
			ApplySortComparator(slots[1 - i]->tts_values[0], false,
								slots[i]->tts_values[0], false, order) != 0)
			rank++;
		MemoryContextSwitchTo(old);
		MemoryContextReset(scratch);

		pair = eod_sorter_add(pairs);
		pair[0] = DatumGetUInt64(slots[i]->tts_values[1]);
		pair[1] = rank;
		CHECK_FOR_INTERRUPTS();
		eod_job_advance_at(pairs->job, EOD_RANKING, taken++);
	}
}

EodSpool *
eod_rank_by_comparison(EodJob *job, EodSpool *values, uint64 count,
					   const EodKey *key, size_t memory)
{
	Oid collation = key->collation;
	EodJob *part = eod_job_begin_scratch(job);
	TypeCacheEntry *entry = lookup_type_cache(key->type, TYPECACHE_LT_OPR);
	Oid less = entry->lt_opr;
	SortSupportData order = {.ssup_cxt = part->context,
							 .ssup_collation = collation};
	TupleDesc desc = CreateTemplateTupleDesc(2);
	AttrNumber first = 1;
	bool nulls_first = false;
	EodSorter *pairs = eod_sorter_begin(part, 2, memory / 4);
	EodSpool *ranks = eod_spool_begin(job, memory / 4);
	Tuplesortstate *sort;
	EodCursor cursor = {0};
	const EodWord *pair;

	TupleDescInitEntry(desc, 1, NULL, key->type, -1, 0);
	TupleDescInitEntry(desc, 2, NULL, INT8OID, -1, 0);
	PrepareSortSupportFromOrderingOp(less, &order);
	sort = tuplesort_begin_heap(
		desc, 1, &first, &less, &collation, &nulls_first,
		(int) Max(memory / 2 / 1024, MIN_SORT_MEMORY), NULL, TUPLESORT_NONE);
	put_values(part, sort, desc, values, count, entry);
	tuplesort_performsort(sort);
	take_ranks(sort, desc, &order, pairs);
	tuplesort_end(sort);

	cursor.stream = eod_sorter_stream(pairs);
	while ((pair = eod_cursor_next(&cursor)) != NULL)
		eod_spool_append(ranks, &pair[1], sizeof(EodWord));

	eod_job_end_scratch(part);
	return ranks;
}
