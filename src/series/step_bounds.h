/*
 * step_bounds.h
 *		Does a step keep to the bounds of a rule?
 *
 * eod_step_bounds() turns the literals of a rule into exact lengths for the
 * types of its columns.  The other functions then need only numbers (see
 * step_column.h), and no rows.  So the search for breaks and a constraint's
 * check both use them, and cannot disagree.
 *
 * The functions here may allocate in the current context.
 */
#ifndef EOD_STEP_BOUNDS_H
#define EOD_STEP_BOUNDS_H

#include "series/rule.h"
#include "series/step_column.h"

/* One bound of a rule, made ready for the type of Y. */
typedef struct EodLimit
{
	int sides;		  /* where a step may be: EOD_BELOW_BOUND and so on */
	EodNumber length; /* the bound, with months of 30 days */

	/*
	 * The bound as an interval, if its true length depends on the date from
	 * which it is counted.  Otherwise this is NULL.
	 */
	const Interval *calendar;
} EodLimit;

/* A whole rule, made ready for the types of its columns. */
typedef struct EodStepBounds
{
	EodOp op;
	bool replaces_op;		 /* there is a lower bound; see EodRule */
	const EodStepType *type; /* of Y */
	int sign;				 /* -1 if Y is DESC, and otherwise 1 */
	int nlimits;
	EodLimit limits[EOD_MAX_BOUNDS];
	bool is_rate;  /* the rule has PER */
	EodNumber per; /* the distance in X for which the limits are given */
	bool wraps;	   /* the rule has MODULO */
	EodNumber modulus;
	bool has_start;	 /* the rule has FROM */
	EodNumber start; /* negated under DESC, as the numbers of Y are */
} EodStepBounds;

/*
 * Make a rule ready for the types of its columns.  The rule must have passed
 * eod_check_rule(), and must outlast the result.  "x_type" is needed only for a
 * rate, and "y_type" only if there are bounds.
 */
extern EodStepBounds eod_step_bounds(const EodRule *rule,
									 const EodStepType *x_type,
									 const EodStepType *y_type, int y_sign);

/* Is this a counter's rule that leaves it to us how much it can gain? */
static inline bool
eod_infers_bound(const EodStepBounds *bounds)
{
	return bounds->op == EOD_OP_COUNTER && bounds->nlimits == 0;
}

/* Return the step or the gap between two numbers, under any MODULO. */
static pg_attribute_always_inline EodNumber
eod_measure_step(const EodStepBounds *bounds, EodNumber from, EodNumber to)
{
	EodNumber step = eod_subtract(to, from);

	return unlikely(bounds->wraps) && eod_is_finite(step)
			   ? eod_modulo(step, bounds->modulus)
			   : step;
}

/* Return the true length of a limit, for a step that starts at "from". */
extern EodNumber eod_limit_from(const EodStepBounds *bounds,
								const EodLimit *limit, EodNumber from);

/*
 * Return -1, 0 or 1 as a step that starts at "from" is below, at or above a
 * limit that follows the calendar.
 */
extern int eod_order_by_calendar(const EodStepBounds *bounds,
								 const EodLimit *limit, EodNumber from,
								 EodNumber step);

/*
 * Return the first limit that a step breaks, or NULL if it keeps to all.
 * "step" is from eod_measure_step(), and "from" is the number at which it
 * starts.
 *
 * "distance" is how far apart the two rows are in X, and only counts for a
 * rate.  We compare step * per with limit * distance, since a division would
 * round.
 */
static pg_attribute_always_inline const EodLimit *
eod_broken_limit(const EodStepBounds *bounds, EodNumber from, EodNumber step,
				 EodNumber distance)
{
	if (bounds->is_rate)
		step = eod_multiply(step, bounds->per);
	for (int i = 0; i < bounds->nlimits; i++)
	{
		const EodLimit *limit = &bounds->limits[i];
		int order =
			unlikely(limit->calendar != NULL)
				? eod_order_by_calendar(bounds, limit, from, step)
				: eod_order(step, bounds->is_rate
									  ? eod_multiply(limit->length, distance)
									  : limit->length);

		/* The orders -1, 0 and 1 give the bits for below, at and above. */
		if (!(limit->sides & (1 << (order + 1))))
			return limit;
	}
	return NULL;
}

/* Return how far apart two numbers are, which is never negative. */
static inline EodNumber
eod_distance(EodNumber a, EodNumber b)
{
	return eod_order(a, b) > 0 ? eod_subtract(a, b) : eod_subtract(b, a);
}

#endif
