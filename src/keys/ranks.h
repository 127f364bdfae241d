/*
 * ranks.h
 *		Sort a column's values, and give each its rank.
 */
#ifndef EOD_RANKS_H
#define EOD_RANKS_H

#include "keys/value_spool.h"

/*
 * Rank the values.  Returns a spool of the job with one word for each value,
 * its rank, in the order in which the values were added.  Ranks start at 1, and
 * equal values share one.  Up to "memory" is used meanwhile.
 */
extern EodSpool *eod_rank_values(EodJob *job, const EodValueSpool *values,
								 size_t memory);

#endif
