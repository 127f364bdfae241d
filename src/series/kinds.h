/*
 * kinds.h
 *		Find the strays, resets, shifts and unsure rows of a series.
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
 * those of an op that forbids swaps.
 *
 * A mark's "what" is an EodKind, and its "before" is the last good row before
 * it in its group, or -1.  Successive bad rows of one kind share a mark, and
 * each good row has its own.  A stretch of strays has a good row on either
 * side.
 */
extern EodMarks eod_find_kinds(const EodSeries *series, const EodMarks *breaks);

#endif
