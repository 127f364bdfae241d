/*
 * steps.c
 *		How far Y moves from one row to another, and whether that is in bounds.
 *
 * Each value has a position, which is an exact number: itself, or microseconds
 * for anything to do with time.  A step is a difference of positions.  That is
 * slow, so a bound is first tried with doubles, which settle nearly all steps.
 *
 * A computed key gives its value back.  For a rank we fetch the row.
 */
#include "postgres.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/float.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "scan/steps.h"

/* Whole numbers below this, and their differences, are exact as doubles. */
#define EXACT_DOUBLES 4503599627370496.0

struct EodStepper
{
	const EodScan *scan;
	EodKey key;
	Oid type; /* beneath any domains */
	int sign; /* -1 for DESC */
	EodBounds bounds;
	MemoryContext scratch;

	/* Steps in this range are in bounds, wherever they start. */
	double surely_from;
	double surely_to;
};

static Oid
type_of_rhs(const EodDependency *dependency)
{
	return getBaseType(
		dependency->relation->columns[dependency->rhs.terms[0].column]
			->atttypid);
}

/* The microseconds in a step of 1; 1 for a number, and 0 for other types. */
static int64
unit_of(Oid type)
{
	switch (type)
	{
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
			return 1;
		case DATEOID:
			return USECS_PER_DAY;
		case TIMEOID:
		case TIMETZOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
		case INTERVALOID:
			return USECS_PER_SEC;
		default:
			return 0;
	}
}

/* The difference of positions that a bound stands for, the calendar aside. */
static Numeric
nominal_length(EodAmount bound, Oid type)
{
	if (bound.interval != NULL)
		return eod_interval_length(bound.interval);
	return numeric_mul_opt_error(bound.number, int64_to_numeric(unit_of(type)),
								 NULL);
}

static bool
depends_on_calendar(EodAmount bound, Oid type)
{
	return bound.interval != NULL &&
		   (type == TIMESTAMPTZOID
				? bound.interval->month != 0 || bound.interval->day != 0
				: (type == DATEOID || type == TIMESTAMPOID) &&
					  bound.interval->month != 0);
}

static void
refuse_bounds(const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("min_step and max_step cannot be used like this"),
			errdetail("%s", reason));
}

void
eod_check_bounds(const EodDependency *dependency, EodBounds bounds)
{
	Oid type = type_of_rhs(dependency);
	const char *name =
		eod_column_name(dependency->relation, dependency->rhs.terms[0].column);

	if (!eod_amount_is_set(bounds.least) && !eod_amount_is_set(bounds.most))
		return;
	if (dependency->op == EOD_OP_FUNCTIONAL)
		refuse_bounds("Under op '=' the rows have no order to step through.");
	if (dependency->rhs.count > 1)
		refuse_bounds("A step needs a single column in rhs.");
	if (unit_of(type) == 0)
		refuse_bounds(psprintf(
			"Column \"%s\" has type %s. A step needs numbers, dates, times or intervals.",
			name, format_type_be(type)));
	if (unit_of(type) == 1 &&
		(bounds.least.interval != NULL || bounds.most.interval != NULL))
		refuse_bounds(psprintf(
			"Column \"%s\" has numbers, so its steps are numbers and not intervals.",
			name));
	if (eod_amount_is_set(bounds.least) && eod_amount_is_set(bounds.most) &&
		eod_compare_numbers(nominal_length(bounds.least, type),
							nominal_length(bounds.most, type)) > 0)
		refuse_bounds("min_step is greater than max_step.");
}

static double
to_double(Numeric number)
{
	return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow,
											  NumericGetDatum(number)));
}

static bool
has_whole_positions(const EodStepper *stepper)
{
	return stepper->key.kind == EOD_KEY_INT16 ||
		   stepper->key.kind == EOD_KEY_INT32 ||
		   stepper->key.kind == EOD_KEY_INT64;
}

/* "inward" is 1 for the lower bound, and -1 for the upper. */
static double
sure_limit(const EodStepper *stepper, EodAmount bound, int inward)
{
	Numeric length;
	double limit;

	if (!eod_amount_is_set(bound))
		return -inward * get_float8_infinity();
	length = nominal_length(bound, stepper->type);
	if (has_whole_positions(stepper))
		length = DatumGetNumeric(
			DirectFunctionCall1(inward > 0 ? numeric_ceil : numeric_floor,
								NumericGetDatum(length)));
	limit = to_double(length);

	/* A month is within two days of 30, and a zone may skip a whole day. */
	if (depends_on_calendar(bound, stepper->type))
		limit += inward * (2 * fabs((double) bound.interval->month) + 2) *
				 (double) USECS_PER_DAY;
	return limit;
}

EodStepper *
eod_stepper(const EodDependency *dependency, const EodScan *scan,
			EodBounds bounds)
{
	EodJob *job = scan->rows.job;
	EodStepper *stepper;

	if (dependency->rhs.count > 1 || unit_of(type_of_rhs(dependency)) == 0)
		return NULL;
	stepper = eod_job_alloc(job, sizeof(EodStepper));
	*stepper =
		(EodStepper){.scan = scan,
					 .key = scan->format->keys[scan->format->nkeys - 1],
					 .type = type_of_rhs(dependency),
					 .sign = dependency->rhs.terms[0].descending ? -1 : 1,
					 .bounds = bounds,
					 .scratch = AllocSetContextCreate(job->context, "eod step",
													  ALLOCSET_DEFAULT_SIZES)};
	stepper->surely_from = sure_limit(stepper, bounds.least, 1);
	stepper->surely_to = sure_limit(stepper, bounds.most, -1);
	return stepper;
}

static Datum
value_of(const EodStepper *stepper, const EodWord *row)
{
	EodFetcher *fetcher = stepper->scan->fetcher;
	bool null;

	if (stepper->key.kind != EOD_KEY_RANKED)
		return eod_key_decode(&stepper->key, row);
	return heap_getattr(
		eod_fetch(fetcher, row[stepper->scan->rows.layout.id]).tuple,
		eod_fetcher_attnum(fetcher, stepper->key.column),
		eod_fetcher_desc(fetcher), &null);
}

static Numeric
position_of(const EodStepper *stepper, const EodWord *row)
{
	Datum value = value_of(stepper, row);

	switch (stepper->type)
	{
		case DATEOID:
			if (DATE_NOT_FINITE(DatumGetDateADT(value)))
				return eod_infinity(DatumGetDateADT(value) < 0 ? -1 : 1);
			return eod_interval_length(
				&(Interval){.day = DatumGetDateADT(value)});
		case TIMEOID:
			return int64_to_numeric(DatumGetTimeADT(value));
		case TIMETZOID:
			return int64_to_numeric(DatumGetTimeTzADTP(value)->time +
									DatumGetTimeTzADTP(value)->zone *
										USECS_PER_SEC);
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			if (TIMESTAMP_NOT_FINITE(DatumGetTimestamp(value)))
				return eod_infinity(DatumGetTimestamp(value) < 0 ? -1 : 1);
			return int64_to_numeric(DatumGetTimestamp(value));
		case INTERVALOID:
			if (!DatumGetBool(DirectFunctionCall1(interval_finite, value)))
				return eod_infinity(DatumGetIntervalP(value)->month < 0 ? -1
																		: 1);
			return eod_interval_length(DatumGetIntervalP(value));
		default:
			return eod_exact_number(value, stepper->type);
	}
}

static bool
is_finite(Numeric number)
{
	return !numeric_is_nan(number) && !numeric_is_inf(number);
}

static int
compare_rows(const EodStepper *stepper, const EodWord *a, const EodWord *b)
{
	return eod_compare_y(&stepper->scan->rows.layout, a, b);
}

/* NaN is above all other values, and so infinitely far from them. */
static Numeric
distance(const EodStepper *stepper, const EodWord *from, const EodWord *to,
		 Numeric start)
{
	int order = compare_rows(stepper, to, from);
	Numeric end;

	if (order == 0)
		return int64_to_numeric(0);
	end = position_of(stepper, to);
	if (!is_finite(start) || !is_finite(end))
		return eod_infinity(order);
	return stepper->sign > 0 ? numeric_sub_opt_error(end, start, NULL)
							 : numeric_sub_opt_error(start, end, NULL);
}

Numeric
eod_step(EodStepper *stepper, const EodWord *from, const EodWord *to)
{
	Numeric step = distance(stepper, from, to, position_of(stepper, from));

	if (stepper->type == DATEOID)
		step =
			numeric_div_opt_error(step, int64_to_numeric(USECS_PER_DAY), NULL);
	else if (unit_of(stepper->type) == USECS_PER_SEC)
		step =
			numeric_mul_opt_error(step, int64_div_fast_to_numeric(1, 6), NULL);
	return DatumGetNumeric(
		DirectFunctionCall1(numeric_trim_scale, NumericGetDatum(step)));
}

char *
eod_describe_step(EodStepper *stepper, const EodWord *from, const EodWord *to)
{
	Numeric change = stepper->sign > 0 ? eod_step(stepper, from, to)
									   : eod_step(stepper, to, from);
	char *exact = eod_amount_text((EodAmount){.number = change});
	double seconds = to_double(change);

	if (unit_of(stepper->type) == 1 || !is_finite(change))
		return exact;
	if (stepper->type == DATEOID)
		return psprintf("%s %s", exact, fabs(seconds) == 1 ? "day" : "days");
	if (fabs(seconds) >= 2 * SECS_PER_DAY)
		return psprintf("%.0f days", seconds / SECS_PER_DAY);
	if (fabs(seconds) >= SECS_PER_HOUR)
		return psprintf("%.3g h", seconds / SECS_PER_HOUR);
	return fabs(seconds) >= 100 ? psprintf("%.0f s", seconds)
								: psprintf("%s s", exact);
}

static pg_noinline double
fetched_position(EodStepper *stepper, const EodWord *row)
{
	MemoryContext old = MemoryContextSwitchTo(stepper->scratch);
	double position = to_double(position_of(stepper, row));

	MemoryContextSwitchTo(old);
	MemoryContextReset(stepper->scratch);
	return position;
}

static inline double
rough_position(EodStepper *stepper, const EodWord *row)
{
	double position;

	if (stepper->key.kind == EOD_KEY_RANKED)
		return fetched_position(stepper, row);
	position = eod_key_magnitude(&stepper->key, row);
	if (stepper->type == DATEOID)
		return fabs(position) < PG_INT32_MAX ? position * (double) USECS_PER_DAY
											 : position * get_float8_infinity();
	return position;
}

double
eod_rough_step(EodStepper *stepper, const EodWord *from, const EodWord *to)
{
	int order = compare_rows(stepper, to, from);
	double step = order == 0 ? 0
							 : stepper->sign * (rough_position(stepper, to) -
												rough_position(stepper, from));

	return isnan(step) ? order * get_float8_infinity() : step;
}

static bool
is_surely_in_bounds(EodStepper *stepper, const EodWord *from, const EodWord *to)
{
	double start;
	double end;
	double size;
	double slack;

	/* To tolerate dips is the commonest use, and needs no values for a rise. */
	if (stepper->surely_from < 0 && !eod_amount_is_set(stepper->bounds.most) &&
		compare_rows(stepper, to, from) >= 0)
		return true;
	if (stepper->key.kind == EOD_KEY_RANKED)
		return false;

	start = rough_position(stepper, from);
	end = rough_position(stepper, to);
	size = fabs(start) + fabs(end);
	if (has_whole_positions(stepper) && size >= (double) PG_INT64_MAX)
		return false; /* perhaps infinite */
	slack =
		has_whole_positions(stepper) && size < EXACT_DOUBLES
			? 0
			: size * 16 *
					  (stepper->type == FLOAT4OID ? FLT_EPSILON : DBL_EPSILON) +
				  FLT_MIN;
	return stepper->sign * (end - start) - slack >= stepper->surely_from &&
		   stepper->sign * (end - start) + slack <= stepper->surely_to;
}

/* The difference of positions that a bound stands for, from a given one on. */
static Numeric
length_from(const EodStepper *stepper, EodAmount bound, const EodWord *from,
			Numeric start)
{
	Datum value;

	if (!depends_on_calendar(bound, stepper->type) || !is_finite(start))
		return nominal_length(bound, stepper->type);
	value = value_of(stepper, from);
	if (stepper->type == DATEOID)
		return eod_calendar_length(bound.interval, stepper->sign,
								   eod_day_in_cycle(DatumGetDateADT(value)),
								   false);
	return eod_calendar_length(bound.interval, stepper->sign,
							   DatumGetTimestamp(value),
							   stepper->type == TIMESTAMPTZOID);
}

/* As in a window's RANGE, an infinite value is within any bounds of itself. */
bool
eod_step_is_in_bounds(EodStepper *stepper, const EodWord *from,
					  const EodWord *to)
{
	EodBounds bounds = stepper->bounds;
	MemoryContext old;
	Numeric start;
	Numeric step;
	bool within;

	if (likely(is_surely_in_bounds(stepper, from, to)))
		return true;

	old = MemoryContextSwitchTo(stepper->scratch);
	start = position_of(stepper, from);
	step = distance(stepper, from, to, start);
	within = (!is_finite(start) && is_finite(step)) ||
			 ((!eod_amount_is_set(bounds.least) ||
			   eod_compare_numbers(step, length_from(stepper, bounds.least,
													 from, start)) >= 0) &&
			  (!eod_amount_is_set(bounds.most) ||
			   eod_compare_numbers(
				   step, length_from(stepper, bounds.most, from, start)) <= 0));
	MemoryContextSwitchTo(old);
	MemoryContextReset(stepper->scratch);
	return within;
}
