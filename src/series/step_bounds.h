/*
 * step_bounds.h
 *		The one test of a row against what came before it.
 *
 * A rule is made ready for the types of its columns, and then judges positions
 * (see step_column.h).  Sorted rows and a constraint's stored rows both come
 *here. All of this may allocate in the current context.
 */
#ifndef EOD_STEP_BOUNDS_H
#define EOD_STEP_BOUNDS_H

#include "series/rule.h"
#include "series/step_column.h"

typedef struct EodLimit
{
	int sides;
	EodNumber length;		  /* as a difference of positions */
	const Interval *calendar; /* NULL unless that depends on where it starts */
} EodLimit;

typedef struct EodStepBounds
{
	EodOp op;
	bool replaces_op;		 /* a lower bound does, where X differs */
	const EodStepType *type; /* of Y */
	int sign;
	int nlimits;
	EodLimit limits[EOD_MAX_BOUNDS];
	bool is_rate;
	EodNumber per;
	bool wraps;
	EodNumber modulus;
} EodStepBounds;

/* The rule has passed eod_check_rule(), and must outlast the test. */
extern EodStepBounds eod_step_bounds(const EodRule *rule,
									 const EodStepType *x_type,
									 const EodStepType *y_type, int y_sign);

/* The step or the gap, as the rule measures it. */
static pg_attribute_always_inline EodNumber
eod_measure_step(const EodStepBounds *bounds, EodNumber from, EodNumber to)
{
	EodNumber step = eod_subtract(to, from);

	return unlikely(bounds->wraps) && eod_is_finite(step)
			   ? eod_modulo(step, bounds->modulus)
			   : step;
}

/* A limit's length from a position on, and the order of a step to that. */
extern EodNumber eod_limit_from(const EodStepBounds *bounds,
								const EodLimit *limit, EodNumber from);
extern int eod_order_by_calendar(const EodStepBounds *bounds,
								 const EodLimit *limit, EodNumber from,
								 EodNumber step);

/*
 * The limit that a measured step breaks, or NULL.  "distance" is that in X, and
 * only counts for a rate, which is compared by multiplying.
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

		if (!(limit->sides & (1 << (order + 1))))
			return limit;
	}
	return NULL;
}

static inline EodNumber
eod_distance(EodNumber a, EodNumber b)
{
	return eod_order(a, b) > 0 ? eod_subtract(a, b) : eod_subtract(b, a);
}

#endif
