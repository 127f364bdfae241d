/*
 * pair_counts.h
 *		Count the swaps, splits and merges among sorted rows.
 */
#ifndef EOD_PAIR_COUNTS_H
#define EOD_PAIR_COUNTS_H

#include "order/rows.h"

typedef struct EodPairCounts
{
	int64 swaps;
	int64 splits;
	int64 merges;
} EodPairCounts;

/*
 * Count all pairs of rows within a group that are swaps, splits or merges,
 * whether or not the op forbids them.  This takes the time of a sort.
 */
extern EodPairCounts eod_count_pairs(const EodRows *rows);

#endif
