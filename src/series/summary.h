/*
 * summary.h
 *		The counts and the few examples from which a report is made.
 */
#ifndef EOD_SUMMARY_H
#define EOD_SUMMARY_H

#include "order/chain.h"
#include "order/groups.h"
#include "series/breaks.h"
#include "series/kinds.h"

#define EOD_EXAMPLES 3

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
	int64 failing_groups;
	int nworst;
	EodGroup worst[EOD_EXAMPLES]; /* by faults, and then by rows */

	int64 breaks;
	int64 swaps; /* breaks of each violation */
	int64 splits;
	int64 merges;
	int nlargest;
	EodBreak largest[EOD_EXAMPLES]; /* swaps first, and then by size */
	bool is_noise; /* the groups that fall do so nearly as often as they rise */

	/* The rest is all zeros unless the falls were judged. */
	EodMarks kinds;
	int64 rows_of[EOD_KINDS];
	int64 stretches;	 /* of strays */
	int64 good_outliers; /* those that are neither strays nor unsure */
	Numeric increase;	 /* of all groups together */
} EodSummary;

extern EodSummary eod_summarize(const EodRows *rows,
								const EodBreakFinder *finder,
								const EodMarks *breaks, const EodMarks *faults);

/* Fill in the rest, if there are falls, Y has steps, and they are not noise. */
extern void eod_summarize_kinds(const EodSeries *series, EodSummary *summary);

static inline bool
eod_has_kinds(const EodSummary *summary)
{
	return summary->kinds.count > 0;
}

#endif
