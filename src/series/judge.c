/*
 * judge.c
 *		Find the cheapest explanation of the falls in a series.
 *
 * An explanation is a path through the rows that it calls good.  It pays for
 * each steep rise, reset and shift on the path, and for each stray that it
 * passes over.  A cost is roughly the logarithm of how unlikely the thing is.
 *
 * Rows are weighed in order.  For each we find the cheapest path that ends with
 * it as a good row: either from the row before it, or over one of a few open
 * stretches of strays.  Once no stretch is open and no fall is in sight, the
 * path is traced back, and its rows are settled.
 *
 * The costs only choose among valid explanations.  What is valid is decided by
 * the exact comparison alone: a path goes down only by a reset or a shift, and
 * closing_cost() refuses a stretch that could be put back.
 *
 * Costs depend only on ratios of steps and values, and are rounded to integers,
 * so that the unit of the values does not matter and equal costs stay equal.
 */
#include "postgres.h"

#include "series/judge.h"
#include "series/typical.h"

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

/* At most this many rows at either end are too few to show a new level. */
#define END_ROWS 2

/* A counter that shows no rise is taken to be at most this many steps old. */
#define GUESSED_AGE 100

/* Larger ratios count as this, which gives infinities and NaN finite costs. */
#define MAX_RATIO 1e12

/*
 * A row is weighed once we know whether a stretch from it could end in a fall.
 */
#define LOOKAHEAD (EOD_MAX_STRETCH + 1)

/*
 * So many of the latest rows are at hand, and so many stretches are followed.
 */
#define WINDOW 8192
#define MAX_OPEN 8

StaticAssertDecl(WINDOW > 4 * LOOKAHEAD, "make_room() must free many rows");

#define NEVER PG_INT64_MAX

/* Rows are numbered from 0 in their group. */
typedef struct Row
{
	EodWord words[EOD_MAX_SCALE_WORDS]; /* see eod_narrow_scale() */
	double value;	/* near its position, once it is measured */
	int64 previous; /* the good row before it if it is good, or -1 */
	uint8 kind;		/* if it is good; once it is settled, in any case */
	bool falls;		/* it is below the row before it */
} Row;

/* An explanation in which the rows since a good row are all strays so far. */
typedef struct Stretch
{
	int64 good;			 /* that good row */
	int64 cost;			 /* of the whole explanation */
	int64 lowest;		 /* the lowest stray that is not below "good", or -1 */
	int64 lowest_before; /* the same without the latest stray */
	int moving;			 /* strays that moved, from the last fall on */
	int still;			 /* and those that did not */
	double away;		 /* their least distance from the good row */
	double depth;		 /* and their greatest */
} Stretch;

struct EodJudge
{
	EodScale whole;	 /* for the rows that are added */
	EodScale narrow; /* for our copies */
	bool may_reset;

	/* Counts of rows; each is at most the next. */
	int64 taken;
	int64 settled; /* their kinds are final */
	int64 weighed; /* their cheapest explanations are known */
	int64 added;

	int64 resumed; /* the first row, or the first after some were passed over */
	int64 measured;	 /* the next row whose value is to be read */
	int64 last_fall; /* the latest row that falls, or -1 */
	int64 cost;		 /* of the last weighed row's being good */
	double typical;	 /* the typical step at the row being weighed */
	int nstretches;
	Stretch stretches[MAX_OPEN]; /* the oldest first */
	EodRises rises;
	Row rows[FLEXIBLE_ARRAY_MEMBER];
};

#define ROW(judge, n) (&(judge)->rows[(n) & (WINDOW - 1)])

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

static inline int
compare(const EodJudge *judge, int64 a, int64 b)
{
	return eod_compare_words(ROW(judge, a)->words, ROW(judge, b)->words, 0,
							 judge->narrow.id);
}

static inline bool
next_row_falls(const EodJudge *judge, int64 row)
{
	return row + 1 < judge->added && ROW(judge, row + 1)->falls;
}

static inline bool
is_at_zero(const EodJudge *judge, int64 row)
{
	return judge->may_reset && ROW(judge, row)->value == 0;
}

/* The size of the step between two measured rows.  Infinite in place of NaN. */
static inline double
distance(const EodJudge *judge, int64 a, int64 b)
{
	double from = ROW(judge, a)->value;
	double size = fabs(ROW(judge, b)->value - from);

	/* The difference of close values is largely their rounding errors. */
	if (size < fabs(from) / 65536)
		size = fabs(eod_double_of_number(eod_step(
			&judge->narrow, ROW(judge, a)->words, ROW(judge, b)->words)));
	return isnan(size) ? INFINITY : size;
}

/*
 * The cost of a rise that spans some rows.  It is slight below the steep limit,
 * but not zero, so that of two rows in conflict the one less in line goes.
 */
static int64
rise_cost(const EodJudge *judge, double size, int64 rows)
{
	double steepness;

	if (size == 0)
		return 0;
	steepness = ratio(size, STEEP * judge->typical * rows);
	return points(SURPRISE_WEIGHT / 2 * log(1 + steepness * steepness));
}

/* The cost and the kind of a good row that is below the good row before it. */
static int64
fall_cost(const EodJudge *judge, int64 good, int64 row, EodKind *kind)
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
			reset = points(RESET_COST) + rise_cost(judge, to, row - good);
	}
	*kind = reset <= shift ? EOD_RESET : EOD_SHIFT;
	return cost + (reset <= shift ? reset : shift);
}

/*
 * Read the next row's value, and count its rise toward the typical step.  A
 * rise beside a fall or from zero is left out: it may be a fault's own jump,
 * and in a short series or a still night those would be the majority.
 */
static void
measure_row(EodJudge *judge)
{
	int64 row = judge->measured++;
	double size;

	ROW(judge, row)->value =
		eod_rough_position(&judge->narrow, ROW(judge, row)->words);
	if (row < judge->weighed || ROW(judge, row - 1)->falls ||
		ROW(judge, row)->falls || next_row_falls(judge, row) ||
		is_at_zero(judge, row - 1) || compare(judge, row - 1, row) == 0)
		return;
	size = distance(judge, row - 1, row);
	if (isfinite(size))
		eod_add_rise(&judge->rises, row, size);
}

/*
 * A typical step for rows that have no rise to go by: their net movement, or if
 * it is more, a share of their level.  Without that share, the middle one of
 * 42000, 42600, 42100 would look as wild as that of 110, 1250, 140.
 */
static double
guess_typical_step(const EodJudge *judge, int64 first, int64 last)
{
	double net = distance(judge, first, last) / (last - first);
	double share = fabs(ROW(judge, first)->value) / GUESSED_AGE;

	return judge->may_reset && share > net ? share : net;
}

/* Set the typical step, from as many rises after the row as before it. */
static void
find_typical_step(EodJudge *judge, int64 row)
{
	EodRises *rises = &judge->rises;
	int64 limit = Min(judge->added, row + LOOKAHEAD);
	bool afresh = judge->measured < row;

	if (afresh)
	{
		judge->measured = row - 1;
		rises->count = rises->passed = 0;
	}
	while (!eod_rises_surround(rises, row) && judge->measured < limit)
		measure_row(judge);

	if (rises->count > 0)
		judge->typical = eod_median_rise(rises);
	else if (afresh)
		judge->typical = guess_typical_step(judge, row - 1, limit - 1);
}

/*
 * Open a stretch after the last weighed row, if need be in place of the
 * dearest.
 */
static void
open_stretch(EodJudge *judge)
{
	Stretch *stretches = judge->stretches;
	Stretch fresh = {
		.good = judge->weighed - 1, .cost = judge->cost, .lowest = -1};

	if (judge->nstretches == MAX_OPEN)
	{
		int dearest = 0;

		for (int i = 1; i < MAX_OPEN; i++)
			if (stretches[i].cost > stretches[dearest].cost)
				dearest = i;
		judge->nstretches--;
		memmove(&stretches[dearest], &stretches[dearest + 1],
				(judge->nstretches - dearest) * sizeof(Stretch));
	}
	stretches[judge->nstretches++] = fresh;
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
static int64
stray_cost(const EodJudge *judge, Stretch *stretch, int64 row, double size,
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

/* Add a row to each open stretch, and drop those that get too long. */
static void
extend_stretches(EodJudge *judge, int64 row, double size, int64 rise)
{
	/* Each starts at a row of its own, so only the oldest can be too long. */
	if (judge->nstretches > 0 &&
		row - judge->stretches[0].good > EOD_MAX_STRETCH)
		memmove(&judge->stretches[0], &judge->stretches[1],
				--judge->nstretches * sizeof(Stretch));

	for (int i = 0; i < judge->nstretches; i++)
	{
		Stretch *stretch = &judge->stretches[i];

		stretch->cost += stray_cost(judge, stretch, row, size, rise);
		stretch->lowest_before = stretch->lowest;
		if (compare(judge, row, stretch->good) >= 0 &&
			(stretch->lowest < 0 || compare(judge, row, stretch->lowest) < 0))
			stretch->lowest = row;
	}
}

/*
 * The cost of the explanation that ends a stretch with a good row, or NEVER.
 *
 * No stray may fit between the good rows around it, except the last of several,
 * as when a dropout fades in.  Before a reset or a shift, every stray must be
 * below the last good row.  Either way the first stray cannot be put back.
 */
static int64
closing_cost(const EodJudge *judge, const Stretch *stretch, int64 row,
			 EodKind *kind)
{
	int64 good = stretch->good;
	int64 lowest = row - good > 2 ? stretch->lowest_before : stretch->lowest;
	int order = compare(judge, row, good);
	double rise;

	if (order < 0)
		return stretch->lowest >= 0
				   ? NEVER
				   : stretch->cost + fall_cost(judge, good, row, kind);
	if (lowest >= 0 && compare(judge, lowest, row) <= 0)
		return NEVER;
	*kind = EOD_NO_KIND;
	rise = order == 0 ? 0 : distance(judge, good, row);

	/*
	 * Strays are forgiven for coming back, and a leap far beyond is not that.
	 */
	return stretch->cost + rise_cost(judge, rise, row - good) +
		   (stretch->moving > 1 && exceeds(rise, STEEP * stretch->depth)
				? points(STRAY_COST * stretch->moving)
				: 0);
}

/* The cost of calling all rows before this one unsure, or NEVER. */
static int64
opening_cost(const EodJudge *judge, int64 row)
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

/* Take this way to make a row good, if it is the cheapest so far. */
static inline void
offer(Row *row, int64 *best, int64 cost, int64 previous, EodKind kind)
{
	if (cost >= *best)
		return;
	*best = cost;
	row->previous = previous;
	row->kind = kind;
}

/*
 * Find the cheapest explanation in which a row is good.  One always exists, by
 * the row before it, which also wins a tie; after it the oldest stretch does.
 */
static void
weigh_row(EodJudge *judge, int64 row)
{
	Row *current = ROW(judge, row);
	EodKind kind = EOD_NO_KIND;
	int64 best = NEVER;
	int64 step_cost;
	double size = 0;

	find_typical_step(judge, row);
	if (current->falls || compare(judge, row - 1, row) != 0)
		size = distance(judge, row - 1, row);
	step_cost = current->falls ? fall_cost(judge, row - 1, row, &kind)
							   : rise_cost(judge, size, 1);
	offer(current, &best, judge->cost + step_cost, row - 1, kind);

	offer(current, &best, opening_cost(judge, row), -1, EOD_NO_KIND);

	for (int i = 0; i < judge->nstretches; i++)
	{
		const Stretch *stretch = &judge->stretches[i];

		if (stretch->cost < best)
		{
			int64 cost = closing_cost(judge, stretch, row, &kind);

			offer(current, &best, cost, stretch->good, kind);
		}
	}

	/* A first stray falls, or rises steeply, or is followed by a fall. */
	if (judge->last_fall >= row &&
		(current->falls || next_row_falls(judge, row) ||
		 exceeds(size, STEEP * judge->typical)))
		open_stretch(judge);
	extend_stretches(judge, row, size, step_cost);
	judge->cost = best;
}

/* Make the kinds final up to a good row, by the cheapest path to it. */
static void
settle(EodJudge *judge, int64 last)
{
	int64 good = last;

	for (int64 row = last; row >= judge->settled; row--)
	{
		if (row == good)
			good = ROW(judge, row)->previous;
		else
			ROW(judge, row)->kind = good < 0 ? EOD_UNSURE : EOD_STRAY;
	}
	judge->settled = last + 1;
}

/*
 * On the cheapest path to a good row, the last good row that is not after
 * "limit".
 */
static int64
trace_back(const EodJudge *judge, int64 good, int64 limit)
{
	while (good > limit)
		good = ROW(judge, good)->previous;
	return good;
}

/*
 * Free part of a full window, where falls come too often for the paths to be
 * settled between them.  The rows that are older than any open stretch are
 * settled by the best path so far, and the stretches that disagree are dropped.
 */
static void
make_room(EodJudge *judge)
{
	int64 last =
		trace_back(judge, judge->weighed - 1, judge->weighed - 1 - LOOKAHEAD);
	int kept = 0;

	for (int i = 0; i < judge->nstretches; i++)
		if (trace_back(judge, judge->stretches[i].good, last) == last)
			judge->stretches[kept++] = judge->stretches[i];
	judge->nstretches = kept;
	settle(judge, last);
}

/*
 * Deal with the rows before "limit".  Far from any fall, that measures nothing.
 */
static inline void
advance(EodJudge *judge, int64 limit)
{
	for (; judge->weighed < limit; judge->weighed++)
	{
		int64 row = judge->weighed;

		if (judge->last_fall < row && judge->nstretches == 0)
		{
			/* These rows keep the kind that they were added with. */
			if (judge->settled < row)
				settle(judge, row - 1);
			judge->settled = judge->weighed = limit;
			return;
		}
		if (row > 0)
			weigh_row(judge, row);
	}
}

EodJudge *
eod_judge_create(EodJob *job, const EodScale *scale, int64 most_rows)
{
	EodJudge *judge = eod_job_alloc(
		job, offsetof(EodJudge, rows) + Min(most_rows, WINDOW) * sizeof(Row));

	judge->whole = *scale;
	judge->narrow = eod_narrow_scale(scale);
	judge->may_reset = scale->sign > 0 && eod_is_number(scale->type);
	return judge;
}

void
eod_judge_begin(EodJudge *judge)
{
	judge->taken = judge->settled = judge->weighed = judge->added = 0;
	judge->resumed = judge->measured = 0;
	judge->last_fall = -1;
	judge->cost = 0;
	judge->nstretches = 0;
}

void
eod_judge_add(EodJudge *judge, const EodWord *words)
{
	Row *row = ROW(judge, judge->added);

	eod_narrow_row(&judge->whole, words, row->words);
	row->previous = judge->added - 1;
	row->kind = EOD_NO_KIND;
	row->falls = judge->added > judge->resumed &&
				 compare(judge, judge->added, judge->added - 1) < 0;
	if (row->falls)
		judge->last_fall = judge->added;
	judge->added++;

	if (judge->added - judge->weighed > LOOKAHEAD + 1)
		advance(judge, judge->weighed + 1);
	if (judge->added - judge->settled >= WINDOW - 1)
		make_room(judge);
}

/* This does what advance() would, and stops well before weighing must start. */
int64
eod_judge_skip(EodJudge *judge, int64 fall)
{
	int64 next = fall - LOOKAHEAD - END_ROWS - 2;

	if (next > judge->added && judge->last_fall < judge->weighed &&
		judge->nstretches == 0 && judge->taken == judge->weighed)
		judge->resumed = judge->taken = judge->settled = judge->weighed =
			judge->added = next;
	return judge->added;
}

/*
 * Settle all rows.  A short stretch of low rows that is still open is unsure.
 */
void
eod_judge_end(EodJudge *judge)
{
	int64 end = judge->added - 1;
	int64 last = end;
	int64 best;

	advance(judge, judge->added);
	best = judge->cost;
	for (int i = 0; i < judge->nstretches; i++)
	{
		const Stretch *stretch = &judge->stretches[i];
		int64 cost = stretch->cost - points(UNSURE_DISCOUNT);

		if (end - stretch->good <= END_ROWS && stretch->lowest < 0 &&
			cost < best)
		{
			best = cost;
			last = stretch->good;
		}
	}
	settle(judge, last);
	while (judge->settled <= end)
		ROW(judge, judge->settled++)->kind = EOD_UNSURE;
}

bool
eod_judge_take(EodJudge *judge, EodKind *kind)
{
	if (judge->taken == judge->settled)
		return false;
	*kind = ROW(judge, judge->taken++)->kind;
	return true;
}
