/*
 * grouping.h
 *		Search a sample for a column that partition_by lacks.
 */
#ifndef EOD_GROUPING_H
#define EOD_GROUPING_H

#include "search/profile.h"

/* The most rows that a sample for this search should have. */
#define EOD_GROUPING_SAMPLE_ROWS 4096

/*
 * What to search for.  The report has a dependency that is known to fail, while
 * eod_profile() would be content with any of many trends (profile.h).
 * The sets here are of the relation's columns.
 */
typedef struct EodGroupSearch
{
	EodWideRows sample;
	int ncompared;	 /* the trends use only so many of its first columns */
	EodSet eligible; /* the columns to try as one more group */
	EodOp op;
	const EodTrend *trends; /* with counts of 0 */
	int ntrends;
	float8 min_strength; /* a weaker trend does not speak for a column */

	/*
	 * The rest is only for a dependency that is known to fail, which is then
	 * the one trend.  Its direction is given, and NULL forms a group as any
	 * value does, so that every column is judged on the same rows.  The sample
	 * must be sorted by group and X, and have the op.
	 */
	bool known_to_fail;
	int64 population; /* the rows of which the counted ones are a sample */
	EodSet numbers;	  /* the columns whose keys are in their values' order */
	EodSet favoured;  /* the columns that the user may have meant as groups */
} EodGroupSearch;

/*
 * Return the column of the relation that does best as one more group on the
 * sample, or -1 if none does better than chance.  The caller must try it on all
 * rows before it tells anyone.
 */
extern int eod_likeliest_group(EodJob *job, const EodGroupSearch *search);

/*
 * Does a trend do better with one more column in partition_by than chance would
 * make it?  "after" has its counts with that column, and "before" those
 * without, on the same rows.
 *
 * For the best of many trends, the test is only of the evidence in "after".  A
 * dependency that is known to fail must also lose most of its outliers, at the
 * price of few new groups; "comparable" must then be filled in for both.
 */
extern bool eod_grouping_beats_chance(const EodGroupSearch *search,
									  EodTrend before, EodTrend after);

#endif
