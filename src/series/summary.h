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
	double size; /* of its step; 0 if there are no steps */
} EodBreak;

typedef struct EodSummary
{
	EodBreakFinder finder;
	EodMarks break_marks;

	/* The outliers; under a rule the breaks, or the kinds if it has those. */
	EodMarks faults;

	int64 groups;
	int64 failing_groups; /* those that have a break */
	int64 failing_rows;	  /* all rows of those groups */
	int nworst;
	EodGroup worst[EOD_EXAMPLES]; /* by faults, and then by rows */

	int64 breaks;
	int64 swaps; /* breaks of each violation */
	int64 splits;
	int64 merges;
	int nlargest;
	EodBreak largest[EOD_EXAMPLES]; /* swaps first, and then by size */
	bool is_noise; /* the groups that fall do so nearly as often as they rise */

	/* These are set under the rules "counter" and "total". */
	int64 rows_of[EOD_KINDS]; /* how many rows have each kind */
	int64 stretches;		  /* of strays */
	Numeric increase;		  /* of all groups together */

	/* These are set by eod_weigh_falls(). */
	int64 good_outliers; /* outliers that may well be good rows */
	bool may_be_counter; /* Y mostly rises, and the judge explains some fall */
	bool may_be_total;	 /* beyond that, some fall looks like a revision */
} EodSummary;

/*
 * Count the groups and the breaks of a series, and pick the examples.  "breaks"
 * are those that "finder" found, and "faults" are as in EodSummary.
 */
extern EodSummary eod_summarize(const EodSeries *series,
								const EodBreakFinder *finder,
								const EodMarks *breaks, const EodMarks *faults);

/*
 * Judge the falls under an op, to see whether its outliers could mislead, and
 * whether a rule would fit.  This does nothing unless there are falls, Y has
 * steps, and the falls are not noise.
 */
extern void eod_weigh_falls(const EodSeries *series, EodSummary *summary);

/* Is the rule "counter" or "total", so that the faults are kinds? */
static inline bool
eod_has_kinds(const EodSummary *summary)
{
	return eod_op_is_judged(summary->finder.given.op);
}

#endif
