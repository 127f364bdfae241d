/*
 * chain.h
 *		The most rows on which a dependency holds; the rest are the outliers.
 */
#ifndef EOD_CHAIN_H
#define EOD_CHAIN_H

#include "order/distinct_keys.h"

/* Flag the points to keep, and return the number of rows in the others. */
extern int64 eod_mark_outliers(EodPoints *points, EodOp op);

/* The error of an approximate dependency. */
static inline float8
eod_error(const EodPoints *points, int64 outliers)
{
	return points->rows > 0 ? (float8) outliers / (float8) points->rows : 0;
}

static inline bool
eod_is_outlier(const EodPoints *points, uint32 point)
{
	return !(points->flags[point] & EOD_POINT_KEPT);
}

#endif
