/*
 * float_bounds.h
 *		A quick way to see that a step is well within its bounds.
 *
 * The exact test takes as long as reading a row, and for a float far longer.
 * But most steps are so far inside their bounds that no rounding could matter.
 * So we first look in floating point, with a margin for every error.  That can
 * only say "surely inside": any doubt gives NaN, for which all comparisons are
 * false.
 */
#ifndef EOD_FLOAT_BOUNDS_H
#define EOD_FLOAT_BOUNDS_H

#include <float.h>

#include "series/step_bounds.h"

typedef struct EodFloatBounds
{
	bool applies;
	double low; /* for a rate, these two are for one unit of X's key */
	double high;
	double error; /* of a value, relative to its size */
} EodFloatBounds;

/* "x" only counts for a rate. */
extern EodFloatBounds eod_float_bounds(const EodStepBounds *bounds,
									   const EodStepColumn *x,
									   const EodStepColumn *y);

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

/* The ends of a date or a timestamp are its infinities. */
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
	double margin = (fabs(from) + fabs(to)) * approximate->error + FLT_MIN;

	return step - margin > approximate->low * distance &&
		   step + margin < approximate->high * distance;
}

#endif
