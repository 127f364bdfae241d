/*
 * float_bounds.h
 *		A quick way to see that a step is well within its bounds.
 *
 * The exact comparison takes as long as reading a row, and for a float far
 * longer.  But most steps are so far inside their bounds that no rounding could
 * matter.  So we first compare in floating point, with a margin for every
 * error.  The answer is either "surely inside" or "ask step_bounds.h".  A value
 * that is in any way unusual becomes NaN, for which all comparisons are false.
 *
 * Fast path: without it, a rate on Meters takes 12% longer.
 */
#ifndef EOD_FLOAT_BOUNDS_H
#define EOD_FLOAT_BOUNDS_H

#include <float.h>

#include "series/step_bounds.h"

/* The bounds of a rule in floating point, each moved a little inward. */
typedef struct EodFloatBounds
{
	bool applies; /* if false, every step needs the exact comparison */
	double low;	  /* for a rate, these two are for one unit of X's key */
	double high;
	double error; /* the most that a value is off, relative to its size */
} EodFloatBounds;

/* Make the approximate form of some bounds.  "x" only counts for a rate. */
extern EodFloatBounds eod_float_bounds(const EodStepBounds *bounds,
									   const EodStepColumn *x,
									   const EodStepColumn *y);

/*
 * Read about the value of Y from its key, without the sign of DESC.  Returns
 * NaN for a NULL, and for a numeric of an unusual size.
 */
static pg_attribute_always_inline double
eod_approximate_value(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;
	EodWord word = row[key->word] ^ key->flip;

	if (unlikely(eod_key_is_null(key, row)))
		return NAN;
	if (key->kind == EOD_KEY_NUMERIC)
		return eod_approximate_numeric(word);
	return eod_has_integer_key(column) ? (double) (int64) (word ^ EOD_SIGN_BIT)
									   : eod_float_of_key(word);
}

/*
 * Return how far apart the integer keys of X are in two rows.  Returns NaN if
 * either is a NULL or at an end of its range, where it may be an infinity.
 */
static pg_attribute_always_inline double
eod_approximate_distance(const EodStepColumn *x, const EodWord *before,
						 const EodWord *row)
{
	const EodKey *key = &x->key;
	int64 end = key->kind == EOD_KEY_INT64 ? PG_INT64_MAX : PG_INT32_MAX;
	int64 from = (int64) (before[key->word] ^ key->flip ^ EOD_SIGN_BIT);
	int64 to = (int64) (row[key->word] ^ key->flip ^ EOD_SIGN_BIT);

	if (unlikely(Min(from, to) < -end || Max(from, to) == end ||
				 eod_key_is_null(key, before) || eod_key_is_null(key, row)))
		return NAN;
	return (double) ((uint64) Max(from, to) - (uint64) Min(from, to));
}

/*
 * Is the step from "before" to "row" inside the bounds by more than any error?
 * False means only that we cannot tell.  The bounds must apply, and "x" must
 * have steps only for a rate.
 */
static pg_attribute_always_inline bool
eod_is_surely_in_bounds(const EodFloatBounds *approximate,
						const EodStepColumn *x, const EodStepColumn *y,
						const EodWord *before, const EodWord *row)
{
	double from = eod_approximate_value(y, before);
	double to = eod_approximate_value(y, row);
	double distance =
		eod_has_steps(x) ? eod_approximate_distance(x, before, row) : 1;
	double step = y->sign * (to - from);

	/* FLT_MIN covers values so tiny that their error is not relative. */
	double margin = (fabs(from) + fabs(to)) * approximate->error + FLT_MIN;

	return step - margin > approximate->low * distance &&
		   step + margin < approximate->high * distance;
}

#endif
