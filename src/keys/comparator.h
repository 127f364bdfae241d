/*
 * comparator.h
 *		Compare and sort values by their type's own ordering operator.
 */
#ifndef EOD_COMPARATOR_H
#define EOD_COMPARATOR_H

#include "utils/memutils.h"
#include "utils/sortsupport.h"

#include "keys/value_spool.h"

/* The means to compare two values of one column as ORDER BY does. */
typedef struct EodComparator
{
	SortSupportData support;
	MemoryContext scratch; /* for what a comparison leaks */
} EodComparator;

/*
 * Make the comparator for a key.  It is ascending whatever the key's direction,
 * and lasts as long as the job.
 */
extern EodComparator *eod_comparator(EodJob *job, const EodKey *key);

/*
 * Compare two values, with a result like that of memcmp().  The comparison may
 * leak memory and take long, so this cleans up and checks for a cancel.
 */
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

/* A sort of values, each with its index, that trusts only the comparator. */
typedef struct EodExactSort EodExactSort;

/* Begin such a sort, which spills to files beyond "memory"; and add a value. */
extern EodExactSort *eod_exact_sort_begin(EodJob *job, const EodKey *key,
										  size_t memory);
extern void eod_exact_sort_put(EodExactSort *sort, Datum value, uint64 index);

/*
 * Get the next value in order, or return false at the end.  The first call does
 * the sorting.  A value lasts until the next call, and has no offset.
 */
extern bool eod_exact_sort_next(EodExactSort *sort, EodIndexedValue *next);
extern void eod_exact_sort_end(EodExactSort *sort);

#endif
