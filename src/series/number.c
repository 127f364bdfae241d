/*
 * number.c
 *		Exact arithmetic that is quick for ordinary values.
 *
 * number.h has the integer arithmetic.  This file has the conversions, and the
 * slow path: it turns the operands into numerics, calls PostgreSQL's function,
 * and makes the result small again if it can.  Numbers that are not finite
 * never reach that arithmetic, since it would give NaN where we need an order.
 */
#include "postgres.h"

#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/float.h"

#include "keys/key.h"
#include "series/number.h"
#include "server_bugs.h"

/*
 * A fraction whose digits are this large becomes a numeric by way of text.
 * Before PostgreSQL 15.2, int64_div_fast_to_numeric() fails near the limits of
 * an int64.
 */
#define SAFE_DIGITS INT64CONST(100000000000000)

/* The most digits that a numeric can have after its point. */
#define MAX_PLACES 16383

const int64 eod_powers_of_ten[EOD_MAX_SHIFT + 1] = {
	1,
	10,
	100,
	1000,
	10000,
	100000,
	1000000,
	10000000,
	100000000,
	1000000000,
	INT64CONST(10000000000),
	INT64CONST(100000000000),
	INT64CONST(1000000000000),
	INT64CONST(10000000000000),
	INT64CONST(100000000000000),
	INT64CONST(1000000000000000),
	INT64CONST(10000000000000000),
	INT64CONST(100000000000000000),
	INT64CONST(1000000000000000000)};

EodNumber
eod_number_of_numeric(Numeric value)
{
	EodWord words[EOD_MAX_KEY_WORDS];
	EodNumber number = {0};

	/* The code for keys can take a short numeric apart without arithmetic. */
	if (eod_numeric_key(NumericGetDatum(value), words) &&
		eod_numeric_key_digits(words[0], words[1], &number.digits,
							   &number.exponent))
		return number;
	if (numeric_is_nan(value))
		return eod_beyond(EOD_NAN);
	if (numeric_is_inf(value))
		return eod_beyond(DatumGetFloat8(DirectFunctionCall1(
							  numeric_float8, NumericGetDatum(value))) > 0
							  ? EOD_INFINITY
							  : -EOD_INFINITY);
	return (EodNumber){.large = value, .form = EOD_LARGE};
}

EodNumber
eod_number_of_float(float8 value, bool is_float4)
{
	char text[DOUBLE_SHORTEST_DECIMAL_LEN];
	const char *at = text;
	EodNumber number = {0};
	bool in_fraction = false;

	if (isnan(value))
		return eod_beyond(EOD_NAN);
	if (isinf(value))
		return eod_beyond(value > 0 ? EOD_INFINITY : -EOD_INFINITY);
	if (is_float4)
		float_to_shortest_decimal_buf((float4) fabs(value), text);
	else
		double_to_shortest_decimal_buf(fabs(value), text);

	/* The text has at most 17 digits after any leading zeros, so they fit. */
	for (; *at != '\0' && *at != 'e'; at++)
		if (*at == '.')
			in_fraction = true;
		else
		{
			number.digits = number.digits * 10 + (*at - '0');
			number.exponent -= in_fraction;
		}
	if (*at == 'e')
		number.exponent += (int) strtol(at + 1, NULL, 10);
	return value < 0 ? eod_negate(number) : number;
}

EodNumber
eod_shortened(EodNumber number)
{
	if (number.form != EOD_SMALL)
		return number;
	if (number.digits == 0)
		return eod_whole(0);
	for (; number.digits % 10 == 0; number.digits /= 10)
		number.exponent++;
	return number;
}

Numeric
eod_parse_numeric(const char *text)
{
	return DatumGetNumeric(
		DirectFunctionCall3(numeric_in, CStringGetDatum(text),
							ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
}

/*
 * Raise 22003 if a numeric cannot have so many decimal places.  Without this
 * check, numeric's multiplication would round in silence.
 */
static void
check_places(int places)
{
	if (places > MAX_PLACES)
		ereport(
			ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
			errmsg("value has too many decimal places for exact arithmetic"),
			errdetail("A product would have %d places, and a numeric holds %d.",
					  places, MAX_PLACES),
			errhint("Round the values to fewer places."));
}

Numeric
eod_numeric_of_number(EodNumber number)
{
	EodNumber zero = eod_whole(0);
	char text[48];

	/* All slow arithmetic starts here, and one operation may take 100 ms. */
	CHECK_FOR_INTERRUPTS();

	if (number.form == EOD_BEYOND)
		return eod_parse_numeric(number.digits == EOD_NAN ? "NaN"
								 : number.digits > 0	  ? "Infinity"
														  : "-Infinity");
	if (number.form == EOD_LARGE)
		return DatumGetNumeric(DirectFunctionCall1(
			numeric_trim_scale, NumericGetDatum(number.large)));

	/* A small number goes by way of text only if no quicker conversion fits. */
	if (number.exponent < 0)
		number = eod_shortened(number);
	check_places(-number.exponent);
	if (number.exponent >= 0 && eod_line_up(&number, &zero))
		return int64_to_numeric(number.digits);
	if (number.exponent < 0 && number.digits > -SAFE_DIGITS &&
		number.digits < SAFE_DIGITS)
		return eod_decimal_to_numeric(number.digits, -number.exponent);
	snprintf(text, sizeof(text), "%llde%d", (long long) number.digits,
			 number.exponent);
	return eod_parse_numeric(text);
}

double
eod_double_of_number(EodNumber number)
{
	if (number.form == EOD_SMALL && abs(number.exponent) <= EOD_MAX_SHIFT)
		return number.exponent < 0
				   ? (double) number.digits /
						 (double) eod_powers_of_ten[-number.exponent]
				   : (double) number.digits *
						 (double) eod_powers_of_ten[number.exponent];
	return DatumGetFloat8(
		DirectFunctionCall1(numeric_float8_no_overflow,
							NumericGetDatum(eod_numeric_of_number(number))));
}

/* Call one of numeric's functions of two arguments on two numbers. */
static Datum
call_on(PGFunction function, EodNumber a, EodNumber b)
{
	return DirectFunctionCall2(function,
							   NumericGetDatum(eod_numeric_of_number(a)),
							   NumericGetDatum(eod_numeric_of_number(b)));
}

/* Call a function that returns a numeric, and convert its result back. */
static EodNumber
compute(PGFunction function, EodNumber a, EodNumber b)
{
	return eod_number_of_numeric(DatumGetNumeric(call_on(function, a, b)));
}

int
eod_compare_slowly(EodNumber a, EodNumber b)
{
	int64 a_beyond = eod_is_finite(a) ? 0 : a.digits;
	int64 b_beyond = eod_is_finite(b) ? 0 : b.digits;
	int64 order = a_beyond != 0 || b_beyond != 0
					  ? a_beyond - b_beyond
					  : DatumGetInt32(call_on(numeric_cmp, a, b));

	return (order > 0) - (order < 0);
}

/* Return the infinity with a sign of -1 or 1, or 0 for a sign of 0. */
static EodNumber
infinity_times(int sign)
{
	return sign == 0 ? eod_whole(0) : eod_beyond(sign * EOD_INFINITY);
}

EodNumber
eod_subtract_slowly(EodNumber a, EodNumber b)
{
	if (!eod_is_finite(a) || !eod_is_finite(b))
		return infinity_times(eod_compare_slowly(a, b));
	return compute(numeric_sub, a, b);
}

EodNumber
eod_multiply_slowly(EodNumber a, EodNumber b)
{
	Datum left;
	Datum right;

	if (!eod_is_finite(a) || !eod_is_finite(b))
		return infinity_times(eod_order(a, eod_whole(0)) *
							  eod_order(b, eod_whole(0)));
	left = NumericGetDatum(eod_numeric_of_number(a));
	right = NumericGetDatum(eod_numeric_of_number(b));
	check_places(DatumGetInt32(DirectFunctionCall1(numeric_scale, left)) +
				 DatumGetInt32(DirectFunctionCall1(numeric_scale, right)));
	return eod_number_of_numeric(
		DatumGetNumeric(DirectFunctionCall2(numeric_mul, left, right)));
}

EodNumber
eod_modulo(EodNumber number, EodNumber modulus)
{
	Assert(eod_is_finite(number) && eod_is_finite(modulus));
	if (eod_line_up(&number, &modulus))
		number.digits %= modulus.digits;
	else
		number = compute(numeric_mod, number, modulus);
	return eod_order(number, eod_whole(0)) < 0 ? eod_add(number, modulus)
											   : number;
}

/*
 * We truncate to a count of halves, and round that.  numeric_div() would round
 * to places of its own choice first, and rounding twice can give a wrong
 * result.
 */
EodNumber
eod_divide(EodNumber a, EodNumber b)
{
	EodNumber halves =
		compute(numeric_div_trunc, eod_multiply(a, eod_whole(2)), b);

	return compute(numeric_div_trunc,
				   eod_add(halves, eod_whole(eod_order(halves, eod_whole(0)))),
				   eod_whole(2));
}

EodNumber
eod_quotient(EodNumber a, EodNumber b)
{
	return compute(numeric_div, a, b);
}

int64
eod_integer_of_number(EodNumber number)
{
	if (number.form == EOD_SMALL && number.exponent == 0)
		return number.digits;
	return DatumGetInt64(DirectFunctionCall1(
		numeric_int8, NumericGetDatum(eod_numeric_of_number(number))));
}
