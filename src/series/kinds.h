/*
 * kinds.h
 *		Find the strays, resets, shifts and unsure rows of a series.
 */
#ifndef EOD_KINDS_H
#define EOD_KINDS_H

#include "order/marks.h"
#include "series/judge.h"

/*
 * Raise 22023 unless a Y of so many columns, the first of this type, has steps.
 */
extern void eod_require_steps(Oid function, int ncolumns, Oid type);

/*
 * Y must have steps, and the breaks are those of an op that forbids swaps.  A
 * mark's "what" is an EodKind, and "before" is the last good row before it in
 * its group.  A stretch of strays is one mark, and has a good row on either
 * side.
 */
extern EodMarks eod_find_kinds(const EodSeries *series, const EodMarks *breaks);

#endif
