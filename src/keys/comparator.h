/*
 * comparator.h
 *		Compare values as ORDER BY does, and sort those that no guess could
 *		place.
 */
#ifndef EOD_COMPARATOR_H
#define EOD_COMPARATOR_H

#include "utils/memutils.h"
#include "utils/sortsupport.h"

#include "keys/value_spool.h"

typedef struct EodComparator
{
	SortSupportData support;
	MemoryContext scratch; /* for what a comparison leaks */
} EodComparator;

/* Ascending, whatever the key's direction.  It lasts as long as the job. */
extern EodComparator *eod_comparator(EodJob *job, const EodKey *key);

static inline int
eod_compare(EodComparator *comparator, Datum a, Datum b)
{
	MemoryContext old = MemoryContextSwitchTo(comparator->scratch);
	int order = ApplySortComparator(a, false, b, false, &comparator->support);

	MemoryContextSwitchTo(old);
	if (unlikely(!comparator->scratch->isReset))
		MemoryContextReset(comparator->scratch);
	CHECK_FOR_INTERRUPTS();
	return order;
}

/* A sort of values and their places by the comparator alone. */
typedef struct EodExactSort EodExactSort;

extern EodExactSort *eod_exact_sort_begin(EodJob *job, const EodKey *key,
										  size_t memory);
extern void eod_exact_sort_put(EodExactSort *sort, Datum value, uint64 index);

/*
 * The first call sorts.  A value lasts until the next call; it has no offset.
 */
extern bool eod_exact_sort_next(EodExactSort *sort, EodIndexedValue *next);
extern void eod_exact_sort_end(EodExactSort *sort);

#endif
