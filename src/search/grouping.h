/*
 * grouping.h
 *		Search a sample for a column that partition_by lacks.
 */
#ifndef EOD_GROUPING_H
#define EOD_GROUPING_H

#include "search/profile.h"

/*
 * What to search for.  The sample's rows must be in an order that does not
 * depend on memory or workers, for the result not to.  A NULL in an eligible
 * column forms a group if the column has null_is_value, and otherwise leaves
 * its row out.
 */
typedef struct EodGroupSearch
{
	EodWideRows sample;
	int ncompared;	 /* the trends use only so many of its first columns */
	EodSet eligible; /* the relation's columns to try as one more group */
	EodOp op;
	const EodTrend *trends; /* any one will do; their counts are 0 */
	int ntrends;

	/*
	 * If "directed", there is one trend, and it must hold as it is.  Otherwise
	 * a trend may go either way, but must have at least "min_strength".
	 */
	bool directed;
	float8 min_strength;
} EodGroupSearch;

/* Return how many rows of "width" words a sample for this search may have. */
extern int eod_grouping_sample_size(int width);

/* Take such a sample, spread evenly over some rows.  It may be in a file. */
extern EodRows eod_grouping_sample(EodJob *job, const EodRows *rows);

/*
 * Return the column of the relation that does best as one more group on the
 * sample, or -1 if none does better than random groups.  The caller must count
 * on all rows what it tells anyone.
 */
extern int eod_likeliest_group(EodJob *job, const EodGroupSearch *search);

#endif
