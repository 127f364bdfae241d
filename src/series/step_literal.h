/*
 * step_literal.h
 *		Numbers and lengths of time, as users give them for a bound.
 *
 * Everything here allocates in the current context.
 */
#ifndef EOD_STEP_LITERAL_H
#define EOD_STEP_LITERAL_H

#include "utils/date.h"
#include "utils/timestamp.h"

#include "series/number.h"

/* A number or an interval, or neither.  An infinite interval is a number. */
typedef struct EodStepLiteral
{
	Numeric number;
	const Interval *interval;

	/*
	 * An Interval holds whole months and whole microseconds, so PostgreSQL
	 * rounds "0.3 years" and "0.6 us".  These are the microseconds that make up
	 * for that, or NULL if nothing was rounded.
	 */
	Numeric correction;
} EodStepLiteral;

static inline bool
eod_literal_is_set(EodStepLiteral literal)
{
	return literal.number != NULL || literal.interval != NULL;
}

/* Raises an error for NaN, and for what is neither a number nor an interval. */
extern EodStepLiteral eod_parse_literal(const char *text);
extern char *eod_literal_text(EodStepLiteral literal);

/* An interval in microseconds, with days of 24 hours and months of 30 days. */
extern EodNumber eod_interval_length(const Interval *interval);

/*
 * How many microseconds further than eod_interval_length() a date or a
 * timestamp moves when the interval is added to it, or for a "sign" of -1 taken
 * from it.  "from" is in microseconds too, and finite.  "with_zone" makes it a
 * timestamptz.
 */
extern EodNumber eod_calendar_excess(const Interval *interval, int sign,
									 EodNumber from, bool with_zone);

/*
 * Does the session's time zone keep its offset for so many days around a
 * moment?
 */
extern bool eod_zone_is_steady(TimestampTz around, int64 days);

#endif
