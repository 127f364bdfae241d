/*
 * runs.h
 *		Cut each group into runs, at its resets and shifts or at its breaks.
 */
#ifndef EOD_RUNS_H
#define EOD_RUNS_H

#include "series/breaks.h"
#include "series/kinds.h"

typedef struct EodRun
{
	int starts_with; /* the "what" of its first row's mark; 0 for a group's
						first */
	EodWord ids[2];	 /* of its first and its last row, good or not */
	int64 good_rows;
	int64 bad_rows;
	Numeric rise; /* these two are in the units of steps, or NULL without any */
	Numeric increase;
} EodRun;

/* Called for each run, in order, in a context that is then reset. */
typedef void (*EodRunVisitor)(void *arg, const EodRun *run);

/* The marks are the tester's breaks, or kinds if that is NULL. */
extern void eod_visit_runs(const EodSeries *series, const EodMarks *marks,
						   const EodBreakFinder *finder, EodRunVisitor visitor,
						   void *arg);

#endif
