/*
 * number.h
 *		Exact arithmetic that is quick for ordinary values.
 *
 * Nearly all values, steps and bounds are decimals of up to 18 digits.  An
 * EodNumber holds such a one as an int64 and a power of ten, and the inline
 * functions here compute with it as with an integer.  Whatever would overflow
 * goes to the functions named "slowly", which compute in numeric, allocate in
 * the current context and honour a cancel.
 *
 * A result that not even a numeric can hold raises 22003, so no result is
 * rounded unless a function says so.
 *
 * An EodNumber can also lie "beyond" all finite numbers.  That is how we place
 * the infinities, NaN, and a NULL that is sorted first or last.
 */
#ifndef EOD_NUMBER_H
#define EOD_NUMBER_H

#include "common/int.h"
#include "utils/numeric.h"

typedef enum EodNumberForm
{
	EOD_SMALL, /* digits, times 10 to the power of the exponent */
	EOD_LARGE, /* a finite numeric */
	EOD_BEYOND /* not finite; see below */
} EodNumberForm;

/*
 * The "digits" of a number that is beyond are one of these, or its negative.
 * They are listed in rising order, and each is infinitely far from the next.
 */
#define EOD_INFINITY 1
#define EOD_NAN 2
#define EOD_PLACED_NULL 3

typedef struct EodNumber
{
	union
	{
		int64 digits;  /* unless the form is EOD_LARGE */
		Numeric large; /* for EOD_LARGE; the number does not own it */
	};
	int exponent; /* 0 unless the form is EOD_SMALL */
	EodNumberForm form;
} EodNumber;

/* Make the number for an integer. */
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

/* Make a number that is not finite, such as eod_beyond(-EOD_INFINITY). */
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

/* Read a numeric from text.  Bad text raises numeric's own error. */
extern Numeric eod_parse_numeric(const char *text);

/* Convert a numeric to a number.  The result may point to the numeric. */
extern EodNumber eod_number_of_numeric(Numeric value);

/*
 * Convert a float to the shortest decimal that reads back as that float.  So
 * 0.1 counts as one tenth, which is what its user meant.
 */
extern EodNumber eod_number_of_float(float8 value, bool is_float4);

/* Convert a number to a numeric with no zeros at the end of its fraction. */
extern Numeric eod_numeric_of_number(EodNumber number);

/* Convert a number to a double, which may be off by a rounding or two. */
extern double eod_double_of_number(EodNumber number);

/*
 * Return the same number with its trailing zeros moved into the exponent, so
 * that products with it are less likely to overflow.
 */
extern EodNumber eod_shortened(EodNumber number);

/*
 * These finish eod_order(), eod_subtract() and eod_multiply() where an operand
 * is not small, or the result would overflow.
 */
extern int eod_compare_slowly(EodNumber a, EodNumber b);
extern EodNumber eod_subtract_slowly(EodNumber a, EodNumber b);
extern EodNumber eod_multiply_slowly(EodNumber a, EodNumber b);

/* The greatest power of ten that an int64 holds. */
#define EOD_MAX_SHIFT 18
extern const int64 eod_powers_of_ten[EOD_MAX_SHIFT + 1];

/*
 * Give two numbers the same exponent, so that their digits can be compared or
 * subtracted.  Returns false, and changes neither, unless both are small and
 * can stay so.
 */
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

/* Return -1, 0 or 1 as a is below, equal to or above b. */
static pg_attribute_always_inline int
eod_order(EodNumber a, EodNumber b)
{
	if (likely(eod_line_up(&a, &b)))
		return (a.digits > b.digits) - (a.digits < b.digits);
	return eod_compare_slowly(a, b);
}

/*
 * Return a - b.  If either is not finite, the result is 0 if they are equal,
 * and otherwise an infinity.  It is never NaN.
 */
static pg_attribute_always_inline EodNumber
eod_subtract(EodNumber a, EodNumber b)
{
	int64 digits;

	if (likely(eod_line_up(&a, &b) &&
			   !pg_sub_s64_overflow(a.digits, b.digits, &digits)))
		return (EodNumber){.digits = digits, .exponent = a.exponent};
	return eod_subtract_slowly(a, b);
}

/*
 * Return a * b.  If either is not finite, the result is an infinity, except
 * that 0 times anything is 0.
 */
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

/*
 * Return the remainder that is at least 0 and below the modulus, even for a
 * negative number.  Both must be finite, and the modulus must be above 0.
 */
extern EodNumber eod_modulo(EodNumber number, EodNumber modulus);

/*
 * Return a / b for finite numbers, rounded to the nearest whole number.  A half
 * is rounded away from zero.
 */
extern EodNumber eod_divide(EodNumber a, EodNumber b);

/*
 * Return a / b for finite numbers, rounded to 16 digits or more.  This is only
 * for showing a number, and no decision may depend on it.
 */
extern EodNumber eod_quotient(EodNumber a, EodNumber b);

/* Convert a whole number that is known to fit an int64. */
extern int64 eod_integer_of_number(EodNumber number);

#endif
