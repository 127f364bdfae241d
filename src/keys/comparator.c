/*
 * comparator.c
 *		Compare and sort values by their type's own ordering operator.
 *
 * These are thin wrappers of PostgreSQL's SortSupport and tuplesort.  They are
 * the authority on the order of ranked values, but slow, so ranks.c gives the
 * sort only those values that presort.c failed to put in place.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "compat.h"
#include "keys/comparator.h"

/* The least that tuplesort works with, in kB. */
#define MIN_SORT_MEMORY 64

/* The columns of the tuples that are sorted. */
enum
{
	COLUMN_VALUE,
	COLUMN_INDEX,
	COLUMN_CONSTANT,
	NCOLUMNS
};

struct EodExactSort
{
	Tuplesortstate *state;
	TupleTableSlot *input;
	TupleTableSlot *output;
	bool sorted;
};

/* Return the "<" operator by which a key's values are ordered. */
static Oid
less_operator(const EodKey *key)
{
	return OidIsValid(key->less)
			   ? key->less
			   : lookup_type_cache(key->type, TYPECACHE_LT_OPR)->lt_opr;
}

EodComparator *
eod_comparator(EodJob *job, const EodKey *key)
{
	EodComparator *comparator = eod_job_alloc0(job, sizeof(EodComparator));

	comparator->support.ssup_cxt = job->context;
	comparator->support.ssup_collation = key->collation;
	PrepareSortSupportFromOrderingOp(less_operator(key), &comparator->support);
	comparator->scratch = AllocSetContextCreate(job->context, "eod comparison",
												ALLOCSET_SMALL_SIZES);
	return comparator;
}

/*
 * tuplesort abbreviates its first sort column, and for a string under ICU it
 * trusts the start of a collation's sort key where that differs.  Sort keys can
 * disagree with the comparator (see ranks.c).  So a value with a collation is
 * made the second sort column, after a constant.
 */
EodExactSort *
eod_exact_sort_begin(EodJob *job, const EodKey *key, size_t memory)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodExactSort *sort = palloc0(sizeof(EodExactSort));
	TupleDesc desc = CreateTemplateTupleDesc(NCOLUMNS);
	AttrNumber columns[] = {COLUMN_CONSTANT + 1, COLUMN_VALUE + 1};
	Oid operators[] = {Int4LessOperator, less_operator(key)};
	Oid collations[] = {InvalidOid, key->collation};
	bool nulls_first[] = {false, false};
	int first = OidIsValid(key->collation) ? 0 : 1;

	TupleDescInitEntry(desc, COLUMN_VALUE + 1, NULL, key->type, -1, 0);
	TupleDescInitEntry(desc, COLUMN_INDEX + 1, NULL, INT8OID, -1, 0);
	TupleDescInitEntry(desc, COLUMN_CONSTANT + 1, NULL, INT4OID, -1, 0);
	eod_finish_tuple_desc(desc);
	sort->input = MakeSingleTupleTableSlot(desc, &TTSOpsVirtual);
	sort->output = MakeSingleTupleTableSlot(desc, &TTSOpsMinimalTuple);
	sort->state = tuplesort_begin_heap(
		desc, (int) lengthof(columns) - first, columns + first,
		operators + first, collations + first, nulls_first,
		(int) Max(memory / 1024, MIN_SORT_MEMORY), NULL, TUPLESORT_NONE);
	MemoryContextSwitchTo(old);
	return sort;
}

void
eod_exact_sort_put(EodExactSort *sort, Datum value, uint64 index)
{
	TupleTableSlot *slot = ExecClearTuple(sort->input);

	Assert(!sort->sorted);
	slot->tts_values[COLUMN_VALUE] = value;
	slot->tts_values[COLUMN_INDEX] = UInt64GetDatum(index);
	slot->tts_values[COLUMN_CONSTANT] = Int32GetDatum(0);
	memset(slot->tts_isnull, 0, NCOLUMNS * sizeof(bool));
	tuplesort_puttupleslot(sort->state, ExecStoreVirtualTuple(slot));
	CHECK_FOR_INTERRUPTS();
}

bool
eod_exact_sort_next(EodExactSort *sort, EodIndexedValue *next)
{
	if (!sort->sorted)
		tuplesort_performsort(sort->state);
	sort->sorted = true;
	if (!tuplesort_gettupleslot(sort->state, true, false, sort->output, NULL))
		return false;
	slot_getallattrs(sort->output);
	*next = (EodIndexedValue){
		.value = sort->output->tts_values[COLUMN_VALUE],
		.index = DatumGetUInt64(sort->output->tts_values[COLUMN_INDEX])};
	return true;
}

void
eod_exact_sort_end(EodExactSort *sort)
{
	tuplesort_end(sort->state);
}
