/*
 * inversions.h
 *		Sort rows of words in memory, and count the pairs that change places.
 */
#ifndef EOD_INVERSIONS_H
#define EOD_INVERSIONS_H

#include "job.h"
#include "order/set.h"

/*
 * Sort on all words, and return the number of pairs whose first row was greater
 * than their second.  Meanwhile it may take as much memory again as half the
 * rows.
 */
extern int64 eod_sort_inversions(EodJob *job, EodWord *rows, size_t count,
								 int width);

#endif
