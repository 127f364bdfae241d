/*
 * step_literal.h
 *		Numbers and lengths of time, as users give them for a bound.
 *
 * A literal is what stands in a rule after a comparison, PER, MODULO or FROM,
 * or what is given for min_step or max_step.  It belongs to no column yet;
 * rule.h gives it a length for a column's type.  The arithmetic of intervals
 * and of the calendar is here too.  Everything allocates in the current
 * context.
 */
#ifndef EOD_STEP_LITERAL_H
#define EOD_STEP_LITERAL_H

#include "utils/date.h"
#include "utils/timestamp.h"

#include "series/number.h"

/*
 * A literal has a number or an interval, or neither if it was not given.  An
 * infinite interval is kept as a number.
 */
typedef struct EodStepLiteral
{
	Numeric number;
	const Interval *interval;

	/*
	 * An Interval holds whole months and whole microseconds, so PostgreSQL
	 * rounds "0.3 years" and "0.6 us".  These are the microseconds to add to
	 * the interval to make up for that, or NULL if nothing was rounded.
	 */
	Numeric correction;
} EodStepLiteral;

static inline bool
eod_literal_is_set(EodStepLiteral literal)
{
	return literal.number != NULL || literal.interval != NULL;
}

/*
 * Read a literal from text.  Raises an error for NaN, and for text that is
 * neither a number nor an interval.
 */
extern EodStepLiteral eod_parse_literal(const char *text);

/* Print a literal as text that reads back the same under any IntervalStyle. */
extern char *eod_literal_text(EodStepLiteral literal);

/* Return an interval's microseconds, for days of 24 hours and months of 30. */
extern EodNumber eod_interval_length(const Interval *interval);

/*
 * Return how many microseconds further than eod_interval_length() a date or a
 * timestamp moves when the interval is added to it.  For a "sign" of -1 the
 * interval is subtracted, and the result is how much further back it moves.
 *
 * "from" is the starting moment in microseconds, and must be finite.  With
 * "with_zone" it is a timestamptz, whose days follow the session's time zone.
 */
extern EodNumber eod_calendar_excess(const Interval *interval, int sign,
									 EodNumber from, bool with_zone);

/*
 * Does the session's time zone keep one offset from so many days before a
 * moment until as many days after it?
 */
extern bool eod_zone_is_steady(TimestampTz around, int64 days);

#endif
