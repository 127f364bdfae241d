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

extern EodPairCounts eod_count_pairs(const EodRows *rows);

#endif
