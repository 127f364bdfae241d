/*
 * costs.h
 *		The prices that judge.c adds up.
 *
 * The rows must have been measured, and the typical step set.  Rises, falls and
 * strays have a cost of their own; the other costs are of a whole explanation.
 */
#ifndef EOD_COSTS_H
#define EOD_COSTS_H

#include "series/judge_state.h"

/* The cost of an explanation that is not valid. */
#define NEVER PG_INT64_MAX

/* At most this many rows at either end are too few to show a new level. */
#define END_ROWS 2

extern bool eod_is_steep(const EodJudge *judge, double size);

extern int64 eod_rise_cost(const EodJudge *judge, double size, int64 rows);
extern int64 eod_fall_cost(const EodJudge *judge, int64 good, int64 row,
						   EodKind *kind);

/* This also records the row's movement in the stretch. */
extern int64 eod_stray_cost(const EodJudge *judge, Stretch *stretch, int64 row,
							double size, int64 rise);

extern int64 eod_closing_cost(const EodJudge *judge, const Stretch *stretch,
							  int64 row, EodKind *kind);
extern int64 eod_opening_cost(const EodJudge *judge, int64 row);
extern int64 eod_ending_cost(const Stretch *stretch, int64 last);

#endif
