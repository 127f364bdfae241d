/*
 * float_bounds.c
 *		A quick way to see that a step is well within its bounds.
 *
 * This file decides whether the approximate comparison of float_bounds.h can
 * serve a rule, and computes its bounds.  We take the tightest lower and upper
 * limit, and move each inward by more than it can have been rounded.  A rule
 * such as "step = 1" leaves no room between the two, and is always compared
 * exactly.
 */
#include "postgres.h"

#include "series/float_bounds.h"

/*
 * The relative error that we allow for.  It is far more than the few roundings
 * of a bound, and than a numeric loses when only its key's first word is read.
 */
#define RELATIVE_ERROR 1e-11

/* Beyond this, a quotient or a product might leave the range of a double. */
#define MAX_SIZE 1e100

/* Convert a number to a double, or to NaN if it is extremely large or small. */
static double
ordinary_double(EodNumber number)
{
	double value = eod_double_of_number(number);

	return eod_order(number, eod_whole(0)) == 0 ||
				   (fabs(value) > 1 / MAX_SIZE && fabs(value) < MAX_SIZE)
			   ? value
			   : NAN;
}

EodFloatBounds
eod_float_bounds(const EodStepBounds *bounds, const EodStepColumn *x,
				 const EodStepColumn *y)
{
	EodFloatBounds approximate = {.low = -INFINITY,
								  .high = INFINITY,
								  .error = y->key.kind == EOD_KEY_FLOAT4
											   ? 16 * FLT_EPSILON
											   : RELATIVE_ERROR};
	double share = 1;

	/*
	 * Y's key must hold a plain number, and a rate needs an integer key in X.
	 */
	if (bounds->nlimits == 0 || bounds->op == EOD_GAP || bounds->wraps ||
		!eod_is_number(y->type) || !y->key_is_number ||
		y->type->has_infinities || (bounds->is_rate && x->key_tick == 0))
		return approximate;

	/* A rate's limits are for the distance "per", and ours for one tick. */
	if (bounds->is_rate)
		share = (double) x->key_tick / ordinary_double(bounds->per);

	for (int i = 0; i < bounds->nlimits; i++)
	{
		double bound = ordinary_double(bounds->limits[i].length) * share;

		if (isnan(bound))
			return approximate;
		if (!(bounds->limits[i].sides & EOD_BELOW_BOUND))
			approximate.low =
				fmax(approximate.low, bound + fabs(bound) * RELATIVE_ERROR);
		if (!(bounds->limits[i].sides & EOD_ABOVE_BOUND))
			approximate.high =
				fmin(approximate.high, bound - fabs(bound) * RELATIVE_ERROR);
	}
	approximate.applies = approximate.low < approximate.high;
	return approximate;
}
