/*
 * number.h
 *		Exact arithmetic that is quick for ordinary values.
 *
 * Nearly all values, steps and bounds are decimals of up to 18 digits, and for
 * those this is integer arithmetic.  Whatever would overflow is done in
 * numeric, which allocates in the current context and honours a cancel.  A
 * result that not even a numeric can hold raises 22003, so none is rounded
 * unless a function says so.
 */
#ifndef EOD_NUMBER_H
#define EOD_NUMBER_H

#include "common/int.h"
#include "utils/numeric.h"

typedef enum EodNumberForm
{
	EOD_SMALL, /* digits, times 10 to the power of the exponent */
	EOD_LARGE, /* a finite numeric */
	EOD_BEYOND /* infinitely far; "digits" is one of those below, or its
				  negative */
} EodNumberForm;

/* These are in their order, and each is infinitely far from the next. */
#define EOD_INFINITY 1
#define EOD_NAN 2
#define EOD_PLACED_NULL 3

typedef struct EodNumber
{
	union
	{
		int64 digits;
		Numeric large;
	};
	int exponent;
	EodNumberForm form;
} EodNumber;

static inline EodNumber
eod_whole(int64 value)
{
	return (EodNumber){.digits = value};
}

static inline EodNumber
eod_power_of_ten(int exponent)
{
	return (EodNumber){.digits = 1, .exponent = exponent};
}

static inline EodNumber
eod_beyond(int which)
{
	return (EodNumber){.digits = which, .form = EOD_BEYOND};
}

static inline bool
eod_is_finite(EodNumber number)
{
	return number.form != EOD_BEYOND;
}

extern Numeric eod_parse_numeric(const char *text);

/* The result may point to the numeric. */
extern EodNumber eod_number_of_numeric(Numeric value);

/* A float counts as the shortest decimal that reads back as it. */
extern EodNumber eod_number_of_float(float8 value, bool is_float4);

/* The result has no zeros at the end of its fraction. */
extern Numeric eod_numeric_of_number(EodNumber number);

/* The nearest double, or nearly. */
extern double eod_double_of_number(EodNumber number);

/* The same value with as few digits as can be, which keeps products small. */
extern EodNumber eod_shortened(EodNumber number);

/* The rest of the functions that follow. */
extern int eod_compare_slowly(EodNumber a, EodNumber b);
extern EodNumber eod_subtract_slowly(EodNumber a, EodNumber b);
extern EodNumber eod_multiply_slowly(EodNumber a, EodNumber b);

#define EOD_MAX_SHIFT 18
extern const int64 eod_powers_of_ten[EOD_MAX_SHIFT + 1];

/* Give two numbers the same exponent, if both are small and can stay so. */
static pg_attribute_always_inline bool
eod_line_up(EodNumber *a, EodNumber *b)
{
	int shift = a->exponent - b->exponent;
	int64 digits;

	if (unlikely(a->form != EOD_SMALL || b->form != EOD_SMALL))
		return false;
	if (shift == 0)
		return true;
	if (unlikely(abs(shift) > EOD_MAX_SHIFT ||
				 pg_mul_s64_overflow(shift > 0 ? a->digits : b->digits,
									 eod_powers_of_ten[abs(shift)], &digits)))
		return false;
	if (shift > 0)
		*a = (EodNumber){.digits = digits, .exponent = b->exponent};
	else
		*b = (EodNumber){.digits = digits, .exponent = a->exponent};
	return true;
}

static pg_attribute_always_inline int
eod_order(EodNumber a, EodNumber b)
{
	if (likely(eod_line_up(&a, &b)))
		return (a.digits > b.digits) - (a.digits < b.digits);
	return eod_compare_slowly(a, b);
}

/* Between a value beyond the numbers and itself, the difference is 0. */
static pg_attribute_always_inline EodNumber
eod_subtract(EodNumber a, EodNumber b)
{
	int64 digits;

	if (likely(eod_line_up(&a, &b) &&
			   !pg_sub_s64_overflow(a.digits, b.digits, &digits)))
		return (EodNumber){.digits = digits, .exponent = a.exponent};
	return eod_subtract_slowly(a, b);
}

/* 0 times infinity is 0. */
static pg_attribute_always_inline EodNumber
eod_multiply(EodNumber a, EodNumber b)
{
	int64 digits;

	if (likely(a.form == EOD_SMALL && b.form == EOD_SMALL &&
			   !pg_mul_s64_overflow(a.digits, b.digits, &digits)))
		return (EodNumber){.digits = digits,
						   .exponent = a.exponent + b.exponent};
	return eod_multiply_slowly(a, b);
}

static inline EodNumber
eod_negate(EodNumber number)
{
	if (number.form == EOD_LARGE || number.digits == PG_INT64_MIN)
		return eod_subtract_slowly(eod_whole(0), number);
	number.digits = -number.digits;
	return number;
}

static inline EodNumber
eod_add(EodNumber a, EodNumber b)
{
	return eod_subtract(a, eod_negate(b));
}

/* From 0 up to the modulus, which is above 0.  Both must be finite. */
extern EodNumber eod_modulo(EodNumber number, EodNumber modulus);

/* a / b for finite numbers, rounded to a whole number. */
extern EodNumber eod_divide(EodNumber a, EodNumber b);

/*
 * a / b for finite numbers, rounded to 16 digits or more.  This is for showing
 * a number, and must decide nothing.
 */
extern EodNumber eod_quotient(EodNumber a, EodNumber b);

/* The value of a whole number that is known to fit. */
extern int64 eod_integer_of_number(EodNumber number);

#endif
