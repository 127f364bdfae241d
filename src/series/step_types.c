/*
 * step_types.c
 *		The table of the types that have steps.
 *
 * The file has the three units first, then the functions that single types
 * need, and then the table, whose fields step_types.h explains.  The functions
 * after the table serve all types, and go by nothing but a type's row.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/json.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "series/step_literal.h"
#include "series/step_types.h"

/*
 * Where a type sets no limit on decimal places, a mended value may have this
 * many more than the values around it.
 */
#define EXTRA_PLACES 3

/* Count a step of plain numbers, which is its own count. */
static EodNumber
count_ones(EodNumber step)
{
	return step;
}

/* Convert microseconds to seconds, exactly. */
static EodNumber
count_seconds(EodNumber step)
{
	return eod_multiply(step, eod_power_of_ten(-6));
}

/* Convert microseconds to days.  Only a part of a day can be rounded. */
static EodNumber
count_days(EodNumber step)
{
	if (step.form == EOD_SMALL && step.exponent == 0 &&
		step.digits % USECS_PER_DAY == 0)
		return eod_whole(step.digits / USECS_PER_DAY);
	return eod_is_finite(step) ? eod_quotient(step, eod_whole(USECS_PER_DAY))
							   : step;
}

static const EodStepUnit ones = {
	.size = 1, .count = count_ones, .after_one = "", .after_many = ""};

static const EodStepUnit seconds = {.size = USECS_PER_SEC,
									.count = count_seconds,
									.is_time = true,
									.must_be_written = true,
									.is_abbreviated = true,
									.after_one = " s",
									.after_many = " s"};

static const EodStepUnit days = {.size = USECS_PER_DAY,
								 .count = count_days,
								 .finer = &seconds,
								 .is_time = true,
								 .after_one = " day",
								 .after_many = " days"};

/* Return the number for a type's "infinity", or its "-infinity". */
static EodNumber
infinity(bool negative)
{
	return eod_beyond(negative ? -EOD_INFINITY : EOD_INFINITY);
}

/* Print a value with its type's output function. */
static char *
own_text(Datum value, Oid type)
{
	Oid output;
	bool is_varlena;

	getTypeOutputInfo(type, &output, &is_varlena);
	return OidOutputFunctionCall(output, value);
}

/* Round floats to a few more decimal places than the ends print with. */
static EodNumber
float_grain(const EodValueModel *model)
{
	int first = eod_number_of_value(model->ends[0], model->type).exponent;
	int last = eod_number_of_value(model->ends[1], model->type).exponent;

	return eod_power_of_ten(Min(Min(first, last), 0) - EXTRA_PLACES);
}

/* Print all digits of a float, whatever extra_float_digits says. */
static char *
float_text(Datum value, Oid type)
{
	return type == FLOAT4OID
			   ? float_to_shortest_decimal(DatumGetFloat4(value))
			   : double_to_shortest_decimal(DatumGetFloat8(value));
}

/* Count the decimal places that a numeric shows. */
static int
places_of(Datum value)
{
	return DatumGetInt32(DirectFunctionCall1(numeric_scale, value));
}

/* Count the decimal places of the end that shows more, for numerics. */
static int
places_of_ends(const EodValueModel *model)
{
	int first = places_of(model->ends[0]);
	int last = places_of(model->ends[1]);

	return Max(first, last);
}

/* Round to the column's scale, or else to a few more places than the ends. */
static EodNumber
numeric_grain(const EodValueModel *model)
{
	int places = places_of_ends(model);

	if (model->typmod >= VARHDRSZ)
		return eod_power_of_ten(-eod_numeric_typmod_scale(model->typmod));
	return eod_power_of_ten(
		-Max(places, Min(places + EXTRA_PLACES, NUMERIC_MAX_DISPLAY_SCALE)));
}

/* An LSN is unsigned, and may not fit an int64, so convert it by halves. */
static EodNumber
lsn_number(Datum value)
{
	uint64 lsn = DatumGetUInt64(value);

	return eod_add(eod_multiply(eod_whole((int64) (lsn / 2)), eod_whole(2)),
				   eod_whole((int64) (lsn % 2)));
}

/* Make the LSN for a number, which always lies in its range. */
static bool
lsn_value(const EodValueModel *model pg_attribute_unused(), EodNumber number,
		  Datum *value)
{
	*value = DirectFunctionCall1(
		numeric_pg_lsn, NumericGetDatum(eod_numeric_of_number(number)));
	return true;
}

/* Round times to the column's precision, which counts places of a second. */
static EodNumber
time_grain(const EodValueModel *model)
{
	return eod_power_of_ten(
		model->typmod >= 0 ? MAX_TIMESTAMP_PRECISION - model->typmod : 0);
}

/*
 * Print a date or a timestamp in ISO form.  In the other styles, the text may
 * read back as another value.
 */
static char *
iso_text(Datum value, Oid type)
{
	return DateStyle != USE_ISO_DATES
			   ? JsonEncodeDateTime(NULL, value, type, NULL)
			   : own_text(value, type);
}

/* A time with a zone counts as its time in UTC, by which it is sorted. */
static EodNumber
timetz_number(Datum value)
{
	return eod_whole(DatumGetTimeTzADTP(value)->time +
					 DatumGetTimeTzADTP(value)->zone * USECS_PER_SEC);
}

/* Make a time in the first end's zone.  That fails outside the zone's day. */
static bool
timetz_value(const EodValueModel *model, EodNumber number, Datum *value)
{
	TimeTzADT *result = palloc0(sizeof(TimeTzADT));

	result->zone = DatumGetTimeTzADTP(model->ends[0])->zone;
	result->time = eod_integer_of_number(number) - result->zone * USECS_PER_SEC;
	*value = TimeTzADTPGetDatum(result);
	return result->time >= 0 && result->time <= USECS_PER_DAY;
}

/* An interval counts as its length.  From PostgreSQL 17 it may be infinite. */
static EodNumber
interval_number(Datum value)
{
	if (!DatumGetBool(DirectFunctionCall1(interval_finite, value)))
		return infinity(DatumGetIntervalP(value)->month < 0);
	return eod_interval_length(DatumGetIntervalP(value));
}

/*
 * Make an interval of a given length, with months and days only if one of the
 * ends has them.  That fails if the microseconds come near to overflowing.
 */
static bool
interval_value(const EodValueModel *model, EodNumber number, Datum *value)
{
	const Interval *from = DatumGetIntervalP(model->ends[0]);
	const Interval *to = DatumGetIntervalP(model->ends[1]);
	Interval *result = palloc0(sizeof(Interval));

	if (fabs(eod_double_of_number(number)) > (double) (PG_INT64_MAX / 2))
		return false;
	result->time = eod_integer_of_number(number);
	if (from->month != 0 || to->month != 0)
		result->month = result->time / (DAYS_PER_MONTH * USECS_PER_DAY);
	result->time -= result->month * (DAYS_PER_MONTH * USECS_PER_DAY);
	if (result->month != 0 || from->day != 0 || to->day != 0)
		result->day = result->time / USECS_PER_DAY;
	result->time -= result->day * USECS_PER_DAY;
	*value = DirectFunctionCall2(interval_scale, IntervalPGetDatum(result),
								 Int32GetDatum(model->typmod));
	return true;
}

/* A field that a row leaves out is 0, false or NULL. */
/* clang-format off */
static const EodStepType step_types[] = {
	{INT2OID, .unit = &ones, .may_name_series = true,
	 .stored = EOD_KEY_INT16, .tick = 1},
	{INT4OID, .unit = &ones, .may_name_series = true,
	 .stored = EOD_KEY_INT32, .tick = 1},
	{INT8OID, .unit = &ones, .may_name_series = true,
	 .stored = EOD_KEY_INT64, .tick = 1},
	{FLOAT4OID, .unit = &ones,
	 .stored = EOD_KEY_FLOAT4, .grain = float_grain, .to_text = float_text},
	{FLOAT8OID, .unit = &ones,
	 .stored = EOD_KEY_FLOAT8, .grain = float_grain, .to_text = float_text},
	{NUMERICOID, .unit = &ones, .may_name_series = true,
	 .stored = EOD_KEY_NUMERIC, .grain = numeric_grain},
	{PG_LSNOID, .unit = &ones, .may_name_series = true,
	 .to_number = lsn_number, .to_value = lsn_value},
	{DATEOID, .unit = &days, .calendar = EOD_CALENDAR,
	 .stored = EOD_KEY_INT32, .tick = USECS_PER_DAY, .has_infinities = true,
	 .to_text = iso_text},
	{TIMESTAMPOID, .unit = &seconds, .calendar = EOD_CALENDAR,
	 .stored = EOD_KEY_INT64, .tick = 1, .has_infinities = true,
	 .grain = time_grain, .to_text = iso_text},
	{TIMESTAMPTZOID, .unit = &seconds, .calendar = EOD_ZONED_CALENDAR,
	 .stored = EOD_KEY_INT64, .tick = 1, .has_infinities = true,
	 .grain = time_grain, .to_text = iso_text},
	{TIMEOID, .unit = &seconds,
	 .stored = EOD_KEY_INT64, .tick = 1, .grain = time_grain},
	{TIMETZOID, .unit = &seconds,
	 .to_number = timetz_number, .to_value = timetz_value, .grain = time_grain},
	{INTERVALOID, .unit = &seconds,
	 .to_number = interval_number, .to_value = interval_value},
};
/* clang-format on */

const EodStepType *
eod_step_type(Oid type)
{
	for (size_t i = 0; i < lengthof(step_types); i++)
		if (step_types[i].oid == type)
			return &step_types[i];
	return NULL;
}

/* Return the number of a stored integer, whose type goes up to "greatest". */
static inline EodNumber
number_of_ticks(const EodStepType *type, int64 ticks, int64 greatest)
{
	Assert(type->tick > 0);
	if (type->has_infinities && (ticks == greatest || ticks < -greatest))
		return infinity(ticks < 0);
	return eod_multiply(eod_whole(ticks), eod_whole(type->tick));
}

EodNumber
eod_number_of_value(Datum value, const EodStepType *type)
{
	if (type->to_number != NULL)
		return type->to_number(value);
	switch (type->stored)
	{
		case EOD_KEY_INT16:
			return number_of_ticks(type, DatumGetInt16(value), PG_INT32_MAX);
		case EOD_KEY_INT32:
			return number_of_ticks(type, DatumGetInt32(value), PG_INT32_MAX);
		case EOD_KEY_INT64:
			return number_of_ticks(type, DatumGetInt64(value), PG_INT64_MAX);
		case EOD_KEY_FLOAT4:
			return eod_number_of_float(DatumGetFloat4(value), true);
		case EOD_KEY_FLOAT8:
			return eod_number_of_float(DatumGetFloat8(value), false);
		case EOD_KEY_NUMERIC:
			return eod_number_of_numeric(DatumGetNumeric(value));
		default:
			elog(ERROR, "type %u has no conversion to a number", type->oid);
	}
}

EodNumber
eod_grain(const EodValueModel *model)
{
	const EodStepType *type = model->type;

	return type->grain != NULL ? type->grain(model)
							   : eod_whole(Max(type->tick, 1));
}

/* Return the integer that is stored for a number, which is known to fit. */
static int64
ticks_of_number(const EodStepType *type, EodNumber number)
{
	return eod_integer_of_number(
		type->tick == 1 ? number : eod_divide(number, eod_whole(type->tick)));
}

bool
eod_value_of_number(const EodValueModel *model, EodNumber number, Datum *value)
{
	const EodStepType *type = model->type;
	int places;

	if (type->to_value != NULL)
		return type->to_value(model, number, value);
	switch (type->stored)
	{
		case EOD_KEY_INT16:
		case EOD_KEY_INT32:
			*value = Int32GetDatum((int32) ticks_of_number(type, number));
			break;
		case EOD_KEY_INT64:
			*value = Int64GetDatum(ticks_of_number(type, number));
			break;
		case EOD_KEY_FLOAT4:
			*value = Float4GetDatum((float4) eod_double_of_number(number));
			break;
		case EOD_KEY_FLOAT8:
			*value = DirectFunctionCall1(
				numeric_float8_no_overflow,
				NumericGetDatum(eod_numeric_of_number(number)));
			break;
		case EOD_KEY_NUMERIC:
			/* Pad with zeros, to show at least as many places as the ends. */
			places = places_of_ends(model);
			*value = NumericGetDatum(eod_numeric_of_number(number));
			if (places_of(*value) < places)
				*value = DirectFunctionCall2(numeric_round, *value,
											 Int32GetDatum(places));
			break;
		default:
			elog(ERROR, "type %u has no conversion from a number", type->oid);
	}
	return true;
}

char *
eod_exact_text(Datum value, const EodStepType *type)
{
	return type->to_text != NULL ? type->to_text(value, type->oid)
								 : own_text(value, type->oid);
}
