/*
 * runs.h
 *		Cut each group into runs, by the kinds of its rows or at its breaks.
 *
 * The runs are not stored.  A visitor gets each in turn, with its counts and
 * its totals.
 */
#ifndef EOD_RUNS_H
#define EOD_RUNS_H

#include "series/breaks.h"
#include "series/kinds.h"

/* One run, as eod_runs() returns it. */
typedef struct EodRun
{
	/*
	 * The EodKind or the EodViolation of its first row, or 0 for the first run
	 * of a group.
	 */
	int starts_with;
	EodWord ids[2]; /* the row ids of its first and last row, good or not */
	int64 good_rows;
	int64 bad_rows;

	/* These are in the unit that users see, or NULL if Y has no steps. */
	Numeric rise;	  /* from its first good row to its last */
	Numeric increase; /* the rise, plus the increase of its first row */
} EodRun;

/* A visitor is called in a memory context that is reset after each run. */
typedef void (*EodRunVisitor)(void *arg, const EodRun *run);

/*
 * Call a visitor for each run, in order.  With "are_kinds" the marks are from
 * eod_find_kinds(), and kind_table.h says which start a run.  Otherwise they
 * are the finder's breaks, and each does.
 */
extern void eod_visit_runs(const EodSeries *series, const EodMarks *marks,
						   const EodBreakFinder *finder, bool are_kinds,
						   EodRunVisitor visitor, void *arg);

#endif
