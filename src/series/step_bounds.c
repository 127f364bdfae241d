/*
 * step_bounds.c
 *		Does a step keep to the bounds of a rule?
 *
 * Most limits have one fixed length, and step_bounds.h compares with those
 * inline.  This file prepares the limits, and deals with those that follow the
 * calendar.  Such a limit has a nominal length, with months of 30 days and days
 * of 24 hours, to which we add what the calendar makes of it at a given date.
 */
#include "postgres.h"

#include "series/step_bounds.h"

StaticAssertDecl(EOD_BELOW_BOUND == 1 << 0 && EOD_AT_BOUND == 1 << 1 &&
					 EOD_ABOVE_BOUND == 1 << 2,
				 "eod_broken_limit() turns an order into one of these bits");

EodStepBounds
eod_step_bounds(const EodRule *rule, const EodStepType *x_type,
				const EodStepType *y_type, int y_sign)
{
	EodStepBounds bounds = {.op = rule->op,
							.type = y_type,
							.sign = y_sign,
							.nlimits = rule->nbounds,
							.is_rate = eod_is_rate(rule),
							.wraps = eod_literal_is_set(rule->modulo),
							.has_start = eod_has_start(rule)};

	if (bounds.is_rate)
		bounds.per = eod_shortened(eod_nominal_length(rule->per, x_type));
	if (bounds.wraps)
		bounds.modulus = eod_nominal_length(rule->modulo, y_type);
	if (bounds.has_start)
		bounds.start = eod_multiply(eod_nominal_length(rule->start, y_type),
									eod_whole(y_sign));
	Assert(rule->nbounds <= EOD_MAX_BOUNDS);
	for (int i = 0; i < rule->nbounds; i++)
	{
		EodBound bound = rule->bounds[i];
		bool varies = eod_follows_calendar(rule, bound.literal, y_type);

		bounds.limits[i] =
			(EodLimit){bound.sides,
					   eod_shortened(eod_nominal_length(bound.literal, y_type)),
					   varies ? bound.literal.interval : NULL};
		bounds.replaces_op |= !(bound.sides & EOD_BELOW_BOUND);
	}
	return bounds;
}

EodNumber
eod_limit_from(const EodStepBounds *bounds, const EodLimit *limit,
			   EodNumber from)
{
	if (limit->calendar == NULL || !eod_is_finite(from))
		return limit->length;

	/* Under DESC "from" is negated, and the interval counts backward. */
	return eod_add(
		limit->length,
		eod_calendar_excess(limit->calendar, bounds->sign,
							bounds->sign > 0 ? from : eod_negate(from),
							bounds->type->calendar == EOD_ZONED_CALENDAR));
}

/*
 * The calendar is slow, so we compare with the nominal length wherever that
 * must give the same answer.
 */
int
eod_order_by_calendar(const EodStepBounds *bounds, const EodLimit *limit,
					  EodNumber from, EodNumber step)
{
	const Interval *bound = limit->calendar;

	/*
	 * The true length is within this slack of the nominal one.  A month is
	 * within two days of 30.  The offsets of a zone differ by less than two
	 * days, and adding the months and adding the days may each end on a day
	 * that the zone skipped.
	 */
	EodNumber slack = eod_multiply(eod_whole(2 * llabs(bound->month) + 4),
								   eod_whole(USECS_PER_DAY));

	/*
	 * The nominal length will do for a step that is further from it than the
	 * slack, and for a limit in days while the zone keeps its offset.
	 */
	if (eod_order(eod_distance(step, limit->length), slack) > 0 ||
		(bound->month == 0 && from.form == EOD_SMALL && from.exponent == 0 &&
		 eod_zone_is_steady(bounds->sign * from.digits, llabs(bound->day) + 2)))
		return eod_order(step, limit->length);
	return eod_order(step, eod_limit_from(bounds, limit, from));
}
