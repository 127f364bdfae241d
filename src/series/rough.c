/*
 * rough.c
 *		A quick way to see that a step is well within its bounds.
 */
#include "postgres.h"

#include "datatype/timestamp.h"

#include "series/rough.h"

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

EodRoughBounds
eod_rough_bounds(const EodTest *test, const EodScale *x, const EodScale *y)
{
	EodRoughBounds bounds = {.low = -INFINITY,
							 .high = INFINITY,
							 .error = y->key.kind == EOD_KEY_FLOAT4
										  ? 16 * FLT_EPSILON
										  : ROUGH_ERROR};
	double share = 1;

	if (test->nlimits == 0 || test->op == EOD_GAP || test->wraps ||
		!eod_is_number(y->type) || y->type == PG_LSNOID ||
		y->key.kind == EOD_KEY_RANKED ||
		(test->is_rate && !eod_has_integer_key(x)))
		return bounds;
	if (test->is_rate)
		share = (x->type == DATEOID ? (double) USECS_PER_DAY : 1) /
				rough_number(test->per);

	for (int i = 0; i < test->nlimits; i++)
	{
		double bound = rough_number(test->limits[i].length) * share;

		if (isnan(bound))
			return bounds;
		if (!(test->limits[i].sides & EOD_BELOW_BOUND))
			bounds.low = fmax(bounds.low, bound + fabs(bound) * ROUGH_ERROR);
		if (!(test->limits[i].sides & EOD_ABOVE_BOUND))
			bounds.high = fmin(bounds.high, bound - fabs(bound) * ROUGH_ERROR);
	}
	bounds.applies = bounds.low < bounds.high;
	return bounds;
}
