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
	int64 outliers[2]; /* ascending, and descending */
} EodTrend;

static inline bool
eod_trend_descends(const EodTrend *trend)
{
	return trend->outliers[1] < trend->outliers[0];
}

static inline int64
eod_trend_outliers(const EodTrend *trend)
{
	return Min(trend->outliers[0], trend->outliers[1]);
}

/* The rows that speak for the better direction. */
static inline int64
eod_trend_evidence(const EodTrend *trend)
{
	return Max(trend->outliers[0], trend->outliers[1]) -
		   eod_trend_outliers(trend);
}

/* The evidence must not be 0. */
static inline float8
eod_trend_strength(const EodTrend *trend)
{
	return (float8) eod_trend_evidence(trend) /
		   (float8) Max(trend->outliers[0], trend->outliers[1]);
}

/*
 * Count the outliers of each trend, whose counts start at 0.  Those that have
 * evidence and are strong enough are moved to the front, most evidence first,
 * and their number is returned.
 */
extern int eod_profile_in(EodJob *job, const EodWideRows *wide, EodOp op,
						  float8 min_strength, EodTrend *trends, int count);

/*
 * Which of some wide columns, as one more group, gives the trends most evidence
 * on a sample?  Returns its place, or -1 if none gives more than chance would.
 */
extern int eod_likeliest_group(EodJob *job, const EodWideRows *wide,
							   const EodWord *eligible, EodOp op,
							   float8 min_strength, const EodTrend *trends,
							   int count);

#endif
