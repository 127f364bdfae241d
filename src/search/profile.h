/*
 * profile.h
 *		Find the dependencies that hold but for a few outliers.
 */
#ifndef EOD_PROFILE_H
#define EOD_PROFILE_H

#include "search/wide_rows.h"

/* A left side and a right column, with the outliers of both directions. */
typedef struct EodTrend
{
	int first; /* the left side is so many wide columns from this one on */
	int length;
	int rhs;
	int64 rows;
	int64 outliers;
	int64 opposite;
	int64 comparable;
} EodTrend;

static inline bool
eod_trend_descends(const EodTrend *trend)
{
	return trend->opposite < trend->outliers;
}

static inline int64
eod_trend_outliers(const EodTrend *trend)
{
	return Min(trend->outliers, trend->opposite);
}

/* The rows that speak for the better direction. */
static inline int64
eod_trend_evidence(const EodTrend *trend)
{
	return Max(trend->outliers, trend->opposite) - eod_trend_outliers(trend);
}

/* The evidence must not be 0. */
static inline float8
eod_trend_strength(const EodTrend *trend)
{
	return (float8) eod_trend_evidence(trend) /
		   (float8) Max(trend->outliers, trend->opposite);
}

/*
 * Count the outliers of each trend, whose counts start at 0.  Those that have
 * evidence and are strong enough are moved to the front, most evidence first,
 * and their number is returned.
 */
extern int eod_profile_in(EodJob *job, const EodWideRows *wide, EodOp op,
						  float8 min_strength, EodTrend *trends, int count);

extern void eod_count_trend(EodJob *parent, const EodWideRows *wide, EodOp op,
							EodTrend *trend);
extern void eod_add_counts(EodTrend *trend, const EodRows *rows);
extern int64 eod_count_comparable(const EodRows *rows);

#endif
