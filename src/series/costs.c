/*
 * costs.c
 *		What each part of an explanation costs; see judge.c.
 *
 * A cost is roughly the logarithm of how unlikely the thing is.
 *
 * The costs only choose among valid explanations.  What is valid is decided by
 * the exact comparison alone: a path goes down only by a reset or a shift, and
 * eod_closing_cost() refuses a stretch that could be put back.
 *
 * Costs depend only on ratios of steps and values, and are rounded to integers,
 * so that the unit of the values does not matter and equal costs stay equal.
 */
#include "postgres.h"

#include "series/costs.h"

/* A stray costs this, unless it follows on from the stray before it. */
#define STRAY_COST 2.5

/*
 * The first repeat of a stray costs this and the n-th an n-th: faults persist.
 */
#define STILL_COST 0.5

/* To rise from zero is what a counter does: doubting that costs two strays. */
#define ZERO_COST (2 * STRAY_COST)

/* Strays that drift as far as they are from the good row are a new level. */
#define DRIFT_COST 7.0

/* A reset costs a little more than a stray, so one low row is never a reset. */
#define RESET_COST 2.75

/* A shift costs more than a short stretch, as revisions are the rarer fault. */
#define SHIFT_COST 4.0

/* Weight of the logarithm of a fall in typical steps: long runs seldom end. */
#define FALL_WEIGHT 0.5

/* Weight of the logarithm of a steep rise, or of the depth of a shift. */
#define SURPRISE_WEIGHT 1.5

/* A rise is steep from this many typical steps for each row that it spans. */
#define STEEP 4.0

/*
 * Unsure rows cost this much less than strays, so a close call mends nothing.
 */
#define UNSURE_DISCOUNT 0.5

/* Larger ratios count as this, which gives infinities and NaN finite costs. */
#define MAX_RATIO 1e12

/*
 * Round a cost to an integer.  The odd offset keeps the simple fractions that
 * real data gives away from the boundary, where a rounding error could tip
 * them.
 */
static inline int64
points(double cost)
{
	return (int64) (cost * 256 + 0.41421356);
}

/* Is a clearly above b?  The odd margin has the same purpose. */
static inline bool
exceeds(double a, double b)
{
	return a > b * 1.0000314159;
}

/* For sizes, which are not negative.  Never infinite or NaN. */
static inline double
ratio(double a, double b)
{
	double result = b > 0 ? a / b : MAX_RATIO;

	return result < MAX_RATIO ? result : MAX_RATIO;
}

/* Is a rise from one row to the next steep? */
bool
eod_is_steep(const EodJudge *judge, double size)
{
	return exceeds(size, STEEP * judge->typical);
}

/*
 * The cost of a rise that spans some rows.  It is slight below the steep limit,
 * but not zero, so that of two rows in conflict the one less in line goes.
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

/* The cost and the kind of a good row that is below the good row before it. */
int64
eod_fall_cost(const EodJudge *judge, int64 good, int64 row, EodKind *kind)
{
	double from = ROW(judge, good)->value;
	double to = ROW(judge, row)->value;
	double steps = ratio(distance(judge, good, row), judge->typical);
	int64 cost = points(FALL_WEIGHT * log(1 + steps));
	int64 shift = points(SHIFT_COST);
	int64 reset = NEVER;

	/* A row that falls further at once is on the way down, and no new level. */
	if (next_row_falls(judge, row))
		cost += points(STRAY_COST);

	if (judge->may_reset && to >= 0 && from > to && isfinite(from))
	{
		/* A revision seldom takes away most of a total; a reset always does. */
		shift += points(SURPRISE_WEIGHT * log(ratio(from, to)));
		if (exceeds(from, 2 * to))
			reset = points(RESET_COST) + eod_rise_cost(judge, to, row - good);
	}
	*kind = reset <= shift ? EOD_RESET : EOD_SHIFT;
	return cost + (reset <= shift ? reset : shift);
}

/*
 * Make a row the latest stray of a stretch, and return what that costs.
 * "size" is its step from the row before, and "rise" that step's own cost.
 *
 * The n-th stray costs an n-th of the first, as a fault that has lasted is
 * likely to go on.  Two things keep that from swallowing honest rows.  Each
 * fall starts the count again, so one long stretch is no cheaper than two short
 * ones.  And strays pay for drifting, so a counter that climbs back after a
 * reset is not taken for a dropout that ends where it catches up.
 */
int64
eod_stray_cost(const EodJudge *judge, Stretch *stretch, int64 row, double size,
			   int64 rise)
{
	double away;
	int64 cost;

	if (is_at_zero(judge, stretch->good))
		return points(ZERO_COST);

	if (ROW(judge, row)->falls || row - 1 == stretch->good)
	{
		stretch->moving = 1;
		stretch->still = 0;
		stretch->away = stretch->depth = distance(judge, stretch->good, row);
		return points(STRAY_COST);
	}
	if (size == 0)
		return points(STILL_COST / ++stretch->still);

	away = distance(judge, stretch->good, row);
	stretch->away = Min(stretch->away, away);
	stretch->depth = Max(stretch->depth, away);
	cost = rise + points(STRAY_COST / ++stretch->moving +
						 DRIFT_COST * ratio(size, stretch->away));
	return cost < points(STRAY_COST) ? cost : points(STRAY_COST);
}

/*
 * The cost of the explanation that ends a stretch with a good row, or NEVER.
 *
 * No stray may fit between the good rows around it, except the last of several,
 * as when a dropout fades in.  Before a reset or a shift, every stray must be
 * below the last good row.  Either way the first stray cannot be put back.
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
		return stretch->lowest >= 0
				   ? NEVER
				   : stretch->cost + eod_fall_cost(judge, good, row, kind);
	if (lowest >= 0 && compare(judge, lowest, row) <= 0)
		return NEVER;
	*kind = EOD_NO_KIND;
	rise = order == 0 ? 0 : distance(judge, good, row);

	/*
	 * Strays are forgiven for coming back, and a leap far beyond is not that.
	 */
	return stretch->cost + eod_rise_cost(judge, rise, row - good) +
		   (stretch->moving > 1 && exceeds(rise, STEEP * stretch->depth)
				? points(STRAY_COST * stretch->moving)
				: 0);
}

/* The cost of calling all rows before this one unsure, or NEVER. */
int64
eod_opening_cost(const EodJudge *judge, int64 row)
{
	if (judge->settled > 0)
		return NEVER;

	/* The one point more makes the later row unsure, in a series of two. */
	if (ROW(judge, row)->falls && row <= END_ROWS && compare(judge, row, 0) < 0)
		return points(STRAY_COST * (row + 1) / 2) - points(UNSURE_DISCOUNT) + 1;

	/* A series may begin in a dropout. */
	if (row <= EOD_MAX_STRETCH && judge->cost == 0 &&
		is_at_zero(judge, row - 1) && compare(judge, row - 1, 0) == 0)
		return points(ZERO_COST);
	return NEVER;
}

/*
 * The cost of calling a stretch unsure that is open at the group's last row, or
 * NEVER.  It must be short, and all its rows low.
 */
int64
eod_ending_cost(const Stretch *stretch, int64 last)
{
	if (last - stretch->good > END_ROWS || stretch->lowest >= 0)
		return NEVER;
	return stretch->cost - points(UNSURE_DISCOUNT);
}
