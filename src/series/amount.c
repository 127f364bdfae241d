/*
 * amount.c
 *		Numbers and lengths of time, as users give them for a bound.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "parser/scansup.h"
#include "utils/builtins.h"

#include "series/amount.h"

/* The calendar repeats itself every 400 years. */
#define CYCLE_MONTHS 4800
#define CYCLE_DAYS 146097
#define CYCLE_USECS (CYCLE_DAYS * USECS_PER_DAY)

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
		amount.number = eod_parse_numeric(text);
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

static EodNumber
days_and_usecs(int64 days, int64 usecs)
{
	return eod_add(eod_multiply(eod_whole(days), eod_whole(USECS_PER_DAY)),
				   eod_whole(usecs));
}

EodNumber
eod_interval_length(const Interval *interval)
{
	return days_and_usecs((int64) interval->month * DAYS_PER_MONTH +
							  interval->day,
						  interval->time);
}

/*
 * PostgreSQL's addition raises an error beyond the range of timestamps.  So we
 * count whole cycles of the calendar ourselves, and move the start away from
 * the ends of that range by whole cycles.  Only near them, if zones have a
 * history.
 */
EodNumber
eod_calendar_length(const Interval *interval, int sign, EodNumber from,
					bool with_zone)
{
	int64 cycles = interval->month / CYCLE_MONTHS + interval->day / CYCLE_DAYS;
	Interval rest = {.month = sign * (interval->month % CYCLE_MONTHS),
					 .day = sign * (interval->day % CYCLE_DAYS)};
	Timestamp start = eod_integer_of_number(
		with_zone ? from : eod_modulo(from, eod_whole(CYCLE_USECS)));
	Timestamp end;

	if (start < MIN_TIMESTAMP + 3 * CYCLE_USECS)
		start += 3 * CYCLE_USECS;
	else if (start > END_TIMESTAMP - 3 * CYCLE_USECS)
		start -= 3 * CYCLE_USECS;
	end = DatumGetTimestamp(DirectFunctionCall2(
		with_zone ? timestamptz_pl_interval : timestamp_pl_interval,
		TimestampGetDatum(start), PointerGetDatum(&rest)));
	return eod_add(days_and_usecs(cycles * CYCLE_DAYS, interval->time),
				   eod_whole(sign * (end - start)));
}

bool
eod_zone_is_steady(TimestampTz around, int64 days)
{
	pg_time_t time = timestamptz_to_time_t(around) - days * SECS_PER_DAY;
	pg_time_t change;
	long offsets[2];
	int is_summer[2];
	int found =
		pg_next_dst_boundary(&time, &offsets[0], &is_summer[0], &change,
							 &offsets[1], &is_summer[1], session_timezone);

	return found == 0 ||
		   (found == 1 && change > time + 2 * days * SECS_PER_DAY);
}
