/*
 * float_bounds.c
 *		A quick way to see that a step is well within its bounds.
 */
#include "postgres.h"

#include "series/float_bounds.h"

/*
 * This is far more than the few roundings of a bound, or than a numeric loses.
 */
#define ROUGH_ERROR 1e-11

/* Beyond this, a quotient or a product might leave the range of a double. */
#define MAX_SIZE 1e100

static double
rough_number(EodNumber number)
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
											   : ROUGH_ERROR};
	double share = 1;

	if (bounds->nlimits == 0 || bounds->op == EOD_GAP || bounds->wraps ||
		!eod_is_number(y->type) || !y->key_is_number ||
		y->type->has_infinities || (bounds->is_rate && x->key_tick == 0))
		return approximate;
	if (bounds->is_rate)
		share = (double) x->key_tick / rough_number(bounds->per);

	for (int i = 0; i < bounds->nlimits; i++)
	{
		double bound = rough_number(bounds->limits[i].length) * share;

		if (isnan(bound))
			return approximate;
		if (!(bounds->limits[i].sides & EOD_BELOW_BOUND))
			approximate.low =
				fmax(approximate.low, bound + fabs(bound) * ROUGH_ERROR);
		if (!(bounds->limits[i].sides & EOD_ABOVE_BOUND))
			approximate.high =
				fmin(approximate.high, bound - fabs(bound) * ROUGH_ERROR);
	}
	approximate.applies = approximate.low < approximate.high;
	return approximate;
}
