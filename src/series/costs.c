/*
 * costs.c
 *		What each part of an explanation costs; see judge.c.
 *
 * An explanation gives each row of a series a kind (kind_table.h).  A "stray"
 * is a bad value, and successive strays are a "stretch" (judge_state.h).  A
 * good row that is below the good row before it is a "reset" or a "shift".  Bad
 * rows at either end of a group are "unsure".  The "typical step" is the usual
 * size of a rise near a row (typical.h).
 *
 * A cost is roughly the logarithm of how unlikely the thing is, so the cheapest
 * explanation is the likeliest.  sql/kinds_score.sql shows what a change of a
 * price does to the judgement.
 *
 * The costs only choose among valid explanations.  What is valid is decided by
 * exact comparisons alone: a path goes down only by a reset or a shift, and
 * eod_closing_cost() refuses a stretch whose rows could be put back without a
 * fall.
 *
 * Costs depend only on ratios of steps and values, so that the unit of the
 * values does not matter.  They are rounded to integers, so that equal costs
 * stay equal in whatever order they are added.
 */
#include "postgres.h"

#include "series/costs.h"

/* The full price of a stray.  One that goes on from another may cost less. */
#define STRAY_COST 2.5

/*
 * A stray that repeats the row before it is cheap, since a sensor that is stuck
 * tends to stay so.  The first repeat costs this, and the n-th an n-th of it.
 */
#define STILL_COST 0.5

/*
 * The price of each stray after a good row at zero, and of calling the zeros at
 * a group's start unsure.  It is high, since to rise from zero is just what a
 * counter does.
 */
#define ZERO_COST (2 * STRAY_COST)

/*
 * A stray that moves pays this, times its step as a share of the strays'
 * distance from the good row.  Rows that move as far as they are away are more
 * likely a new level than a fault.
 */
#define DRIFT_COST 7.0

/*
 * A reset costs a little more than a stray, so that a single low row is not
 * taken for one.
 */
#define RESET_COST 2.75

/* A shift costs more than a short stretch, as revisions are the rarer fault. */
#define SHIFT_COST 4.0

/*
 * A reset or a shift also pays this, times the logarithm of its fall in typical
 * steps.  A deep fall ends a long run, and long runs seldom end.
 */
#define FALL_WEIGHT 0.5

/*
 * A steep rise pays about this, times the logarithm of its steepness.  A
 * counter's shift pays it, times the logarithm of the old value over the new.
 */
#define SURPRISE_WEIGHT 1.5

/* A rise is steep from this many typical steps for each row that it spans. */
#define STEEP 4.0

/*
 * Calling the first or last rows of a group unsure costs this much less than
 * calling them strays.  So a close call there is reported as unsure, and no
 * mended value is proposed for it.  Leading zeros get no such discount.
 */
#define UNSURE_DISCOUNT 0.5

/* Larger ratios count as this, which gives infinities and NaN finite costs. */
#define MAX_RATIO 1e12

/*
 * Round a cost to an integer, in 256ths.  The offset is not a half, nor any
 * other simple fraction.  Real data gives such fractions, which would fall on a
 * boundary, where a rounding error could tip them either way.
 */
static inline int64
points(double cost)
{
	return (int64) (cost * 256 + 0.41421356);
}

/*
 * Is a clearly above b?  The margin keeps a rounding error from deciding where
 * the two are equal.  It is no simple fraction, for the reason given above.
 */
static inline bool
exceeds(double a, double b)
{
	return a > b * 1.0000314159;
}

/* Return a / b for sizes that are not negative, but at most MAX_RATIO. */
static inline double
ratio(double a, double b)
{
	double result = b > 0 ? a / b : MAX_RATIO;

	return result < MAX_RATIO ? result : MAX_RATIO;
}

bool
eod_is_steep(const EodJudge *judge, double size)
{
	return exceeds(size, STEEP * judge->typical);
}

/*
 * A rise that is not steep costs little, but not nothing.  So where either of
 * two rows could be the stray, the one that is less in line with the rest is
 * chosen.
 */
int64
eod_rise_cost(const EodJudge *judge, double size, int64 rows)
{
	double steepness;

	if (size == 0)
		return 0;
	steepness = ratio(size, STEEP * judge->typical * rows);
	return points(SURPRISE_WEIGHT / 2 * log(1 + steepness * steepness));
}

int64
eod_fall_cost(const EodJudge *judge, int64 good, int64 row, EodKind *kind)
{
	double from = ROW(judge, good)->value;
	double to = ROW(judge, row)->value;
	double steps = ratio(distance(judge, good, row), judge->typical);
	int64 cost = points(FALL_WEIGHT * log(1 + steps));
	int64 shift = points(SHIFT_COST);
	int64 reset = NEVER;

	/* If the next row falls further, this one is unlikely to be a new level. */
	if (next_row_falls(judge, row))
		cost += points(STRAY_COST);

	/*
	 * Only a counter can be reset, and only to between zero and half of its
	 * value.  A shift gets dearer the more of the value it takes away, since a
	 * revision seldom takes most of a total.
	 */
	if (judge->may_reset && to >= 0 && from > to && isfinite(from))
	{
		shift += points(SURPRISE_WEIGHT * log(ratio(from, to)));
		if (exceeds(from, 2 * to))
			reset = points(RESET_COST) + eod_rise_cost(judge, to, row - good);
	}
	*kind = reset <= shift ? EOD_RESET : EOD_SHIFT;
	return cost + (reset <= shift ? reset : shift);
}

/*
 * The n-th stray that moves costs an n-th of the first, as a fault that has
 * lasted is likely to go on.  Two things keep a long stretch from swallowing
 * honest rows.  Each fall starts the count again, so one long stretch is no
 * cheaper than two short ones.  And strays pay for drifting, so a counter that
 * climbs back after a reset is not taken for a dropout that ends where it
 * catches up.
 */
int64
eod_stray_cost(const EodJudge *judge, Stretch *stretch, int64 row, double size,
			   int64 rise)
{
	double away;
	int64 cost;

	if (is_at_zero(judge, stretch->good))
		return points(ZERO_COST);

	/* The first stray pays the full price, and so does each that falls. */
	if (ROW(judge, row)->falls || row - 1 == stretch->good)
	{
		stretch->moving = 1;
		stretch->still = 0;
		stretch->away = stretch->depth = distance(judge, stretch->good, row);
		return points(STRAY_COST);
	}
	if (size == 0)
		return points(STILL_COST / ++stretch->still);

	/*
	 * A stray that rises pays for its rise and its drift, up to the full price.
	 */
	away = distance(judge, stretch->good, row);
	stretch->away = Min(stretch->away, away);
	stretch->depth = Max(stretch->depth, away);
	cost = rise + points(STRAY_COST / ++stretch->moving +
						 DRIFT_COST * ratio(size, stretch->away));
	return cost < points(STRAY_COST) ? cost : points(STRAY_COST);
}

/* Are all strays of a stretch below the good row before it? */
static inline bool
is_all_below(const Stretch *stretch)
{
	return stretch->lowest < 0;
}

/*
 * A stretch is valid only if its rows really are out of order.  So no stray may
 * lie between the values of the good rows around it, except the last of
 * several, as when the series fades back in after a dropout.  If the closing
 * row is a reset or a shift, every stray must be below the good row before the
 * stretch.  Either way, the stretch cannot be put back without a fall.
 */
int64
eod_closing_cost(const EodJudge *judge, const Stretch *stretch, int64 row,
				 EodKind *kind)
{
	int64 good = stretch->good;
	int64 lowest = row - good > 2 ? stretch->lowest_before : stretch->lowest;
	int order = compare(judge, row, good);
	double rise;

	if (order < 0)
		return is_all_below(stretch)
				   ? stretch->cost + eod_fall_cost(judge, good, row, kind)
				   : NEVER;

	/* "lowest" is the least stray that is not below the good row, or -1. */
	if (lowest >= 0 && compare(judge, lowest, row) <= 0)
		return NEVER;
	*kind = EOD_NO_KIND;
	rise = order == 0 ? 0 : distance(judge, good, row);

	/*
	 * A stretch of moving strays is cheap only if the series returns near its
	 * old level.  Take the strays since the last that fell.  If the series
	 * lands far further above than they ever were away, add the full price for
	 * each of them that moved.
	 */
	return stretch->cost + eod_rise_cost(judge, rise, row - good) +
		   (stretch->moving > 1 && exceeds(rise, STEEP * stretch->depth)
				? points(STRAY_COST * stretch->moving)
				: 0);
}

int64
eod_unsure_head_cost(const EodJudge *judge, int64 row)
{
	/* Once the first row has its final kind, it cannot become unsure. */
	if (judge->decided > 0)
		return NEVER;

	/*
	 * The first row or two may be too high.  The first pays the price of a
	 * stray, and the second half of it, as in eod_stray_cost().  In a falling
	 * series of two rows, either could be unsure at the same cost; one point
	 * more here picks the second.
	 */
	if (ROW(judge, row)->falls && row <= END_ROWS && compare(judge, row, 0) < 0)
		return points(STRAY_COST * (row + 1) / 2) - points(UNSURE_DISCOUNT) + 1;

	/* A series may begin in a dropout, with nothing but zeros so far. */
	if (row <= EOD_MAX_STRETCH && judge->cost == 0 &&
		is_at_zero(judge, row - 1) && compare(judge, row - 1, 0) == 0)
		return points(ZERO_COST);
	return NEVER;
}

/* The stretch must be short, and all its rows must be below its good row. */
int64
eod_unsure_tail_cost(const Stretch *stretch, int64 last)
{
	if (last - stretch->good > END_ROWS || !is_all_below(stretch))
		return NEVER;
	return stretch->cost - points(UNSURE_DISCOUNT);
}
