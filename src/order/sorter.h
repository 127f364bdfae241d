/*
 * sorter.h
 *		Sort any number of rows within a memory limit.
 */
#ifndef EOD_SORTER_H
#define EOD_SORTER_H

#include "order/radix.h"
#include "order/spool.h"

typedef struct EodSorter
{
	EodJob *job; /* a subjob, which holds all that follows */
	int width;
	int nkeys;
	int64 *inversions; /* NULL unless they are counted */
	EodRadix *radix;
	EodWord *rows;	  /* the rows that are not yet in a sorted run */
	size_t count;	  /* of those */
	size_t capacity;  /* the rows that the array has room for */
	size_t max_count; /* the most that it may grow to */
	EodSpool *runs;	  /* NULL until the rows outgrow the memory */
	uint64 run_rows;  /* the length of each run but the last */
	EodWord *last;	  /* the last row of the last run */
	bool overlapping; /* some run starts below the end of the one before */
} EodSorter;

/*
 * Begin a sort of rows that have "width" words, on the first "nkeys" of them.
 * Rows with equal keys may end up in any order.
 */
extern EodSorter *eod_sorter_begin(EodJob *job, int width, int nkeys,
								   size_t memory);

/*
 * Begin a sort on all words, which adds to *inversions the number of pairs of
 * rows that change places.  The sum is complete when the sorter's stream has
 * been read to the end.
 */
extern EodSorter *eod_sorter_begin_counting(EodJob *job, int width,
											size_t memory, int64 *inversions);

/* Free a sorter and its files, and any stream or spool that it returned. */
extern void eod_sorter_end(EodSorter *sorter);

/* The rest of eod_sorter_add(): grow the full array, or write it out. */
extern void eod_sorter_make_room(EodSorter *sorter);

/* Add a row, which the caller fills in before the next call. */
static inline EodWord *
eod_sorter_add(EodSorter *sorter)
{
	if (unlikely(sorter->count == sorter->capacity))
		eod_sorter_make_room(sorter);
	return sorter->rows + sorter->count++ * sorter->width;
}

/* Will the next row send those in memory to a file? */
static inline bool
eod_sorter_is_full(const EodSorter *sorter)
{
	return sorter->count == sorter->max_count;
}

/* Sort sorter->rows ahead of need, for a caller who wants to look at them. */
extern void eod_sorter_sort_memory(EodSorter *sorter);

/* Forget all rows but those in memory. */
extern void eod_sorter_drop_runs(EodSorter *sorter);

/*
 * Finish the sort by calling one of these two, once.  A stream can be read only
 * once, but spares writing the result of the last merge.  A spool can be read
 * often.  Either lasts until the sorter ends.
 */
extern EodStream *eod_sorter_stream(EodSorter *sorter);
extern EodSpool *eod_sorter_spool(EodSorter *sorter);

#endif
