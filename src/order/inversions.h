/*
 * inversions.h
 *		Sort rows of words in memory, and count the pairs that change places.
 */
#ifndef EOD_INVERSIONS_H
#define EOD_INVERSIONS_H

#include "job.h"
#include "order/set.h"

/*
 * Sort rows on all their words, and return the number of inversions: the pairs
 * of rows, neighbours or not, in which the earlier row was the greater.
 * Meanwhile this may allocate half as much memory as the rows take.
 */
extern int64 eod_sort_inversions(EodJob *job, EodWord *rows, size_t count,
								 int width);

#endif
