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
	EodJob *job; /* a part, which holds all that follows */
	int width;
	int nkeys;
	int64 *inversions; /* NULL unless they are counted */
	EodRadix *radix;
	EodWord *rows; /* those not yet in a run */
	size_t count;
	size_t capacity;
	size_t max_count;
	EodSpool *runs;	  /* NULL until the rows outgrow the memory */
	uint64 run_rows;  /* the length of each run but the last */
	EodWord *last;	  /* the last row of the last run */
	bool overlapping; /* some run starts below the end of the one before */
} EodSorter;

/* Rows have "width" words, and are sorted on the first "nkeys" of them. */
extern EodSorter *eod_sorter_begin(EodJob *job, int width, int nkeys,
								   size_t memory);

/*
 * A sorter on all words, which adds to *inversions the pairs of rows that
 * change places.  The sum is complete when its stream has been read to the end.
 */
extern EodSorter *eod_sorter_begin_counting(EodJob *job, int width,
											size_t memory, int64 *inversions);

extern void eod_sorter_end(EodSorter *sorter);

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
 * Finish by one of these two: a stream to read once, or a spool to read often.
 * Either lasts until the sorter ends.
 */
extern EodStream *eod_sorter_stream(EodSorter *sorter);
extern EodSpool *eod_sorter_spool(EodSorter *sorter);

#endif
