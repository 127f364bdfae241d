/*
 * diagnosis.c
 *		Where a dependency breaks, and what the breaks look like.
 *
 * At a fall, take the rows just before it that are above the row after it, and
 * the rows just after it that are below the row before it.  If either run is a
 * single row, that row is a stray.  So is the shorter run, if the series jumps
 * to it and comes back.  Anything else is a shift.  This is a judgement for a
 * report, on which no count or verdict depends.
 */
#include "postgres.h"

#include <math.h>

#include "report/diagnosis.h"

/* A jump is so many times as far as the series moves during the run. */
#define JUMP_FACTOR 3

/* Rows are in no order if there are many breaks, and one in so many is one. */
#define MANY_BREAKS 10
#define ROWS_PER_BREAK 5

typedef struct Examiner
{
	EodDiagnosis *diagnosis;
	EodJob *job; /* a part */
	const EodRows *rows;
	EodWindow window;
	EodWord *held; /* a row */
	int64 ordered; /* the first row of the group, or since the last fall */
	EodRange run;  /* the latest successive outliers */
	bool run_shifted;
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
	EodDiagnosis *diagnosis = arg;
	int place = diagnosis->nworst;

	diagnosis->groups++;
	diagnosis->breaks += group->breaks;
	diagnosis->failing_groups += group->breaks > 0;
	for (; place > 0 && is_worse(group, &diagnosis->worst[place - 1]); place--)
		if (place < EOD_EXAMPLES)
			diagnosis->worst[place] = diagnosis->worst[place - 1];
	if (place < EOD_EXAMPLES)
		diagnosis->worst[place] = *group;
	diagnosis->nworst = Min(diagnosis->nworst + 1, EOD_EXAMPLES);
}

static void
note_break(EodDiagnosis *diagnosis, EodBreak found)
{
	int place = diagnosis->nlargest;

	diagnosis->swaps += found.violation == EOD_SWAP;
	diagnosis->splits += found.violation == EOD_SPLIT;
	diagnosis->merges += found.violation == EOD_MERGE;
	diagnosis->shifts += found.shift;
	for (; place > 0 && found.size > diagnosis->largest[place - 1].size;
		 place--)
		if (place < EOD_EXAMPLES)
			diagnosis->largest[place] = diagnosis->largest[place - 1];
	if (place < EOD_EXAMPLES)
		diagnosis->largest[place] = found;
	diagnosis->nlargest = Min(diagnosis->nlargest + 1, EOD_EXAMPLES);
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

/* Without steps, all that we know is the direction. */
static double
rise(Examiner *examiner, int64 from, int64 to)
{
	const EodWord *start = hold(examiner, from);

	if (examiner->diagnosis->stepper == NULL)
		return eod_compare_y(&examiner->rows->layout, row_at(examiner, to),
							 start);
	return eod_rough_step(examiner->diagnosis->stepper, start,
						  row_at(examiner, to));
}

/* Is the row in the group of the one before it, and not below that one? */
static bool
goes_on(Examiner *examiner, int64 position)
{
	const EodLayout *layout = &examiner->rows->layout;
	const EodWord *before = hold(examiner, position - 1);

	return position < examiner->rows->count &&
		   eod_same_partition(layout, before, row_at(examiner, position)) &&
		   eod_compare_y(layout, before, row_at(examiner, position)) <= 0;
}

/* "jump" leads to the run, or back from it, and the fall should undo it. */
static bool
is_excursion(Examiner *examiner, EodRange run, double jump, double fall)
{
	return jump > JUMP_FACTOR * rise(examiner, run.first, run.end - 1) &&
		   2 * fall >= jump;
}

static bool
is_shift(Examiner *examiner, const EodPairCursor *pair, int64 at)
{
	const EodLayout *layout = &examiner->rows->layout;
	EodRange high = {at - 1, at};
	EodRange low = {at, at + 1};
	double fall;
	int64 longer;

	while (high.first > examiner->ordered &&
		   eod_compare_y(layout, row_at(examiner, high.first - 1), pair->row) >
			   0)
		eod_job_tick_at(examiner->job, --high.first);
	if (high.end - high.first == 1)
		return false;
	while (goes_on(examiner, low.end) &&
		   eod_compare_y(layout, row_at(examiner, low.end), pair->previous) < 0)
		eod_job_tick_at(examiner->job, ++low.end);
	if (low.end - low.first == 1)
		return false;

	fall = -rise(examiner, at - 1, at);
	longer = (high.end - high.first) - (low.end - low.first);
	if (longer <= 0 && high.first > examiner->ordered &&
		is_excursion(examiner, high, rise(examiner, high.first - 1, high.first),
					 fall))
		return false;
	return longer < 0 || !goes_on(examiner, low.end) ||
		   !is_excursion(examiner, low, rise(examiner, low.end - 1, low.end),
						 fall);
}

static void
end_run(Examiner *examiner)
{
	EodDiagnosis *diagnosis = examiner->diagnosis;
	EodRange run = examiner->run;

	if (examiner->run_shifted)
		diagnosis->shifted += run.end - run.first;
	else if (!diagnosis->disordered)
		while (run.first < run.end && diagnosis->nstrays < EOD_EXAMPLES)
			diagnosis->strays[diagnosis->nstrays++] = run.first++;
	examiner->run = (EodRange){0};
	examiner->run_shifted = false;
}

/* Returns whether there is a shift at the pair's second row. */
static bool
examine_pair(Examiner *examiner, const EodPairCursor *pair, int64 at)
{
	EodStepper *stepper = examiner->diagnosis->stepper;
	EodBreak found = {.position = at,
					  .violation =
						  eod_classify_rows(&examiner->rows->layout,
											pair->previous, pair->row) &
						  examiner->rows->op};

	if (likely(found.violation == EOD_NO_VIOLATION))
		return false;
	if (found.violation == EOD_SWAP && !examiner->diagnosis->disordered)
	{
		found.shift = is_shift(examiner, pair, at);
		examiner->ordered = at;
	}
	if (stepper != NULL)
		found.size = fabs(eod_rough_step(stepper, pair->previous, pair->row));
	note_break(examiner->diagnosis, found);
	return found.shift;
}

static void
examine_breaks(EodDiagnosis *diagnosis, const EodRows *rows)
{
	EodJob *job = eod_job_begin_part(rows->job, 0);
	Examiner examiner = {
		.diagnosis = diagnosis,
		.job = job,
		.rows = rows,
		.window = eod_window(job, rows->spool, EOD_BLOCK_BYTES),
		.held = eod_job_alloc(job, eod_row_bytes(rows->layout.width))};
	EodPairCursor pair = eod_pair_cursor(job, rows);
	EodOutlierCursor outliers = eod_outlier_cursor(job, &diagnosis->outliers);

	eod_job_phase(job, EOD_LISTING, rows->count);
	for (int64 at = 0; eod_pair_cursor_next(&pair); at++)
	{
		bool shift = false;

		if (pair.previous != NULL &&
			eod_same_partition(&rows->layout, pair.previous, pair.row))
			shift = examine_pair(&examiner, &pair, at);
		else
		{
			end_run(&examiner);
			examiner.ordered = at;
		}

		examiner.run_shifted |= shift;
		if (eod_next_outlier(&outliers, at) == at)
			examiner.run = (EodRange){
				examiner.run.end > 0 ? examiner.run.first : at, at + 1};
		else if (examiner.run.end > 0 || shift)
			end_run(&examiner);
		eod_job_advance_at(job, EOD_LISTING, at);
	}
	end_run(&examiner);
	eod_job_end_part(job);
}

EodDiagnosis
eod_diagnose(const EodDependency *dependency, const EodScan *scan)
{
	EodDiagnosis diagnosis = {
		.stepper = eod_stepper(dependency, scan, (EodBounds){{0}, {0}}),
		.outliers = eod_find_outliers(&scan->rows)};

	eod_visit_groups(&scan->rows, &diagnosis.outliers, note_group, &diagnosis);
	diagnosis.disordered =
		diagnosis.breaks > Max(MANY_BREAKS, scan->rows.count / ROWS_PER_BREAK);
	if (diagnosis.breaks > 0)
		examine_breaks(&diagnosis, &scan->rows);
	return diagnosis;
}
