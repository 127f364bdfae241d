/*
 * chain.h
 *		Find the most rows on which a dependency holds; the rest are outliers.
 *
 * The work takes the spare memory of the rows' job, and the answer does not
 * depend on how much that is.
 */
#ifndef EOD_CHAIN_H
#define EOD_CHAIN_H

#include "order/marks.h"

/* Count the fewest rows that must go for the dependency to hold. */
extern int64 eod_count_outliers(const EodRows *rows);

/*
 * Count the outliers that there would be with Y in the opposite direction.
 * Once the count is known to be above "limit", this may stop early and return
 * any number above the limit.
 */
extern int64 eod_count_opposite(const EodRows *rows, int64 limit);

/*
 * Mark one smallest set of outliers.  There can be several.  In each group we
 * choose so that the last row that stays has the lowest Y possible, and then so
 * that the first has the highest.  So if either a wild value or its ordinary
 * neighbour could go, the wild one does.
 */
extern EodMarks eod_find_outliers(const EodRows *rows);

/* Return the error of an approximate dependency: the share of outliers. */
static inline float8
eod_error(int64 outliers, int64 rows)
{
	return rows > 0 ? (float8) outliers / (float8) rows : 0;
}

#endif
