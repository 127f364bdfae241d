/*
 * examples.h
 *		The sections of a report that show rows: tables of faults, and a plot.
 */
#ifndef EOD_EXAMPLES_H
#define EOD_EXAMPLES_H

#include "report/typeset.h"
#include "scan/verdict.h"
#include "series/summary.h"

/*
 * Print those of the sections Groups, Breaks, Strays, Outliers and Plot that
 * have something to show.  The verdict's breaks must have been marked, and its
 * scan must show the readable columns and cover the worst group.
 */
extern void eod_print_examples(EodPage *page, const EodDependency *dependency,
							   const EodVerdict *verdict,
							   const EodSummary *summary);

#endif
