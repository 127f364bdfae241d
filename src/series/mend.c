/*
 * mend.c
 *		A value for each stray, between the good rows around it.
 *
 * We draw a line between the two good rows, and round to what the column can
 * hold.  Where that gives no value, or one that a domain refuses, the stray
 * gets the value of the row before it.  So the mended rows never fall.
 */
#include "postgres.h"

#include "common/shortest_dec.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/date.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"
#include "utils/typcache.h"

#include "compat.h"
#include "series/mend.h"

/*
 * Where a type sets no limit, we use so many more decimals than the good rows.
 */
#define EXTRA_PLACES 3

/*
 * A division by a longer numeric could take seconds, and cannot be cancelled.
 * This many bytes hold 1,000 digits, wherever their point is.
 */
#define MAX_DISTANCE_BYTES 512

/* A good row, or the last mended one. */
typedef struct Point
{
	Datum value;
	bool null;
	EodNumber y; /* as if ascending */
	EodNumber x;
} Point;

struct EodMender
{
	const EodSeries *series;
	EodStepColumn x;
	EodStepColumn y;
	int32 typmod; /* beneath any domains */
	int16 length;
	bool by_value;
	EodReadBuffer buffer;
	DomainConstraintRef domain;
	ExprContext *checks;

	/* These are for the current stretch. */
	MemoryContext memory;
	Point ends[2];
	Point latest;
	MemoryContext latest_memory; /* for that point, if it is not an end */
	bool along_x;
	EodNumber grain; /* values are multiples of this */
	int places;		 /* that a numeric shows */
};

EodMender *
eod_mender(const EodSeries *series, Oid type, int32 typmod)
{
	EodJob *job = series->rows.job;
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodMender *mender = palloc0(sizeof(EodMender));

	mender->series = series;
	mender->x = eod_x_step_column(series);
	mender->y = eod_y_step_column(series);
	mender->typmod = typmod;
	get_typlenbyval(getBaseTypeAndTypmod(type, &mender->typmod),
					&mender->length, &mender->by_value);
	mender->buffer =
		eod_read_buffer(job, series->rows.spool, EOD_BLOCK_BYTES / 16);
	InitDomainConstraintRef(type, &mender->domain, job->context, true);
	mender->checks = CreateStandaloneExprContext();
	mender->memory = AllocSetContextCreate(job->context, "eod stretch",
										   ALLOCSET_DEFAULT_SIZES);
	mender->latest_memory = AllocSetContextCreate(
		job->context, "eod mended value", ALLOCSET_SMALL_SIZES);
	MemoryContextSwitchTo(old);
	return mender;
}

static const EodWord *
row_at(EodMender *mender, int64 at)
{
	return eod_row_at(&mender->buffer, &mender->series->rows.layout, at);
}

/* The stored value has the scale or the zone that a key has lost. */
static Point
good_point(EodMender *mender, int64 at)
{
	const EodStepColumn *y = &mender->y;
	const EodWord *row = row_at(mender, at);
	bool null = eod_key_is_null(&y->key, row);
	Datum value =
		null ? 0 : y->source.value(y->source.arg, row[y->id], y->key.column);

	return (Point){value, null,
				   null ? eod_number_of_null(y->key.nulls)
						: eod_number_of_value(value, y->type),
				   eod_has_steps(&mender->x)
					   ? eod_number_in_row(&mender->x, row)
					   : eod_whole(0)};
}

static int
decimal_places(const EodMender *mender, Point point)
{
	if (mender->y.type == NUMERICOID)
		return DatumGetInt32(DirectFunctionCall1(numeric_scale, point.value));
	return Max(-point.y.exponent, 0);
}

static EodNumber
power_of_ten(int exponent)
{
	return (EodNumber){.digits = 1, .exponent = exponent};
}

static EodNumber
grain_of(const EodMender *mender)
{
	switch (mender->y.type)
	{
		case NUMERICOID:
			if (mender->typmod >= VARHDRSZ)
				return power_of_ten(-eod_numeric_typmod_scale(mender->typmod));
			return power_of_ten(
				-Max(mender->places, Min(mender->places + EXTRA_PLACES,
										 NUMERIC_MAX_DISPLAY_SCALE)));
		case FLOAT4OID:
		case FLOAT8OID:
			return power_of_ten(-mender->places - EXTRA_PLACES);
		case DATEOID:
			return eod_whole(USECS_PER_DAY);
		case TIMEOID:
		case TIMETZOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return power_of_ten(mender->typmod >= 0
									? MAX_TIMESTAMP_PRECISION - mender->typmod
									: 0);
		default:
			return eod_whole(1);
	}
}

/* Can the line between two good rows be drawn along X? */
static bool
has_usable_distance(const Point *ends)
{
	EodNumber distance = eod_subtract(ends[1].x, ends[0].x);

	return eod_is_finite(distance) && eod_order(distance, eod_whole(0)) != 0 &&
		   (distance.form == EOD_SMALL ||
			VARSIZE(distance.large) <= MAX_DISTANCE_BYTES);
}

/* Before a reset or a shift, the line is level. */
static void
begin_stretch(EodMender *mender, const EodMark *stretch)
{
	MemoryContext old = MemoryContextSwitchTo(mender->memory);
	Point *ends = mender->ends;

	MemoryContextReset(mender->memory);
	mender->latest = ends[0] = good_point(mender, stretch->before);
	ends[1] = good_point(mender, stretch->rows.end);
	if (!eod_is_finite(ends[0].y) || !eod_is_finite(ends[1].y) ||
		mender->y.sign * eod_order(ends[1].y, ends[0].y) <= 0)
		ends[1] = ends[0];
	else
	{
		mender->places = Max(decimal_places(mender, ends[0]),
							 decimal_places(mender, ends[1]));
		mender->grain = grain_of(mender);
	}
	mender->along_x = has_usable_distance(ends);
	MemoryContextSwitchTo(old);
}

/* The first end's time of day, in its zone, and so much later. */
static bool
make_timetz(const EodMender *mender, EodNumber offset, Datum *value)
{
	TimeTzADT *result = DatumGetTimeTzADTP(
		datumCopy(mender->ends[0].value, false, mender->length));

	result->time += eod_integer_of_number(offset);
	*value = TimeTzADTPGetDatum(result);
	return result->time >= 0 && result->time <= USECS_PER_DAY;
}

/* Months and days are used if a good row has them.  A month is 30 days. */
static bool
make_span(const EodMender *mender, EodNumber y, Datum *value)
{
	const Interval *from = DatumGetIntervalP(mender->ends[0].value);
	const Interval *to = DatumGetIntervalP(mender->ends[1].value);
	Interval *result = palloc0(sizeof(Interval));

	if (fabs(eod_double_of_number(y)) > (double) (PG_INT64_MAX / 2))
		return false;
	result->time = eod_integer_of_number(y);
	if (from->month != 0 || to->month != 0)
		result->month = result->time / (DAYS_PER_MONTH * USECS_PER_DAY);
	result->time -= result->month * (DAYS_PER_MONTH * USECS_PER_DAY);
	if (result->month != 0 || from->day != 0 || to->day != 0)
		result->day = result->time / USECS_PER_DAY;
	result->time -= result->day * USECS_PER_DAY;
	*value = DirectFunctionCall2(interval_scale, IntervalPGetDatum(result),
								 Int32GetDatum(mender->typmod));
	return true;
}

/* The value that is so far from the first end; false if the type has none. */
static bool
make_value(const EodMender *mender, EodNumber offset, Datum *value)
{
	EodNumber y = eod_add(mender->ends[0].y, offset);

	switch (mender->y.type)
	{
		case INT2OID:
		case INT4OID:
			*value = Int32GetDatum((int32) eod_integer_of_number(y));
			break;
		case DATEOID:
			*value = DateADTGetDatum(
				(DateADT) eod_integer_of_number(eod_divide(y, mender->grain)));
			break;
		case FLOAT4OID:
			*value = Float4GetDatum((float4) eod_double_of_number(y));
			break;
		case FLOAT8OID:
			*value =
				DirectFunctionCall1(numeric_float8_no_overflow,
									NumericGetDatum(eod_numeric_of_number(y)));
			break;
		case NUMERICOID:
			*value = NumericGetDatum(eod_numeric_of_number(y));
			if (decimal_places(mender, (Point){.value = *value}) <
				mender->places)
				*value = DirectFunctionCall2(numeric_round, *value,
											 Int32GetDatum(mender->places));
			break;
		case PG_LSNOID:
			*value = DirectFunctionCall1(
				numeric_pg_lsn, NumericGetDatum(eod_numeric_of_number(y)));
			break;
		case TIMETZOID:
			return make_timetz(mender, offset, value);
		case INTERVALOID:
			return make_span(mender, y, value);
		default:
			*value = Int64GetDatum(eod_integer_of_number(y));
	}
	return true;
}

static bool
domain_accepts(EodMender *mender, Datum value)
{
	ListCell *cell;

	ResetExprContext(mender->checks);
	mender->checks->domainValue_datum = value;
	mender->checks->domainValue_isNull = false;
	foreach (cell, mender->domain.constraints)
		if (!ExecCheck(
				lfirst_node(DomainConstraintState, cell)->check_exprstate,
				mender->checks))
			return false;
	return true;
}

/* Move the latest point to where the line is at a row, if it can be there. */
static void
follow_line(EodMender *mender, const EodMark *stretch, int64 at)
{
	const Point *ends = mender->ends;
	EodNumber subjob =
		mender->along_x
			? eod_subtract(eod_number_in_row(&mender->x, row_at(mender, at)),
						   ends[0].x)
			: eod_whole(at - stretch->before);
	EodNumber whole = mender->along_x
						  ? eod_subtract(ends[1].x, ends[0].x)
						  : eod_whole(stretch->rows.end - stretch->before);
	EodNumber grains =
		eod_divide(eod_multiply(eod_subtract(ends[1].y, ends[0].y), subjob),
				   eod_multiply(whole, mender->grain));
	Datum value;
	EodNumber y;

	if (!make_value(mender, eod_multiply(grains, mender->grain), &value))
		return;
	y = eod_number_of_value(value, mender->y.type);
	if (mender->y.sign * eod_order(y, ends[1].y) >= 0)
		mender->latest = ends[1];
	else if (mender->y.sign * eod_order(y, mender->latest.y) > 0 &&
			 domain_accepts(mender, value))
	{
		MemoryContext old = MemoryContextSwitchTo(mender->latest_memory);

		MemoryContextReset(mender->latest_memory);
		mender->latest.value =
			datumCopy(value, mender->by_value, mender->length);
		mender->latest.y =
			eod_number_of_value(mender->latest.value, mender->y.type);
		MemoryContextSwitchTo(old);
	}
}

/*
 * At some settings a float's own output loses digits, and that of a date or a
 * timestamp reads back as another value.
 */
static char *
text_of(Datum value, Oid type)
{
	Oid output;
	bool is_varlena;

	if (type == FLOAT4OID)
		return float_to_shortest_decimal(DatumGetFloat4(value));
	if (type == FLOAT8OID)
		return double_to_shortest_decimal(DatumGetFloat8(value));
	if (DateStyle != USE_ISO_DATES &&
		(type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID))
		return JsonEncodeDateTime(NULL, value, type, NULL);
	getTypeOutputInfo(type, &output, &is_varlena);
	return OidOutputFunctionCall(output, value);
}

char *
eod_mend(EodMender *mender, const EodMark *stretch, int64 at)
{
	if (at == stretch->rows.first)
		begin_stretch(mender, stretch);
	if (eod_order(mender->ends[0].y, mender->ends[1].y) != 0)
		follow_line(mender, stretch, at);
	return mender->latest.null ? NULL
							   : text_of(mender->latest.value, mender->y.type);
}
