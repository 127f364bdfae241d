/*
 * costs.c
 *		What each part of an explanation costs; see judge.c.
 *
 * An explanation gives each row of a series a kind (kind_table.h).  A "stray"
 * is a bad value, and successive strays are a "stretch" (judge_state.h).  A
 * good row that is below the good row before it is a "reset" or a "shift".  Bad
 * rows at either end of a group are "unsure".  The "typical step" is the usual
 * size of a rise near a row (typical.h), and the "large step" is that of the
 * whole group (pace.h).
 *
 * A rule changes what is possible.  A total has no resets.  A counter has a
 * "jump" in place of a shift, and also wherever it rises by more than it can
 * gain.  If it has a modulus, a fall may be a "wrap".
 *
 * A cost is roughly the logarithm of how unlikely the thing is, so the cheapest
 * explanation is the likeliest.  sql/kinds_score.sql shows what a change of a
 * price does to the judgement.
 *
 * The costs only choose among valid explanations.  What is valid is decided by
 * exact comparisons alone: a path goes down only by a row with a kind, and
 * eod_close_stretch() refuses a stretch whose rows could be put back without a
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

/* A shift or a jump costs more than a short stretch, as it is the rarer fault.
 */
#define SHIFT_COST 4.0

/* A wrap is no fault, but a little dearer than a step, which needs no fall. */
#define WRAP_COST 0.5

/*
 * A fall seldom starts within this share of the modulus by chance, or ends
 * within this share of its start from zero.  So there it is a wrap or a reset,
 * even if that needs a burst.
 */
#define NARROW 0.01

/*
 * Elsewhere, a reset and a burst would be two rare things at once.  So a reset
 * may start with this many large steps, and go on at this many for each row.
 */
#define RESET_BURST 20
#define RESET_PACE 2

/*
 * Beside a burst, a counter can gain this many large steps for each row of a
 * silence, or of a time in which its reading was not renewed.  A busy season is
 * that much above a quiet one at most.
 */
#define MAX_PACE 100

/*
 * Strays count on if they take at least this many steps that are not steep. One
 * is enough if the series never returns to its old level.
 */
#define MIN_COUNTED 2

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
eod_is_steep(double size, double typical)
{
	return exceeds(size, STEEP * typical);
}

/*
 * A rise that is not steep costs little, but not nothing.  So where either of
 * two rows could be the stray, the one that is less in line with the rest is
 * chosen.
 */
static int64
rise_cost(const EodJudge *judge, double size, double rows)
{
	double steepness;

	if (size == 0)
		return 0;
	steepness = ratio(size, STEEP * judge->typical * rows);
	return points(SURPRISE_WEIGHT / 2 * log(1 + steepness * steepness));
}

/* The larger of a group's large step and its typical step at this row. */
static inline double
large_step(const EodJudge *judge)
{
	return Max(judge->pace.large, judge->typical);
}

/* Is a gain between two rows within the bound that a counter's rule gives? */
static bool
is_within_bound(const EodJudge *judge, int64 good, int64 row, EodNumber gain)
{
	EodStepBounds bounds = judge->rule;

	if (bounds.is_rate)
		return eod_broken_limit(&bounds, eod_whole(0), gain,
								x_distance(judge, good, row)) == NULL;

	/* Without PER, the bound is for each row. */
	bounds.is_rate = true;
	bounds.per = eod_whole(1);
	return eod_broken_limit(&bounds, eod_whole(0), gain,
							eod_whole(row - good)) == NULL;
}

/* Could a counter have gained so much from one row to a later one? */
static bool
can_gain(const EodJudge *judge, int64 good, int64 row, EodNumber gain)
{
	if (!eod_infers_bound(&judge->rule))
		return is_within_bound(judge, good, row, gain);
	return eod_is_finite(gain) &&
		   !exceeds(eod_double_of_number(gain),
					large_step(judge) *
						(EOD_MAX_BURST +
						 MAX_PACE * (span(judge, good, row) +
									 Max(ROW(judge, good)->repeats, 0))));
}

static inline EodNumber
step_between(const EodJudge *judge, int64 a, int64 b)
{
	return eod_step(&judge->narrow, ROW(judge, a)->words, ROW(judge, b)->words);
}

bool
eod_may_leap(const EodJudge *judge, int64 row)
{
	if (eod_infers_bound(&judge->rule))
		return distance(judge, row - 1, row) >
			   EOD_MAX_BURST * judge->pace.large;
	return !is_within_bound(judge, row - 1, row,
							step_between(judge, row - 1, row));
}

/* Return what a new run pays for how far from the last good row it starts. */
static inline int64
depth_cost(const EodJudge *judge, double size)
{
	return points(FALL_WEIGHT * log(1 + ratio(size, judge->typical)));
}

/*
 * A leap at the last row will be called unsure, and so costs what that does.
 * Only a steep rise can exceed an inferred bound.
 */
Link
eod_rise(const EodJudge *judge, int64 good, int64 row, double size)
{
	Link link = {
		.cost = rise_cost(judge, size, size > 0 ? span(judge, good, row) : 1)};

	if (!is_counter(judge) || size == 0 ||
		(eod_infers_bound(&judge->rule) &&
		 !eod_is_steep(size, judge->typical)) ||
		can_gain(judge, good, row, step_between(judge, good, row)))
		return link;
	link.kind = EOD_JUMP;
	link.cost = is_last_leap(judge, good, row)
					? points(STRAY_COST - UNSURE_DISCOUNT)
					: points(SHIFT_COST) + depth_cost(judge, size);
	return link;
}

/* Return the cost of calling a counter's fall a wrap, or NEVER. */
static int64
wrap_cost(const EodJudge *judge, int64 good, int64 row)
{
	EodNumber gain =
		eod_add(step_between(judge, good, row), judge->rule.modulus);
	double size = eod_double_of_number(gain);
	double rows = span(judge, good, row);

	if (eod_order(gain, eod_whole(0)) <= 0 || !can_gain(judge, good, row, gain))
		return NEVER;
	if (!eod_infers_bound(&judge->rule))
		return points(WRAP_COST);
	if (exceeds(size, STEEP * large_step(judge) * rows) &&
		exceeds(size, NARROW * eod_double_of_number(judge->rule.modulus)))
		return NEVER;
	return points(WRAP_COST) + rise_cost(judge, size, rows);
}

/* Could a counter have got to a row's value from zero, since the good row? */
static bool
can_restart(const EodJudge *judge, int64 good, int64 row)
{
	double to = ROW(judge, row)->value;

	return can_gain(
			   judge, good, row,
			   eod_number_in_row(&judge->narrow, ROW(judge, row)->words)) &&
		   (!eod_infers_bound(&judge->rule) ||
			!exceeds(to, NARROW * ROW(judge, good)->value) ||
			!exceeds(to,
					 large_step(judge) *
						 (RESET_BURST + RESET_PACE * span(judge, good, row))));
}

Link
eod_fall(const EodJudge *judge, int64 good, int64 row)
{
	double from = ROW(judge, good)->value;
	double to = ROW(judge, row)->value;
	int64 cost = depth_cost(judge, distance(judge, good, row));
	int64 wrap = judge->rule.wraps ? wrap_cost(judge, good, row) : NEVER;
	int64 shift = points(SHIFT_COST);
	int64 reset = NEVER;

	if (wrap != NEVER)
		return (Link){.cost = wrap, .kind = EOD_WRAP};

	/* If the next row falls further, this one is unlikely to be a new level. */
	if (next_row_falls(judge, row))
		cost += points(STRAY_COST);

	/*
	 * Only a number that may start from zero can be reset, to between that and
	 * half of its value.  A shift gets dearer the more of the value it takes
	 * away, since a revision seldom takes most of a total.
	 */
	if (judge->has_zero && to >= 0 && from > to && isfinite(from))
	{
		shift += points(SURPRISE_WEIGHT * log(ratio(from, to)));
		if (exceeds(from, 2 * to) &&
			(!is_counter(judge) || can_restart(judge, good, row)))
			reset = points(RESET_COST) +
					rise_cost(judge, to, span(judge, good, row));
	}

	/*
	 * What a given bound allows, counting does explain.  In a total, what looks
	 * like a reset is a deep revision.
	 */
	cost += Min(reset, shift);
	if (reset != NEVER && judge->rule.op != EOD_OP_TOTAL &&
		(reset <= shift || judge->rule.nlimits > 0))
		return (Link){.cost = cost, .kind = EOD_RESET};
	return (Link){.cost = cost,
				  .kind = is_counter(judge) ? EOD_JUMP : EOD_SHIFT};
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
 * Could a stretch as well be a counter that started again?  It could if it
 * rises from zero and falls back, or if a silence left time to count up to it.
 */
static bool
may_be_restart(const EodJudge *judge, const Stretch *stretch, int64 row)
{
	int64 good = stretch->good;
	double first = ROW(judge, good + 1)->value;
	double silence = span(judge, good, good + 1);

	return (is_at_zero(judge, good) && !is_all_below(stretch) &&
			is_at_zero(judge, row)) ||
		   (is_counter(judge) && is_all_below(stretch) && first > 0 &&
			exceeds(silence, STEEP) &&
			!exceeds(first, large_step(judge) * silence));
}

/*
 * Say what the rows of a stretch are, if "row" ends it, after this link to it.
 * They are strays only if it is safe to overwrite them.  It is not if they may
 * be good rows, or their whole group counts down, or the line that would mend
 * them may bridge a jump.  A counter's rows that count on have merely had
 * another level for a while.
 */
static Link
name_passed_rows(const EodJudge *judge, const Stretch *stretch, int64 row,
				 Link link)
{
	bool counts_on = stretch->counted > stretch->wild &&
					 (stretch->counted >= MIN_COUNTED ||
					  eod_kinds[link.kind].role == EOD_STARTS_RUN);

	link.passed = counts_on || may_be_restart(judge, stretch, row) ? EOD_UNSURE
																   : EOD_STRAY;
	if (!is_counter(judge))
	{
		if (judge->pace.counts_down ||
			(link.kind == EOD_NO_KIND &&
			 isfinite(distance(judge, stretch->good, row)) &&
			 exceeds(distance(judge, stretch->good, row),
					 EOD_MAX_BRIDGED * large_step(judge) *
						 span(judge, stretch->good, row))))
			link.passed = EOD_UNSURE;
	}
	else if (counts_on && !stretch->is_broken)
	{
		link.passed = EOD_JUMP;
		link.kind = link.kind == EOD_RESET && ROW(judge, row)->falls ? EOD_RESET
																	 : EOD_JUMP;
	}
	return link;
}

/*
 * A stretch is valid only if its rows really are out of order.  So no stray may
 * lie between the values of the good rows around it, except the last of
 * several, as when the series fades back in after a dropout.  If the closing
 * row is lower, every stray must be below the good row before the stretch.
 * Either way, the stretch cannot be put back without a fall.
 */
Link
eod_close_stretch(const EodJudge *judge, const Stretch *stretch, int64 row)
{
	int64 good = stretch->good;
	int64 lowest = row - good > 2 ? stretch->lowest_before : stretch->lowest;
	int order = compare(judge, row, good);
	double rise = order > 0 ? distance(judge, good, row) : 0;
	Link link;

	/* "lowest" is the least stray that is not below the good row, or -1. */
	if (order < 0 ? !is_all_below(stretch)
				  : lowest >= 0 && compare(judge, lowest, row) <= 0)
		return (Link){.cost = NEVER};
	link = order < 0 ? eod_fall(judge, good, row)
					 : eod_rise(judge, good, row, rise);
	link.cost += stretch->cost;

	/*
	 * A stretch of moving strays is cheap only if the series returns near its
	 * old level.  Take the strays since the last that fell.  If the series
	 * lands far further above than they ever were away, add the full price for
	 * each of them that moved.
	 */
	if (stretch->moving > 1 && exceeds(rise, STEEP * stretch->depth))
		link.cost += points(STRAY_COST * stretch->moving);
	return name_passed_rows(judge, stretch, row, link);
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
