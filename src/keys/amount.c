/*
 * amount.c
 *		Numbers and lengths of time, exactly.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "miscadmin.h"
#include "parser/scansup.h"
#include "utils/builtins.h"

#include "keys/amount.h"

/* The calendar repeats itself every 400 years. */
#define CYCLE_MONTHS 4800
#define CYCLE_DAYS 146097
#define CYCLE_USECS (CYCLE_DAYS * USECS_PER_DAY)

static Numeric
parse_number(const char *text)
{
	return DatumGetNumeric(
		DirectFunctionCall3(numeric_in, CStringGetDatum(text),
							ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
}

static bool
looks_like_number(const char *text)
{
	char *end;

	(void) strtod(text, &end);
	if (end == text)
		return false;
	while (scanner_isspace(*end))
		end++;
	return *end == '\0';
}

EodAmount
eod_parse_amount(const char *text)
{
	EodAmount amount = {0};

	if (!looks_like_number(text))
		amount.interval = DatumGetIntervalP(DirectFunctionCall3(
			interval_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
			Int32GetDatum(-1)));
	else
		amount.number = parse_number(text);
	if (amount.number != NULL && numeric_is_nan(amount.number))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a step cannot be NaN"));
	return amount;
}

/* PostgreSQL's own style gives each sign that another style would need. */
char *
eod_amount_text(EodAmount amount)
{
	int style = IntervalStyle;
	Datum text;

	if (amount.number != NULL)
		return DatumGetCString(
			DirectFunctionCall1(numeric_out, NumericGetDatum(amount.number)));

	IntervalStyle = INTSTYLE_POSTGRES;
	PG_TRY();
	{
		text =
			DirectFunctionCall1(interval_out, PointerGetDatum(amount.interval));
	}
	PG_FINALLY();
	{
		IntervalStyle = style;
	}
	PG_END_TRY();
	return DatumGetCString(text);
}

Numeric
eod_exact_number(Datum value, Oid type)
{
	switch (type)
	{
		case INT2OID:
			return int64_to_numeric(DatumGetInt16(value));
		case INT4OID:
			return int64_to_numeric(DatumGetInt32(value));
		case INT8OID:
			return int64_to_numeric(DatumGetInt64(value));
		case FLOAT4OID:
			return parse_number(
				float_to_shortest_decimal(DatumGetFloat4(value)));
		case FLOAT8OID:
			return parse_number(
				double_to_shortest_decimal(DatumGetFloat8(value)));
		case NUMERICOID:
			return DatumGetNumeric(value);
		default:
			elog(ERROR, "type %u is not a number", type);
	}
}

Numeric
eod_infinity(int sign)
{
	return parse_number(sign < 0 ? "-Infinity" : "Infinity");
}

int
eod_compare_numbers(Numeric a, Numeric b)
{
	return DatumGetInt32(DirectFunctionCall2(numeric_cmp, NumericGetDatum(a),
											 NumericGetDatum(b)));
}

Timestamp
eod_day_in_cycle(DateADT date)
{
	return date % CYCLE_DAYS * USECS_PER_DAY;
}

static Numeric
days_and_usecs(int64 days, int64 usecs)
{
	return numeric_add_opt_error(
		numeric_mul_opt_error(int64_to_numeric(days),
							  int64_to_numeric(USECS_PER_DAY), NULL),
		int64_to_numeric(usecs), NULL);
}

Numeric
eod_interval_length(const Interval *interval)
{
	return days_and_usecs((int64) interval->month * DAYS_PER_MONTH +
							  interval->day,
						  interval->time);
}

/*
 * PostgreSQL's addition raises an error beyond the range of timestamps.  So we
 * count whole cycles of the calendar ourselves, and move a timestamp that is
 * near either end of the range away from it by whole cycles.
 */
Numeric
eod_calendar_length(const Interval *interval, int sign, Timestamp from,
					bool with_zone)
{
	int64 cycles = interval->month / CYCLE_MONTHS + interval->day / CYCLE_DAYS;
	Interval rest = {.month = sign * (interval->month % CYCLE_MONTHS),
					 .day = sign * (interval->day % CYCLE_DAYS)};
	Timestamp to;

	if (from < MIN_TIMESTAMP + 3 * CYCLE_USECS)
		from += 3 * CYCLE_USECS;
	else if (from > END_TIMESTAMP - 3 * CYCLE_USECS)
		from -= 3 * CYCLE_USECS;
	to = DatumGetTimestamp(DirectFunctionCall2(
		with_zone ? timestamptz_pl_interval : timestamp_pl_interval,
		TimestampGetDatum(from), PointerGetDatum(&rest)));
	return numeric_add_opt_error(
		days_and_usecs(cycles * CYCLE_DAYS, interval->time),
		int64_to_numeric(sign * (to - from)), NULL);
}
