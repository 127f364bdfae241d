/*
 * costs.h
 *		The prices that judge.c adds up.
 *
 * Before any call, the rows that it names must have been measured, and the
 * typical step set.  The costs of a rise, a fall and a stray are for that one
 * event.  The other three are for a whole explanation, from the group's first
 * row on, and are NEVER if that is not valid.
 */
#ifndef EOD_COSTS_H
#define EOD_COSTS_H

#include "series/judge_state.h"

/* The cost of an explanation that is not valid. */
#define NEVER PG_INT64_MAX

/* Is a rise of this size, from one row to the next, far above the typical? */
extern bool eod_is_steep(double size, double typical);

/*
 * May the rise to a counter's row be a leap?  This needs no typical step, and
 * so can be asked before the row is weighed.
 */
extern bool eod_may_leap(const EodJudge *judge, int64 row);

/* Explain a rise of this size, which may be 0, between two good rows. */
extern Link eod_rise(const EodJudge *judge, int64 good, int64 row, double size);

/* Explain why a row is good, though it is below the good row before it. */
extern Link eod_fall(const EodJudge *judge, int64 good, int64 row);

/*
 * Return the cost of making a row the latest stray of a stretch, and note its
 * movement in the stretch.  "size" is its distance from the row before it, and
 * "rise" is what that step would cost if both rows were good.
 */
extern int64 eod_stray_cost(const EodJudge *judge, Stretch *stretch, int64 row,
							double size, int64 rise);

/* Give the explanation that ends a stretch with "row" as a good row. */
extern Link eod_close_stretch(const EodJudge *judge, const Stretch *stretch,
							  int64 row);

/* Return the cost of calling a row good, and all rows before it unsure. */
extern int64 eod_unsure_head_cost(const EodJudge *judge, int64 row);

/*
 * Return the cost of the explanation that calls the rows of a stretch unsure,
 * because the stretch is still open at the group's last row, "last".
 */
extern int64 eod_unsure_tail_cost(const Stretch *stretch, int64 last);

#endif
