/*
 * profile.h
 *		Find the dependencies that hold but for a few outliers.
 */
#ifndef EOD_PROFILE_H
#define EOD_PROFILE_H

#include "search/wide_rows.h"

/*
 * A trend is a dependency whose direction is left open: a left side and one
 * right column, with the outliers of both directions.  Columns are given by
 * their places among the wide columns.
 */
typedef struct EodTrend
{
	int first; /* the left side is "length" columns from this one on */
	int length;
	int rhs;
	int64 rows;		/* those that have all the compared values */
	int64 outliers; /* with the right column as it is */
	int64 opposite; /* with it reversed; under '=', the rows that agree */
} EodTrend;

/* Does the trend do better with its right column reversed? */
static inline bool
eod_trend_descends(const EodTrend *trend)
{
	return trend->opposite < trend->outliers;
}

/* Return the outliers of the better direction. */
static inline int64
eod_trend_fewer_outliers(const EodTrend *trend)
{
	return Min(trend->outliers, trend->opposite);
}

/* Return the number of rows that speak for the better direction. */
static inline int64
eod_trend_evidence(const EodTrend *trend)
{
	return Max(trend->outliers, trend->opposite) -
		   eod_trend_fewer_outliers(trend);
}

/*
 * Return the share of the worse direction's outliers that the better one is rid
 * of, from 0 to 1.  The evidence must not be 0.
 */
static inline float8
eod_trend_strength(const EodTrend *trend)
{
	return (float8) eod_trend_evidence(trend) /
		   (float8) Max(trend->outliers, trend->opposite);
}

/*
 * Find the strong trends among "count" whose counts are 0.  Those that have
 * evidence and at least "min_strength" are moved to the front, most evidence
 * first, and their number is returned.  The rest of the array is then of no
 * use.
 */
extern int eod_profile_in(EodJob *job, const EodWideRows *wide, EodOp op,
						  float8 min_strength, EodTrend *trends, int count);

/* Make a trend's sorted rows out of wide rows, and add their counts to it. */
extern void eod_count_trend(EodJob *parent, const EodWideRows *wide, EodOp op,
							EodTrend *trend);

/* Count the sorted rows that have the group and X of the row before them. */
extern int64 eod_count_repeated_x(const EodRows *rows);

#endif
