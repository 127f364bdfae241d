/*
 * kinds.h
 *		Find the rows of a series that have a kind, and the breaks among those.
 *
 * This is the way into the judge for all SQL functions.  kind_table.h says what
 * each kind means.
 */
#ifndef EOD_KINDS_H
#define EOD_KINDS_H

#include "order/marks.h"
#include "series/judge.h"

/*
 * Raise 22023, in the name of an SQL function, unless Y can be judged.  Y has
 * "ncolumns" columns, the first of this type, and must be one column with
 * steps.
 */
extern void eod_require_steps(Oid function, int ncolumns, Oid type);

/*
 * Mark the rows that have a kind.  Y must have steps, and "breaks" must be
 * those that eod_find_breaks() gave for the finder.  That has the rule
 * "counter" or "total", or for a judgement without a rule any op that forbids
 * swaps.
 *
 * A mark's "what" is an EodKind, and its "before" is the last good row before
 * it in its group, or -1.  Successive bad rows of one kind share a mark, and
 * each good row has its own.  A stretch of strays has a good row on either
 * side.
 */
extern EodMarks eod_find_kinds(const EodSeries *series,
							   const EodBreakFinder *finder,
							   const EodMarks *breaks);

/*
 * Mark the breaks of a series under any op or rule.  If that goes by kinds, set
 * *kinds to those.  Each break is then a row of a kind that the rule forbids,
 * and its "before" is as for that kind.
 */
extern EodMarks eod_find_all_breaks(const EodSeries *series,
									const EodBreakFinder *finder,
									EodMarks *kinds);

#endif
