/*
 * step_literal.c
 *		Numbers and lengths of time, as users give them for a bound.
 *
 * PostgreSQL parses the literals and knows the calendar, but falls short in two
 * ways.  Its intervals round their fractions, which could let a step pass that
 * breaks the bound as written.  So we find the fractions in the text, add them
 * up exactly, and keep the difference as a correction.  And its timestamps have
 * a limited range, while a bound may reach beyond it.  So we move a calculation
 * into that range by whole cycles of 400 years.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "parser/scansup.h"
#include "utils/builtins.h"

#include "series/step_literal.h"

/* The calendar repeats itself every 400 years. */
#define CYCLE_MONTHS 4800
#define CYCLE_DAYS 146097
#define CYCLE_USECS (CYCLE_DAYS * USECS_PER_DAY)

/*
 * Further than this many cycles from the year 2000, the rules of time zones do
 * not change, and so repeat with the calendar.  The range of timestamps goes
 * several cycles further.
 */
#define HISTORY_CYCLES 10

#define DIGITS "0123456789"

/* Is the text one number and nothing else, and so not meant as an interval? */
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

static const Interval *
parse_interval(const char *text)
{
	return DatumGetIntervalP(
		DirectFunctionCall3(interval_in, CStringGetDatum(text),
							ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
}

/*
 * Return the microseconds in one unit of a field of an interval's text, with
 * the field's sign.  In "text", that field has a fraction of zero from offset
 * "start" up to "end".
 *
 * We ask PostgreSQL's parser how much a fraction of .75 adds there.  Three
 * quarters of a year are whole months, so nothing is lost.  Three quarters of a
 * microsecond are rounded up to one, which our division rounds back to a unit
 * of 1.
 */
static EodNumber
unit_of_field(const char *text, int start, int end)
{
	char *probe = psprintf("%.*s.75%s", start, text, text + end);
	EodNumber added = eod_subtract(eod_interval_length(parse_interval(probe)),
								   eod_interval_length(parse_interval(text)));

	pfree(probe);
	return eod_divide(added, (EodNumber){.digits = 75, .exponent = -2});
}

/*
 * Return the start of the next fraction in an interval's text, or NULL, and set
 * where it ends.  ISO 8601 text may have any number that strtod() takes, such
 * as 6E-7, and the whole of such a number counts as a fraction.
 */
static const char *
next_fraction(const char *at, char **end)
{
	while ((at = strpbrk(at, DIGITS ".")) != NULL)
	{
		(void) strtod(at, end);

		/* If the number has only digits and a point, skip its whole part. */
		if (at + strspn(at, DIGITS ".") >= *end)
			at += strspn(at, DIGITS);
		if (*end - at > 1)
			return at;
		at = *end + (**end == '.');
	}
	return NULL;
}

/*
 * Convert a fraction that next_fraction() found to a number.  A hexadecimal one
 * and a zero such as 0E-99999 go by way of a double, as numeric refuses them.
 */
static EodNumber
read_fraction(const char *text)
{
	double value = strtod(text, NULL);

	if (value == 0 || strpbrk(text, "xX") != NULL)
		return eod_number_of_float(value, false);
	return eod_number_of_numeric(eod_parse_numeric(text));
}

/*
 * Return the microseconds of an interval as it is written, with no fraction
 * rounded.
 *
 * We add up the fractions ourselves, and PostgreSQL reads the copy "whole",
 * which has zeros in their place.  The unit of each fraction is found in the
 * copy "zeros", which has zeros for all digits, and so cannot overflow.
 */
static EodNumber
written_length(const char *text)
{
	char *whole = pstrdup(text);
	char *zeros = pstrdup(text);
	EodNumber fractions = eod_whole(0);
	char *end;

	for (char *at = zeros; (at = strpbrk(at, DIGITS)) != NULL; at++)
		*at = '0';
	for (const char *at = text; (at = next_fraction(at, &end)) != NULL;
		 at = end)
	{
		int start = (int) (at - text);
		int length = (int) (end - at);
		EodNumber fraction = read_fraction(pnstrdup(at, length));

		memset(whole + start, '0', length);
		memset(zeros + start, '0', length);
		whole[start] = zeros[start] = '.';

		/*
		 * Do not probe for the unit of a zero.  Beside "ms" or "us", the parser
		 * refuses seconds with any other fraction.
		 */
		if (eod_order(fraction, eod_whole(0)) != 0)
			fractions =
				eod_add(fractions,
						eod_multiply(fraction, unit_of_field(zeros, start,
															 start + length)));
	}
	return eod_add(eod_interval_length(parse_interval(whole)), fractions);
}

EodStepLiteral
eod_parse_literal(const char *text)
{
	EodStepLiteral literal = {0};

	if (looks_like_number(text))
		literal.number = eod_parse_numeric(text);
	else
	{
		EodNumber lost;

		literal.interval = parse_interval(text);
		lost = eod_subtract(written_length(text),
							eod_interval_length(literal.interval));
		if (eod_order(lost, eod_whole(0)) != 0)
			literal.correction = eod_numeric_of_number(lost);
	}
	if (literal.number != NULL && numeric_is_nan(literal.number))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a step cannot be NaN"));
	return literal;
}

/*
 * Print an interval together with its correction.  We use the form of ISO 8601,
 * because in no other may the seconds have as many digits as they need.
 */
static char *
corrected_text(EodStepLiteral literal)
{
	EodNumber usecs = eod_add(eod_whole(literal.interval->time),
							  eod_number_of_numeric(literal.correction));
	Numeric seconds =
		eod_numeric_of_number(eod_multiply(usecs, eod_power_of_ten(-6)));

	return psprintf("P%dM%dDT%sS", literal.interval->month,
					literal.interval->day,
					eod_literal_text((EodStepLiteral){.number = seconds}));
}

/*
 * An interval is printed in the style "postgres", which writes out each sign
 * that would be needed to read it under another style.
 */
char *
eod_literal_text(EodStepLiteral literal)
{
	int style = IntervalStyle;
	Datum text;

	if (literal.number != NULL)
		return DatumGetCString(
			DirectFunctionCall1(numeric_out, NumericGetDatum(literal.number)));
	if (literal.correction != NULL)
		return corrected_text(literal);

	IntervalStyle = INTSTYLE_POSTGRES;
	PG_TRY();
	{
		text = DirectFunctionCall1(interval_out,
								   PointerGetDatum(literal.interval));
	}
	PG_FINALLY();
	{
		IntervalStyle = style;
	}
	PG_END_TRY();
	return DatumGetCString(text);
}

/* Return so many days of 24 hours plus so many microseconds, exactly. */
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
 * Return how many microseconds a moment moves when "count" months are added to
 * it, or "count" days if "months" is false.
 *
 * PostgreSQL's addition raises an error beyond the range of timestamps.  So a
 * start or an end that is further out than HISTORY_CYCLES is brought in by
 * whole cycles, and we count the cycles that this leaves out ourselves.
 */
static EodNumber
add_to_calendar(EodNumber from, int64 count, bool months, bool with_zone)
{
	int64 per_cycle = months ? CYCLE_MONTHS : CYCLE_DAYS;
	EodNumber phase = eod_modulo(from, eod_whole(CYCLE_USECS));
	int64 first =
		llround(eod_double_of_number(eod_subtract(from, phase)) / CYCLE_USECS);

	/*
	 * Count the whole cycles in "count", but leave something to add: only a
	 * real addition makes PostgreSQL resolve an ambiguous local time.
	 */
	int64 cycles = (count - (count > 0 ? 1 : -1)) / per_cycle;
	int64 near_first = Max(-HISTORY_CYCLES, Min(first, HISTORY_CYCLES));
	int64 near_last = Max(-HISTORY_CYCLES, Min(first + cycles, HISTORY_CYCLES));
	int64 left_out = cycles - (near_last - near_first);
	int32 rest = (int32) (count - left_out * per_cycle);
	Interval interval = {.month = months ? rest : 0, .day = months ? 0 : rest};
	Timestamp start = near_first * CYCLE_USECS + eod_integer_of_number(phase);
	Timestamp end = DatumGetTimestamp(DirectFunctionCall2(
		with_zone ? timestamptz_pl_interval : timestamp_pl_interval,
		TimestampGetDatum(start), PointerGetDatum(&interval)));

	return days_and_usecs(left_out * CYCLE_DAYS, end - start);
}

/* Like PostgreSQL, we add the months first, and then the days. */
EodNumber
eod_calendar_excess(const Interval *interval, int sign, EodNumber from,
					bool with_zone)
{
	int64 months = sign * (int64) interval->month;
	int64 days = with_zone ? sign * (int64) interval->day : 0;
	EodNumber moved = eod_whole(0);

	/* Like PostgreSQL, we add the months first, and then the days. */
	if (months != 0)
		moved = add_to_calendar(from, months, true, with_zone);
	if (days != 0)
		moved = eod_add(moved, add_to_calendar(eod_add(from, moved), days,
											   false, with_zone));
	moved =
		eod_subtract(moved, days_and_usecs(months * DAYS_PER_MONTH + days, 0));
	return sign > 0 ? moved : eod_negate(moved);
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
