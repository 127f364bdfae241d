/*
 * runs.c
 *		Cut each group into runs, by the kinds of its rows or at its breaks.
 *
 * We go from mark to mark, and do not read the rows between them.  That is
 * enough because the increases of a run's good rows add up to the step from the
 * first to the last, plus its wraps and the increase of the first.  Only a
 * rule about steps with MODULO must have every step measured.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "compat.h"
#include "order/groups.h"
#include "order/omitted.h"
#include "series/runs.h"

/* The state of eod_visit_runs(). */
typedef struct Cutter
{
	const EodRows *rows;
	EodStepColumn column; /* Y, turned over in a backward group */
	EodReadBuffer buffer;
	EodRunVisitor visitor;
	void *arg;

	EodMarkCursor marks;
	const EodBreakFinder *finder;
	bool are_kinds; /* the marks are, and not breaks */
} Cutter;

static const EodWord *
row_at(Cutter *cutter, int64 at)
{
	return eod_row_at(&cutter->buffer, &cutter->rows->layout, at);
}

/* Return the number of Y in the row at a position. */
static EodNumber
number_at(Cutter *cutter, int64 at)
{
	return eod_number_in_row(&cutter->column, row_at(cutter, at));
}

/*
 * Add up the steps between some rows one by one, in the unit that users see.
 * Under MODULO, their sum is not the step from the first row to the last.
 */
static Numeric
sum_wrapped_steps(Cutter *cutter, EodRange rows)
{
	EodJob *scratch = eod_job_begin_scratch(cutter->rows->job);
	Numeric kept = NULL; /* a sum that is large, outside the scratch memory */
	EodNumber sum = eod_whole(0);

	for (int64 at = rows.first + 1; at < rows.end; at++)
	{
		EodNumber from = number_at(cutter, at - 1);

		sum = eod_add(sum, eod_measure_step(&cutter->finder->bounds, from,
											number_at(cutter, at)));

		/* A large sum points into the scratch memory, which we reset below. */
		if (sum.form == EOD_LARGE)
		{
			Numeric copy =
				memcpy(MemoryContextAlloc(scratch->caller, VARSIZE(sum.large)),
					   sum.large, VARSIZE(sum.large));

			if (kept != NULL)
				pfree(kept);
			sum.large = kept = copy;
		}
		eod_job_reset_scratch(scratch);
		eod_job_tick_at(scratch, at);
	}
	eod_job_end_scratch(scratch);
	return eod_step_in_units(sum, cutter->column.type);
}

/*
 * Set a run's rise and increase.  "good" goes from its first good row to its
 * last.  "start" is the mark with the kind of its first row.  If that is empty,
 * the first row adds nothing.
 */
static void
measure_run(Cutter *cutter, EodRun *run, const EodMark *start, EodRange good,
			int64 wraps)
{
	EodNumber modulus = cutter->finder->given.modulus;
	const EodStepType *type = cutter->column.type;
	EodNumber before =
		start->what != 0 ? number_at(cutter, start->before) : eod_whole(0);
	EodNumber first = number_at(cutter, good.first);

	run->increase = run->rise = eod_step_in_units(
		eod_add(eod_subtract(number_at(cutter, good.end - 1), first),
				eod_multiply(modulus, eod_whole(wraps))),
		type);
	if (start->what != 0)
		run->increase = eod_sum_of_steps(
			run->rise,
			eod_step_in_units(
				eod_increase_of(start->what, before, first, modulus), type));
}

/*
 * Visit the first run in "rows", which are the rest of a group, and return the
 * position at which that run ends.
 */
static int64
cut_run(Cutter *cutter, EodRange rows, bool starts_group)
{
	const EodMark *mark = &cutter->marks.mark;
	int id = cutter->rows->layout.id;
	EodMark start = {0};
	EodRange good = rows; /* from its first good row to its last */
	int64 last_bad = -1;  /* where the last stretch of bad rows ends */
	int64 wraps = 0;
	EodRun run = {0};

	/*
	 * Go through the marks up to the next that starts a run.  Count the bad
	 * rows on the way, and trim "good" where they are at either end.
	 */
	for (int64 at = rows.first;
		 (at = eod_next_marked(&cutter->marks, at)) < rows.end;
		 at = mark->rows.end)
		if (cutter->are_kinds && !eod_is_good(mark->what))
		{
			run.bad_rows += mark->rows.end - at;
			good.first = at == rows.first ? mark->rows.end : good.first;
			good.end = at;
			last_bad = mark->rows.end;
			CHECK_FOR_INTERRUPTS();
		}
		else if (cutter->are_kinds &&
				 eod_kinds[mark->what].role != EOD_STARTS_RUN)
		{
			wraps += eod_kinds[mark->what].increase == EOD_ADDS_WRAP;
			if (eod_kinds[mark->what].role == EOD_TURNS_GROUP)
				cutter->column.sign = -cutter->column.sign;
			CHECK_FOR_INTERRUPTS();
		}
		else if (at == rows.first)
			start = *mark;
		else
		{
			rows.end = at;
			break;
		}
	if (last_bad != rows.end)
		good.end = rows.end;
	if (good.first >= good.end)
		elog(ERROR, "a run has no good row");

	/* Nothing cuts a group's first run off, but it may start wrongly. */
	if (!starts_group || (!cutter->are_kinds && start.what == EOD_START))
		run.starts_with = (int) start.what;
	run.good_rows =
		eod_count_rows(cutter->rows, &cutter->buffer, rows) - run.bad_rows;
	run.ids[0] = row_at(cutter, rows.first)[id];
	if (!cutter->are_kinds && cutter->finder->bounds.wraps &&
		eod_has_steps(&cutter->column))
		run.increase = run.rise = sum_wrapped_steps(cutter, rows);
	else if (eod_has_steps(&cutter->column))
		measure_run(cutter, &run, cutter->are_kinds ? &start : &(EodMark){0},
					good, wraps);
	run.ids[1] = row_at(cutter, rows.end - 1)[id];
	cutter->visitor(cutter->arg, &run);
	return rows.end;
}

void
eod_visit_runs(const EodSeries *series, const EodMarks *marks,
			   const EodBreakFinder *finder, bool are_kinds,
			   EodRunVisitor visitor, void *arg)
{
	const EodRows *rows = &series->rows;
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodReadBuffer buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES);
	Cutter cutter = {rows,
					 eod_y_step_column(series),
					 eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES / 16),
					 visitor,
					 arg,
					 eod_mark_cursor(job, marks),
					 finder,
					 are_kinds};
	EodRange group = {0};

	/* Steps that wrap are summed one by one, so none may be omitted. */
	if (!are_kinds && finder->bounds.wraps)
		eod_require_coverage(rows, EOD_COVERS_ALL_ROWS);
	eod_job_phase(job, EOD_LISTING, rows->stored);
	for (int64 at = 0, end; at < rows->stored; at = end)
	{
		if (at == group.end)
		{
			group = eod_group_at(rows, &buffer, at);
			cutter.column.sign = finder->y.sign;
		}
		end = cut_run(&cutter, (EodRange){at, group.end}, at == group.first);
		eod_job_reset_scratch(job);
		eod_job_advance(job, EOD_LISTING, end - at);
	}
	eod_job_end_scratch(job);
}
