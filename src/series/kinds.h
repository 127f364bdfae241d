/*
 * kinds.h
 *		Find the strays, resets, shifts and unsure rows of a series.
 */
#ifndef EOD_KINDS_H
#define EOD_KINDS_H

#include "order/marks.h"
#include "series/judge.h"

extern const char *eod_kind_name(EodKind kind);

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

/* What a good row adds, given its position and that of the good row before. */
static inline EodNumber
eod_increase_of(EodKind kind, EodNumber from, EodNumber to)
{
	return kind == EOD_RESET ? to : eod_subtract(to, from);
}

#endif
