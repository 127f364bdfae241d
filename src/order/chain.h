/*
 * chain.h
 *		The most rows on which a dependency holds; the rest are the outliers.
 *
 * The work takes the spare memory of the rows' job, and the answer does not
 * depend on how much that is.
 */
#ifndef EOD_CHAIN_H
#define EOD_CHAIN_H

#include "order/marks.h"

extern int64 eod_count_outliers(const EodRows *rows);

/*
 * The same with Y in the opposite direction.  Once the count is known to be
 * above "limit", it may stop and return anything above that.
 */
extern int64 eod_count_opposite(const EodRows *rows, int64 limit);

/*
 * One smallest set of outliers: that whose kept rows end lowest in each group,
 * and then start highest.  So of a wild value and its neighbour, the wild one
 * goes.
 */
extern EodMarks eod_find_outliers(const EodRows *rows);

/* The error of an approximate dependency. */
static inline float8
eod_error(int64 outliers, int64 rows)
{
	return rows > 0 ? (float8) outliers / (float8) rows : 0;
}

#endif
