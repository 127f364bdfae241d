/*
 * amount.h
 *		Numbers and lengths of time, exactly.
 *
 * All arithmetic on steps is done in numeric, so nothing overflows or rounds.
 * Everything here allocates in the current context.
 */
#ifndef EOD_AMOUNT_H
#define EOD_AMOUNT_H

#include "utils/date.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

/* At most one of the two is set.  An infinite interval is a number. */
typedef struct EodAmount
{
	Numeric number;
	const Interval *interval;
} EodAmount;

static inline bool
eod_amount_is_set(EodAmount amount)
{
	return amount.number != NULL || amount.interval != NULL;
}

/* Raises an error for NaN, and for what is neither a number nor an interval. */
extern EodAmount eod_parse_amount(const char *text);
extern char *eod_amount_text(EodAmount amount);

/* For a float, that is the shortest decimal which reads back as it. */
extern Numeric eod_exact_number(Datum value, Oid type);

extern Numeric eod_infinity(int sign);
extern int eod_compare_numbers(Numeric a, Numeric b);

/* An interval in microseconds, with days of 24 hours and months of 30 days. */
extern Numeric eod_interval_length(const Interval *interval);

/*
 * A timestamp on the same day of the calendar as a date, of which there are
 * more.
 */
extern Timestamp eod_day_in_cycle(DateADT date);

/*
 * How many microseconds a finite timestamp moves when the interval is added to
 * it, or for a "sign" of -1 taken from it.  "with_zone" makes it a timestamptz.
 */
extern Numeric eod_calendar_length(const Interval *interval, int sign,
								   Timestamp from, bool with_zone);

#endif
