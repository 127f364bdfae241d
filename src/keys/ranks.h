/*
 * ranks.h
 *		Sort a spool of values, and give each its rank.
 *
 * The spool holds each value as a uint32 length and then its bytes.  The result
 * is a spool of one word for each value, in the same order.  Ranks start at 1,
 * and equal values share one.
 */
#ifndef EOD_RANKS_H
#define EOD_RANKS_H

#include "keys/sort_key.h"

/* NULL unless the values have images, and fit with "memory" to sort them. */
extern EodSpool *eod_rank_by_radix(EodJob *job, EodSpool *values, uint64 count,
								   const EodKey *key, size_t memory);

/* For values of any type, however many. */
extern EodSpool *eod_rank_by_comparison(EodJob *job, EodSpool *values,
										uint64 count, const EodKey *key,
										size_t memory);

#endif
