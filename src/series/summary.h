/*
 * summary.h
 *		Where a dependency breaks, and what the breaks look like.
 *
 * A break is a row that forms a violation with the row before it.  Either a few
 * stray rows are to blame, or the series has shifted, as when a meter is reset:
 * the rows on both sides are then good, and merely do not fit together.
 */
#ifndef EOD_SUMMARY_H
#define EOD_SUMMARY_H

#include "order/groups.h"
#include "series/scale.h"

#define EOD_EXAMPLES 3

typedef struct EodBreak
{
	int64 position; /* of its row among the sorted rows */
	EodViolation violation;
	bool shift;
	double size; /* of its step; 0 if there are no steps */
} EodBreak;

typedef struct EodSummary
{
	EodScale scale; /* of Y */
	EodOutliers outliers;

	int64 groups;
	int64 failing_groups;
	int nworst;
	EodGroup worst[EOD_EXAMPLES]; /* by outliers, and then by rows */

	int64 breaks;
	bool disordered; /* there are too many to speak of strays or shifts */
	int64 swaps;	 /* breaks of each kind */
	int64 splits;
	int64 merges;
	int64 shifts; /* among the swaps */
	int nlargest;
	EodBreak largest[EOD_EXAMPLES];

	int64 shifted; /* outliers that are next to a shift */
	int nstrays;
	int64 strays[EOD_EXAMPLES]; /* the positions of the first of the others */
} EodSummary;

extern EodSummary eod_summarize(const EodSeries *series);

#endif
