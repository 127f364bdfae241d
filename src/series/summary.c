/*
 * summary.c
 *		The counts and the few examples from which a report is made.
 *
 * We go through the groups and the breaks once each, and keep the worst few of
 * both by insertion.  Under the rules "counter" and "total" we also count the
 * kinds, and add up the runs.
 *
 * Under an op, nobody has said what Y is, so a report names no kinds.  The
 * judge is still asked, in a second step, but only to choose a caveat and the
 * rules to offer.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "compat.h"
#include "series/runs.h"
#include "series/summary.h"

/* A series with fewer falls than this is never called noise. */
#define FEW_FALLS 10

/*
 * As evidence against noise, a rise counts as this many rows that stand still.
 */
#define RISE_WEIGHT 6

/*
 * Should group a be shown before b?  More faults win, and then more rows.  But
 * not every kind is a break, so among kinds the breaks count first.
 */
static bool
is_worse(const EodSummary *summary, const EodGroup *a, const EodGroup *b)
{
	if (eod_has_kinds(summary) && a->breaks != b->breaks)
		return a->breaks > b->breaks;
	if (a->faults != b->faults)
		return a->faults > b->faults;
	return a->size > b->size;
}

/* Count a group, and keep it if it is among the worst so far. */
static void
note_group(void *arg, const EodGroup *group)
{
	EodSummary *summary = arg;
	int place = summary->nworst;

	summary->groups++;
	summary->failing_groups += group->breaks > 0;
	summary->failing_rows += group->breaks > 0 ? group->size : 0;
	for (; place > 0 && is_worse(summary, group, &summary->worst[place - 1]);
		 place--)
		if (place < EOD_EXAMPLES)
			summary->worst[place] = summary->worst[place - 1];
	if (place < EOD_EXAMPLES)
		summary->worst[place] = *group;
	summary->nworst = Min(summary->nworst + 1, EOD_EXAMPLES);
}

/* Should break a be shown before b?  Swaps win, and then larger steps. */
static bool
is_larger(const EodBreak *a, const EodBreak *b)
{
	if ((a->mark.what == EOD_SWAP) != (b->mark.what == EOD_SWAP))
		return a->mark.what == EOD_SWAP;
	return a->size > b->size;
}

/* Count a break by its violation, and keep it if it is among the largest. */
static void
note_break(EodSummary *summary, EodBreak found)
{
	int place = summary->nlargest;

	summary->swaps += found.mark.what == EOD_SWAP;
	summary->splits += found.mark.what == EOD_SPLIT;
	summary->merges += found.mark.what == EOD_MERGE;
	for (; place > 0 && is_larger(&found, &summary->largest[place - 1]);
		 place--)
		if (place < EOD_EXAMPLES)
			summary->largest[place] = summary->largest[place - 1];
	if (place < EOD_EXAMPLES)
		summary->largest[place] = found;
	summary->nlargest = Min(summary->nlargest + 1, EOD_EXAMPLES);
}

/* Measure each break if Y has steps, and note it in the summary. */
static void
note_breaks(EodSummary *summary, const EodRows *rows, const EodMarks *breaks)
{
	const EodStepColumn *column = &summary->finder.y;
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodReadBuffer buffer =
		eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES / 16);
	EodMarkCursor cursor = eod_mark_cursor(job, breaks);

	summary->breaks = breaks->count;
	eod_foreach_marked (at, &cursor)
	{
		EodBreak found = {.mark = cursor.mark};

		if (eod_has_steps(column) && found.mark.before >= 0)
		{
			found.size = fabs(eod_double_of_number(
				eod_measure_break(&summary->finder, &buffer, &found.mark)
					.step));
			eod_job_reset_scratch(job);
		}
		note_break(summary, found);
		CHECK_FOR_INTERRUPTS();
	}
	eod_job_end_scratch(job);
}

/*
 * Do the groups that fall do so nearly as often as they rise?
 *
 * Half of the moves of noise are falls, and a counter with faults has far
 * fewer.  So we count the rises in the groups that fall, with a smaller weight
 * for rows that stand still.  The series is no noise as soon as there are one
 * and a half rises for each of the "falls".
 */
static bool
is_noise(const EodRows *rows, int64 falls)
{
	const EodLayout *layout = &rows->layout;
	EodJob *job = eod_subjob_begin(rows->job, 0);
	EodPairCursor pair = eod_pair_cursor(job, rows);
	int64 limit = 3 * RISE_WEIGHT * falls / 2;
	int64 weight = 0;  /* of the groups that are known to fall */
	int64 pending = 0; /* of the current group, until it falls */
	bool fell = false;

	for (uint64 i = 0; weight < limit && eod_pair_cursor_next(&pair); i++)
	{
		if (pair.previous == NULL ||
			!eod_same_group(layout, pair.previous, pair.row))
			pending = fell = false;
		else if (eod_compare_x(layout, pair.previous, pair.row) != 0)
		{
			int order = eod_compare_y(layout, pair.row, pair.previous);

			pending += order > 0 ? RISE_WEIGHT : order == 0;
			fell |= order < 0;
		}
		weight += fell ? pending : 0;
		pending = fell ? 0 : pending;
		eod_job_tick_at(job, i);
	}
	eod_subjob_end(job);
	return weight < limit;
}

/*
 * Add a run's increase to the summary's total.  repalloc() keeps the total in
 * its own context, which outlasts the visitor's.
 */
static void
add_increase(void *arg, const EodRun *run)
{
	EodSummary *summary = arg;
	Numeric sum = eod_sum_of_steps(summary->increase, run->increase);

	summary->increase =
		memcpy(repalloc(summary->increase, VARSIZE(sum)), sum, VARSIZE(sum));
}

/* Count the rows of each kind, and the stretches of strays.  Sum the runs. */
static void
note_kinds(EodSummary *summary, const EodSeries *series)
{
	EodJob *job = eod_subjob_begin(series->rows.job, 0);
	EodMarkCursor kinds = eod_mark_cursor(job, &summary->faults);

	eod_foreach_marked (at, &kinds)
	{
		summary->rows_of[kinds.mark.what]++;
		summary->stretches +=
			kinds.mark.what == EOD_STRAY && at == kinds.mark.rows.first;
		CHECK_FOR_INTERRUPTS();
	}
	eod_subjob_end(job);
	summary->increase = int64_to_numeric(0);
	eod_visit_runs(series, &summary->faults, &summary->finder, true,
				   add_increase, summary);
}

EodSummary
eod_summarize(const EodSeries *series, const EodBreakFinder *finder,
			  const EodMarks *breaks, const EodMarks *faults)
{
	const EodRows *rows = &series->rows;
	EodSummary summary = {
		.finder = *finder, .break_marks = *breaks, .faults = *faults};

	eod_require_coverage(rows, breaks->count > 0 ? EOD_COVERS_FAILING_GROUPS
												 : EOD_COVERS_WORST_GROUP);
	eod_visit_groups(rows, breaks, faults, note_group, &summary);
	note_breaks(&summary, rows, breaks);
	summary.is_noise =
		summary.swaps >= FEW_FALLS && is_noise(rows, summary.swaps);
	if (eod_has_kinds(&summary))
		note_kinds(&summary, series);
	return summary;
}

void
eod_weigh_falls(const EodSeries *series, EodSummary *summary)
{
	int64 rows_of[EOD_KINDS] = {0};
	int64 stray_outliers = 0;
	EodMarks marks;
	EodMarkCursor kinds;
	EodMarkCursor outliers;
	EodJob *job;

	if (summary->swaps == 0 || summary->is_noise ||
		!eod_has_steps(&summary->finder.y))
		return;
	marks = eod_find_kinds(series, &summary->finder, &summary->break_marks);
	job = eod_subjob_begin(series->rows.job, 0);
	kinds = eod_mark_cursor(job, &marks);
	outliers = eod_mark_cursor(job, &summary->faults);
	eod_foreach_marked (at, &kinds)
	{
		rows_of[kinds.mark.what]++;
		stray_outliers +=
			kinds.mark.what == EOD_STRAY && eod_mark_at(&outliers, at);
		CHECK_FOR_INTERRUPTS();
	}
	eod_subjob_end(job);

	/*
	 * Only a stray is surely bad.  But if strays explain all falls and some
	 * ties are at fault too, the other outliers are taken to be those ties.
	 */
	if (summary->swaps == summary->breaks || rows_of[EOD_STRAY] < marks.count)
		summary->good_outliers = summary->faults.count - stray_outliers;

	/*
	 * Most rows of a counter are ordinary.  A few falls are never called noise,
	 * but they too need rises beside them.
	 */
	summary->may_be_counter = rows_of[EOD_UNSURE] < marks.count &&
							  2 * marks.count < summary->failing_rows &&
							  (summary->swaps >= FEW_FALLS ||
							   !is_noise(&series->rows, summary->swaps));
	summary->may_be_total = summary->may_be_counter && rows_of[EOD_SHIFT] > 0;
}
