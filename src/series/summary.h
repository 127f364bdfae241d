/*
 * summary.h
 *		The counts and the few examples from which a report is made.
 *
 * A summary has a fixed size, however many breaks there are.  It names rows by
 * their positions, so it is of use only while the sorted rows last.  The words
 * are left to report/.
 */
#ifndef EOD_SUMMARY_H
#define EOD_SUMMARY_H

#include "order/chain.h"
#include "order/groups.h"
#include "series/breaks.h"
#include "series/kinds.h"

/* How many groups, breaks or rows a report shows of each sort. */
#define EOD_EXAMPLES 3

/* A break that a report shows as an example. */
typedef struct EodBreak
{
	EodMark mark;
	double size;  /* of its step; 0 if there are no steps */
	EodKind kind; /* that explains it, if any */
} EodBreak;

typedef struct EodSummary
{
	EodBreakFinder finder;
	EodMarks break_marks;
	EodMarks faults; /* the outliers, or under a rule the breaks */

	int64 groups;
	int64 failing_groups; /* those that have a break */
	int nworst;
	EodGroup worst[EOD_EXAMPLES]; /* by faults, and then by rows */

	int64 breaks;
	int64 swaps; /* breaks of each violation */
	int64 splits;
	int64 merges;
	int nlargest;
	EodBreak largest[EOD_EXAMPLES]; /* swaps first, and then by size */
	bool is_noise; /* the groups that fall do so nearly as often as they rise */

	/* The rest is all zeros unless eod_summarize_kinds() judged the falls. */
	EodMarks kinds;			  /* from eod_find_kinds() */
	int64 rows_of[EOD_KINDS]; /* how many rows have each kind */
	int64 stretches;		  /* of strays */
	int64 good_outliers;	  /* outliers that the judge calls good */
	Numeric increase;		  /* of all groups together */
} EodSummary;

/*
 * Count the groups and the breaks of some sorted rows, and pick the examples.
 * "breaks" are those that "finder" found, and "faults" are as in EodSummary.
 */
extern EodSummary eod_summarize(const EodRows *rows,
								const EodBreakFinder *finder,
								const EodMarks *breaks, const EodMarks *faults);

/*
 * Judge the falls, and add their kinds to a summary.  This does nothing unless
 * there are falls, Y has steps, and the falls are not noise.
 */
extern void eod_summarize_kinds(const EodSeries *series, EodSummary *summary);

/* Were the falls judged, so that the summary has kinds to report? */
static inline bool
eod_has_kinds(const EodSummary *summary)
{
	return summary->kinds.count > 0;
}

#endif
