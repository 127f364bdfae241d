/*
 * judge.c
 *		Find the cheapest explanation of the falls in a series.
 *
 * An explanation is a path through the rows that it calls good.  It pays for
 * each steep rise, reset, shift and jump on the path, and for each stray that
 * it passes over.  costs.c sets those prices, by the rule if there is one.
 *
 * This is a search for a shortest path.  Rows are weighed in order.  For each
 * we find the cheapest path that ends with it as a good row: either from the
 * row before it, or over one of a few open stretches of strays.  Once no
 * stretch is open and no fall is in sight, the path is traced back, and the
 * kinds of its rows are decided.  judge_state.h names the stages that a row
 * goes through.
 *
 * Under "counter", a rise that is more than the counter can gain is a "leap".
 * It needs an explanation just as a fall does, and is treated as one here.
 */
#include "postgres.h"

#include "series/costs.h"

/*
 * A counter that shows no rise is taken to have reached its value in at most
 * this many steps.
 */
#define GUESSED_AGE 100

/*
 * How many rows must have been added after a row before we weigh it.  By then
 * we know of any fall that could end a stretch of strays that starts at the
 * row.
 */
#define LOOKAHEAD (EOD_MAX_STRETCH + 1)

StaticAssertDecl(RING_ROWS > 4 * LOOKAHEAD, "make_room() must free many rows");

/*
 * Read the next row's value, and count its rise toward the typical step.  A
 * rise beside a fall or from zero is left out: it may be a fault's own jump,
 * and in a short series or a still night those would be the majority.  But a
 * counter with a small modulus may have no other rises.
 */
static void
measure_row(EodJudge *judge)
{
	int64 row = judge->measured++;
	double size;

	ROW(judge, row)->value =
		eod_double_in_row(&judge->narrow, ROW(judge, row)->words);
	eod_job_reset_scratch(judge->scratch);
	if (row < judge->weighed || ROW(judge, row)->falls ||
		(!judge->rule.wraps &&
		 (ROW(judge, row - 1)->falls || next_row_falls(judge, row))) ||
		is_at_zero(judge, row - 1) || compare(judge, row - 1, row) == 0)
		return;
	size = distance(judge, row - 1, row);
	if (isfinite(size))
		eod_add_rise(&judge->rises, row, size);
}

/*
 * Guess a typical step for the rows "first" to "last", which have no rise to go
 * by.  It is their net movement for each row, or for a counter a share of their
 * level if that is more.  Without that share, the middle one of 42000, 42600,
 * 42100 would look as wild as that of 110, 1250, 140.
 */
static double
guess_typical_step(const EodJudge *judge, int64 first, int64 last)
{
	double net = distance(judge, first, last) / (last - first);
	double share = fabs(ROW(judge, first)->value) / GUESSED_AGE;

	return judge->has_zero && share > net ? share : net;
}

/*
 * Set the typical step for weighing a row.  We measure ahead until there are as
 * many rises after the row as before it, as far as the rows at hand allow.
 */
static void
find_typical_step(EodJudge *judge, int64 row)
{
	EodRises *rises = &judge->rises;
	int64 limit = Min(judge->added, row + LOOKAHEAD);
	bool afresh = judge->measured < row;

	/*
	 * If rows went by unmeasured, the rises that we have are not near this one.
	 */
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
 * Open a stretch whose good row is the last one that was weighed.  If too many
 * are open, the dearest is dropped.
 */
static void
open_stretch(EodJudge *judge)
{
	Stretch *stretches = judge->stretches;
	Stretch fresh = {.good = judge->weighed - 1,
					 .cost = judge->cost,
					 .lowest = -1,
					 .typical = judge->typical};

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
 * Add a row as a stray to each open stretch, and drop one that gets too long.
 * "size" is its distance from the row before, and "step" would explain that.
 */
static void
extend_stretches(EodJudge *judge, int64 row, double size, Link step)
{
	/* No two start at the same row, so only the oldest can be too long. */
	if (judge->nstretches > 0 &&
		row - judge->stretches[0].good > EOD_MAX_STRETCH)
		memmove(&judge->stretches[0], &judge->stretches[1],
				--judge->nstretches * sizeof(Stretch));

	for (int i = 0; i < judge->nstretches; i++)
	{
		Stretch *stretch = &judge->stretches[i];

		stretch->cost += eod_stray_cost(judge, stretch, row, size, step.cost);
		if (size > 0 && row - 1 > stretch->good)
		{
			bool is_steep = eod_is_steep(size, stretch->typical *
												   span(judge, row - 1, row));

			stretch->counted += !is_steep;
			stretch->wild += is_steep;
			stretch->is_broken |= step.kind != EOD_NO_KIND;
		}
		stretch->lowest_before = stretch->lowest;
		if (compare(judge, row, stretch->good) >= 0 &&
			(stretch->lowest < 0 || compare(judge, row, stretch->lowest) < 0))
			stretch->lowest = row;
	}
}

/*
 * Offer a path that makes "row" good after the good row "previous".  The row
 * takes it if it costs less than *best, and lowers that.
 */
static inline void
offer(Row *row, int64 *best, int64 previous, Link path)
{
	if (path.cost >= *best)
		return;
	*best = path.cost;
	row->previous = previous;
	row->kind = path.kind;
	row->passed = path.passed;
}

/*
 * Find the cheapest explanation in which a row is good, and bring the open
 * stretches up to that row.  Such an explanation always exists, by way of the
 * row before it.  Of equally cheap ones the first offered wins, so the order
 * below matters.
 */
static void
weigh_row(EodJudge *judge, int64 row)
{
	Row *current = ROW(judge, row);
	int64 best = NEVER;
	Link step;
	double size = 0;

	find_typical_step(judge, row);

	/* The row before it may be good too. */
	if (current->falls || compare(judge, row - 1, row) != 0)
		size = distance(judge, row - 1, row);
	step = current->falls ? eod_fall(judge, row - 1, row)
						  : eod_rise(judge, row - 1, row, size);
	offer(current, &best, row - 1,
		  (Link){judge->cost + step.cost, step.kind, EOD_NO_KIND});

	/* Or it may be the first good row, after some that are unsure. */
	offer(current, &best, -1,
		  (Link){eod_unsure_head_cost(judge, row), EOD_NO_KIND, EOD_UNSURE});

	/* Or it may end one of the open stretches, of which the oldest is first. */
	for (int i = 0; i < judge->nstretches; i++)
	{
		const Stretch *stretch = &judge->stretches[i];

		if (stretch->cost < best)
			offer(current, &best, stretch->good,
				  eod_close_stretch(judge, stretch, row));
	}

	/*
	 * The row may also be a stray.  It can be the first of a stretch only if it
	 * falls, or is followed by a fall, or with a fall in sight leaps or is
	 * steep.
	 */
	if (judge->last_fall >= row &&
		(current->falls || next_row_falls(judge, row) ||
		 step.kind == EOD_JUMP || eod_is_steep(size, judge->typical)))
		open_stretch(judge);
	extend_stretches(judge, row, size, step);
	judge->cost = best;
	eod_job_reset_scratch(judge->scratch);
}

/*
 * Make the kinds final up to the good row "last", by the cheapest path to it.
 * The rows that the path passes over get their kind from the row after them.
 */
static void
decide(EodJudge *judge, int64 last)
{
	int64 good = last;
	EodKind passed = EOD_NO_KIND;

	for (int64 row = last; row >= judge->decided; row--)
	{
		if (row == good)
		{
			good = ROW(judge, row)->previous;
			passed = ROW(judge, row)->passed;
		}
		else
			ROW(judge, row)->kind =
				passed == EOD_JUMP && row > good + 1 ? EOD_NO_KIND : passed;
	}
	judge->decided = last + 1;
}

/*
 * Follow the cheapest path back from a good row, and return the first row that
 * it meets at or before "limit".
 */
static int64
trace_back(const EodJudge *judge, int64 good, int64 limit)
{
	while (good > limit)
		good = ROW(judge, good)->previous;
	return good;
}

/*
 * Free part of a full ring, where falls come too often for advance() to decide
 * rows between them.  The rows that are older than any open stretch are decided
 * by the best path so far, and the stretches that disagree with that path are
 * dropped.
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
	decide(judge, last);
}

/*
 * Weigh the rows before "limit".  If no stretch is open and no fall is in
 * sight, they are all good, and are decided without being measured.
 */
static inline void
advance(EodJudge *judge, int64 limit)
{
	for (; judge->weighed < limit; judge->weighed++)
	{
		int64 row = judge->weighed;

		if (judge->last_fall < row && judge->nstretches == 0)
		{
			/*
			 * Finish the path so far.  The rows from here on keep EOD_NO_KIND,
			 * with which they were added.
			 */
			if (judge->decided < row)
				decide(judge, row - 1);
			judge->decided = judge->weighed = limit;
			return;
		}
		if (row > 0)
			weigh_row(judge, row);
	}
}

EodJudge *
eod_judge_create(EodJob *scratch, const EodBreakFinder *finder, int64 most_rows)
{
	EodJudge *judge =
		eod_job_alloc(scratch, offsetof(EodJudge, rows) +
								   Min(most_rows, RING_ROWS) * sizeof(Row));

	Assert(eod_has_steps(&finder->y));
	judge->scratch = scratch;
	judge->whole = finder->y;
	judge->narrow = eod_narrow_step_column(&finder->y);
	judge->whole_x = finder->along;
	judge->narrow_x = eod_narrow_step_column(&finder->along);
	judge->rule = finder->given;
	return judge;
}

void
eod_judge_begin(EodJudge *judge, EodPace pace)
{
	judge->pace = pace;
	judge->direction = is_counter(judge) && pace.counts_down ? -1 : 1;
	judge->narrow.sign = judge->direction * judge->whole.sign;
	judge->has_zero =
		eod_op_is_judged(judge->rule.op) ||
		(judge->whole.sign > 0 && eod_is_number(judge->whole.type));
	judge->has_ended = false;
	judge->taken = judge->decided = judge->weighed = judge->added = 0;
	judge->resumed = judge->measured = 0;
	judge->last_fall = -1;
	judge->cost = 0;
	judge->nstretches = 0;
}

/* Read the value of a counter's latest row, and see whether it may leap. */
static void
look_for_leap(EodJudge *judge)
{
	int64 at = judge->added;
	Row *row = ROW(judge, at);
	int order = at > 0 ? compare(judge, at, at - 1) : -1;

	row->value = eod_double_in_row(&judge->narrow, row->words);
	if (order != 0)
		row->repeats = order > 0 || (at == 0 && row->value != 0) ? 0 : -1;
	else
		row->repeats = ROW(judge, at - 1)->repeats;
	row->repeats +=
		order == 0 && row->repeats >= 0 && row->repeats < PG_INT32_MAX;
	if (order > 0 && eod_may_leap(judge, at))
		judge->last_fall = at;
	eod_job_reset_scratch(judge->scratch);
}

void
eod_judge_add(EodJudge *judge, const EodWord *words)
{
	Row *row = ROW(judge, judge->added);

	Assert(judge->taken == judge->decided);
	Assert(judge->added - judge->taken < RING_ROWS);
	eod_narrow_row(&judge->whole, words, row->words);
	if (eod_has_steps(&judge->whole_x))
		eod_narrow_row(&judge->whole_x, words, row->x);
	row->previous = judge->added - 1;
	row->kind = EOD_NO_KIND;
	row->falls = judge->added > judge->resumed &&
				 compare(judge, judge->added, judge->added - 1) < 0;
	if (row->falls)
		judge->last_fall = judge->added;
	if (is_counter(judge))
		look_for_leap(judge);
	judge->added++;

	if (judge->added - judge->weighed > LOOKAHEAD + 1)
		advance(judge, judge->weighed + 1);
	if (judge->added - judge->decided >= RING_ROWS - 1)
		make_room(judge);
}

/*
 * This has the effect that adding the rows and advance() would have.  It stops
 * so far before the fall that every row which may need weighing is still added.
 */
int64
eod_judge_skip(EodJudge *judge, int64 fall)
{
	int64 next = fall - LOOKAHEAD - END_ROWS - 2;

	if (!is_counter(judge) && next > judge->added &&
		judge->last_fall < judge->weighed && judge->nstretches == 0 &&
		judge->taken == judge->weighed)
		judge->resumed = judge->taken = judge->decided = judge->weighed =
			judge->added = next;
	return judge->added;
}

/*
 * The path ends either at the last row, or at the good row of a stretch that is
 * still open.  In that case the rows of the stretch are unsure.  So is a last
 * row that leaps, since no row shows that its level will stay.
 */
void
eod_judge_end(EodJudge *judge)
{
	int64 end = judge->added - 1;
	int64 last = end;
	int64 best;

	judge->has_ended = true;
	advance(judge, judge->added);
	best = judge->cost;
	for (int i = 0; i < judge->nstretches; i++)
	{
		const Stretch *stretch = &judge->stretches[i];
		int64 cost = eod_unsure_tail_cost(stretch, end);

		if (cost < best)
		{
			best = cost;
			last = stretch->good;
		}
	}
	if (last == end && ROW(judge, end)->kind == EOD_JUMP &&
		ROW(judge, end)->passed != EOD_JUMP &&
		is_last_leap(judge, ROW(judge, end)->previous, end) &&
		compare(judge, end, ROW(judge, end)->previous) > 0)
		last = ROW(judge, end)->previous;
	decide(judge, last);
	while (judge->decided <= end)
		ROW(judge, judge->decided++)->kind = EOD_UNSURE;
}

bool
eod_judge_take(EodJudge *judge, EodKind *kind)
{
	if (judge->taken == judge->decided)
		return false;
	*kind = ROW(judge, judge->taken++)->kind;
	return true;
}
