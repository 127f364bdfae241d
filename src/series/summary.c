/*
 * summary.c
 *		Where a dependency breaks, and what the breaks look like.
 *
 * One of the two rows of a break is always an outlier, so we go through the
 * runs of successive outliers.  A run is taken for the result of a shift if its
 * rows are mostly in order among themselves, unless the series jumps to it and
 * jumps back.  A fall in or beside such a run is the shift itself, unless
 * leaving out a single row would mend it.  All else is blamed on strays.
 *
 * This is a judgement for a report, on which no count or verdict depends.  In
 * doubt it says "shift", which keeps people from deleting good rows.
 */
#include "postgres.h"

#include <math.h>

#include "series/summary.h"

/* A jump is so many times as far as any of so many steps on each side. */
#define JUMP_FACTOR 3
#define STEPS_AROUND 3

/*
 * Rows are in no order if there are several breaks, and one in so many is one.
 */
#define FEW_BREAKS 3
#define ROWS_PER_BREAK 4

typedef struct Examiner
{
	EodSummary *summary;
	EodJob *job; /* a part */
	const EodRows *rows;
	EodWindow window;
	EodWord *held; /* a row */
} Examiner;

static bool
is_worse(const EodGroup *a, const EodGroup *b)
{
	if (a->outliers != b->outliers)
		return a->outliers > b->outliers;
	return a->rows.end - a->rows.first > b->rows.end - b->rows.first;
}

static void
note_group(void *arg, const EodGroup *group)
{
	EodSummary *summary = arg;
	int place = summary->nworst;

	summary->groups++;
	summary->breaks += group->breaks;
	summary->failing_groups += group->breaks > 0;
	for (; place > 0 && is_worse(group, &summary->worst[place - 1]); place--)
		if (place < EOD_EXAMPLES)
			summary->worst[place] = summary->worst[place - 1];
	if (place < EOD_EXAMPLES)
		summary->worst[place] = *group;
	summary->nworst = Min(summary->nworst + 1, EOD_EXAMPLES);
}

static void
note_break(EodSummary *summary, EodBreak found)
{
	int place = summary->nlargest;

	summary->swaps += found.violation == EOD_SWAP;
	summary->splits += found.violation == EOD_SPLIT;
	summary->merges += found.violation == EOD_MERGE;
	summary->shifts += found.shift;
	for (; place > 0 && found.size > summary->largest[place - 1].size; place--)
		if (place < EOD_EXAMPLES)
			summary->largest[place] = summary->largest[place - 1];
	if (place < EOD_EXAMPLES)
		summary->largest[place] = found;
	summary->nlargest = Min(summary->nlargest + 1, EOD_EXAMPLES);
}

static const EodWord *
row_at(Examiner *examiner, int64 position)
{
	return eod_row_at(&examiner->window, &examiner->rows->layout, position);
}

static const EodWord *
hold(Examiner *examiner, int64 position)
{
	eod_copy_words(examiner->held, row_at(examiner, position),
				   examiner->rows->layout.width);
	return examiner->held;
}

/* Do both positions have rows, of the same group?  The first is then held. */
static bool
in_one_group(Examiner *examiner, int64 first, int64 second)
{
	if (first < 0 || second >= examiner->rows->count)
		return false;
	hold(examiner, first);
	return eod_same_partition(&examiner->rows->layout, examiner->held,
							  row_at(examiner, second));
}

static bool
falls(Examiner *examiner, int64 from, int64 to)
{
	return in_one_group(examiner, from, to) &&
		   eod_compare_y(&examiner->rows->layout, examiner->held,
						 row_at(examiner, to)) > 0;
}

/* How far a row is from the one before it in its group, or 0. */
static double
size_of_step(Examiner *examiner, int64 at)
{
	if (!eod_has_steps(&examiner->summary->scale) ||
		!in_one_group(examiner, at - 1, at))
		return 0;
	return fabs(eod_double_of_number(eod_step(
		&examiner->summary->scale, examiner->held, row_at(examiner, at))));
}

/* The largest of the steps from a row on, short of any that a stray makes. */
static double
usual_step(Examiner *examiner, int64 at, int direction)
{
	double largest = 0;

	for (int i = 0; i < STEPS_AROUND; i++, at += direction)
	{
		if (falls(examiner, at - 1, at) ||
			falls(examiner, at + direction - 1, at + direction))
			break;
		largest = fmax(largest, size_of_step(examiner, at));
	}
	return largest;
}

/* Without steps, we know such a run only if it repeats one value. */
static bool
is_excursion(Examiner *examiner, EodRange run)
{

	if (!in_one_group(examiner, run.first - 1, run.end))
		return false;
	if (!eod_has_steps(&examiner->summary->scale))
		return eod_compare_y(&examiner->rows->layout, hold(examiner, run.first),
							 row_at(examiner, run.end - 1)) == 0;

	return size_of_step(examiner, run.first) >
			   JUMP_FACTOR * usual_step(examiner, run.first - 1, -1) &&
		   size_of_step(examiner, run.end) >
			   JUMP_FACTOR * usual_step(examiner, run.end + 1, 1);
}

static bool
is_shifted(Examiner *examiner, EodRange run)
{
	int64 inner_falls = 0;

	if (examiner->summary->disordered || run.end - run.first == 1)
		return false;
	for (int64 at = run.first + 1; at < run.end; at++)
	{
		inner_falls += falls(examiner, at - 1, at);
		eod_job_tick_at(examiner->job, at);
	}
	return inner_falls * ROWS_PER_BREAK <= run.end - run.first &&
		   !is_excursion(examiner, run);
}

static void
note_stray(EodSummary *summary, int64 position)
{
	if (summary->nstrays < EOD_EXAMPLES && !summary->disordered)
		summary->strays[summary->nstrays++] = position;
}

/* Of the two rows of a fall, one without which there is none there, or -1. */
static int64
single_culprit(Examiner *examiner, int64 at)
{
	if (!falls(examiner, at - 2, at))
		return at - 1;
	return !falls(examiner, at - 1, at + 1) ? at : -1;
}

/* The run is within one group. */
static void
examine_run(Examiner *examiner, EodRange run)
{
	EodSummary *summary = examiner->summary;
	bool shifted = is_shifted(examiner, run);
	int64 shifts_before = summary->shifts;
	int nstrays_before = summary->nstrays;
	int64 good = run.end - run.first;
	int64 blamed = -1;

	for (int64 at = run.first; at <= run.end; at++)
	{
		EodBreak found = {.position = at};

		eod_job_tick_at(examiner->job, at);
		if (in_one_group(examiner, at - 1, at))
			found.violation =
				eod_classify_rows(&examiner->rows->layout, examiner->held,
								  row_at(examiner, at)) &
				examiner->rows->op;
		if (found.violation == EOD_NO_VIOLATION)
			continue;
		if (shifted && found.violation == EOD_SWAP)
		{
			int64 culprit = single_culprit(examiner, at);

			found.shift = culprit < 0;
			if (culprit >= Max(run.first, blamed + 1) && culprit < run.end)
			{
				note_stray(summary, blamed = culprit);
				good--;
			}
		}
		found.size = size_of_step(examiner, at);
		note_break(summary, found);
	}

	if (summary->shifts > shifts_before)
		summary->shifted += good;
	else
	{
		summary->nstrays = nstrays_before;
		for (int64 at = run.first; at < Min(run.end, run.first + EOD_EXAMPLES);
			 at++)
			note_stray(summary, at);
	}
}

static void
examine_breaks(EodSummary *summary, const EodRows *rows)
{
	EodJob *job = eod_job_begin_part(rows->job, 0);
	Examiner examiner = {
		.summary = summary,
		.job = job,
		.rows = rows,
		.window = eod_window(job, rows->spool, EOD_BLOCK_BYTES / 4),
		.held = eod_job_alloc(job, eod_row_bytes(rows->layout.width))};
	EodOutlierCursor cursor = eod_outlier_cursor(job, &summary->outliers);
	EodRange run = {0};

	eod_job_phase(job, EOD_LISTING, 0);
	for (uint64 i = 0;
		 (run.first = eod_next_outlier(&cursor, run.end)) != EOD_NO_OUTLIER;
		 i++)
	{
		for (run.end = run.first + 1;
			 run.end < cursor.range.end &&
			 in_one_group(&examiner, run.end - 1, run.end);
			 run.end++)
			eod_job_tick_at(job, run.end);
		examine_run(&examiner, run);
		eod_job_advance_at(job, EOD_LISTING, i);
	}
	eod_job_end_part(job);
	if (summary->swaps + summary->splits + summary->merges != summary->breaks)
		elog(ERROR, "some breaks have no outlier");
}

EodSummary
eod_summarize(const EodSeries *series)
{
	EodSummary summary = {.scale = eod_y_scale(series),
						  .outliers = eod_find_outliers(&series->rows)};

	eod_visit_groups(&series->rows, &summary.outliers, note_group, &summary);
	summary.disordered =
		summary.breaks > Max(FEW_BREAKS, series->rows.count / ROWS_PER_BREAK);
	if (summary.breaks > 0)
		examine_breaks(&summary, &series->rows);
	return summary;
}
