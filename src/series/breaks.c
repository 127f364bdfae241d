/*
 * breaks.c
 *		Find the sorted rows that do not follow what came before them.
 *
 * One sweep compares each row with its predecessor, by the cheapest means that
 * decides.  An op without bounds needs only a comparison of keys.  With bounds,
 * we try floating point first (float_bounds.h), and compute the exact step only
 * if that leaves a doubt (step_bounds.h).
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "order/omitted.h"
#include "series/breaks.h"

EodRuleColumns
eod_rule_columns(const EodRowFormat *format, int from, int to)
{
	EodRuleColumns columns = {0};
	EodWord flip = 0;

	for (int i = 0; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];

		/* Count all keys in the range, but describe only the first two. */
		if (key->word < from || key->word >= to ||
			columns.count++ >= (int) lengthof(columns.types))
			continue;
		columns.types[columns.count - 1] = getBaseType(key->type);
		columns.mixed = columns.count == 2 && key->flip != flip;
		flip = key->flip;
	}
	return columns;
}

EodBreakFinder
eod_break_finder(const EodSeries *series, const EodRule *rule)
{
	const EodRowFormat *format = series->format;
	int last = format->nkeys - 1;
	EodBreakFinder finder = {.layout = format->layout,
							 .y = eod_y_step_column(series)};

	finder.end = finder.y;
	if (rule->op == EOD_GAP)
	{
		finder.y = eod_step_column_of_key(series, last - 1);
		finder.end = eod_step_column_of_key(series, last);
	}
	if (eod_is_rate(rule))
		finder.x = eod_step_column_of_key(series, last - 1);
	finder.bounds = finder.given =
		eod_step_bounds(rule, finder.x.type, finder.y.type, finder.y.sign);
	if (eod_op_is_judged(rule->op))
	{
		EodStepBounds *bounds = &finder.bounds;

		finder.along = eod_x_step_column(series);
		bounds->wraps = false;
		bounds->op = bounds->nlimits > 0 ? EOD_STEP : EOD_OP_COMPATIBLE;
		if (bounds->nlimits > 0)
			bounds->limits[bounds->nlimits++] =
				(EodLimit){.sides = EOD_AT_BOUND | EOD_ABOVE_BOUND};
	}
	finder.float_bounds =
		eod_float_bounds(&finder.bounds, &finder.x, &finder.y);
	return finder;
}

/* Return how far apart two rows are in X, or 0 unless the rule is a rate. */
static inline EodNumber
distance_between(const EodBreakFinder *finder, const EodWord *before,
				 const EodWord *row)
{
	return finder->bounds.is_rate
			   ? eod_distance(eod_number_in_row(&finder->x, before),
							  eod_number_in_row(&finder->x, row))
			   : eod_whole(0);
}

/* Does the exact step between two rows keep to the bounds? */
static pg_noinline bool
is_in_bounds(const EodBreakFinder *finder, const EodWord *before,
			 const EodWord *row)
{
	const EodStepBounds *bounds = &finder->bounds;
	EodNumber from = eod_number_in_row(&finder->end, before);
	EodNumber step =
		eod_measure_step(bounds, from, eod_number_in_row(&finder->y, row));

	/*
	 * A finite step from an infinity leads to that same infinity. min_step and
	 * max_step always allow that, as a window's RANGE does.  A rule takes it
	 * for a step of 0.
	 */
	if (unlikely(!eod_is_finite(from)) && eod_is_finite(step) &&
		!eod_op_is_rule(bounds->op))
		return true;
	return eod_broken_limit(bounds, from, step,
							distance_between(finder, before, row)) == NULL;
}

/* Does the period in a row end before it starts? */
static pg_noinline bool
is_reversed(const EodBreakFinder *finder, const EodWord *row)
{
	return eod_order(eod_number_in_row(&finder->end, row),
					 eod_number_in_row(&finder->y, row)) < 0;
}

/* Has a group's first row another Y than the rule's FROM asks for? */
static pg_noinline bool
starts_elsewhere(const EodBreakFinder *finder, const EodWord *row)
{
	return eod_order(eod_number_in_row(&finder->y, row),
					 finder->bounds.start) != 0;
}

EodViolation
eod_violation_of_bounds(const EodBreakFinder *finder, const EodWord *before,
						const EodWord *row)
{
	const EodStepBounds *bounds = &finder->bounds;
	EodViolation violation = bounds->op;

	if (bounds->op == EOD_GAP && is_reversed(finder, row))
		return EOD_REVERSED;
	if (before == NULL)
		return bounds->has_start && starts_elsewhere(finder, row)
				   ? EOD_START
				   : EOD_NO_VIOLATION;

	/*
	 * Beside an op, the bounds count only where X differs.  There a lower bound
	 * replaces the op, so that it can allow a small fall.  A row that is out of
	 * bounds is reported with the op's violation if it has one.
	 */
	if (!eod_op_is_rule(bounds->op))
	{
		violation =
			eod_classify_rows(&finder->layout, before, row) & bounds->op;
		if (eod_compare_x(&finder->layout, before, row) == 0 ||
			(violation != EOD_NO_VIOLATION && !bounds->replaces_op))
			return violation;
		if (violation == EOD_NO_VIOLATION)
			violation = EOD_STEP;
	}
	if (finder->float_bounds.applies &&
		eod_is_surely_in_bounds(&finder->float_bounds, &finder->x, &finder->y,
								before, row))
		return EOD_NO_VIOLATION;
	return is_in_bounds(finder, before, row) ? EOD_NO_VIOLATION : violation;
}

bool
eod_ends_last(const EodBreakFinder *finder, const EodWord *before,
			  const EodWord *row)
{
	return eod_compare_words(row, before, eod_key_start(&finder->end.key),
							 finder->layout.pattern) >= 0;
}

EodMarks
eod_find_breaks(const EodRows *rows, const EodBreakFinder *finder)
{
	const EodLayout layout = rows->layout;
	EodMarks marks = eod_marks_begin(rows);
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodPairCursor pair = eod_pair_cursor(job, rows);

	/* Under gap, a copy of the group's row with the greatest end so far. */
	EodWord *latest = finder->bounds.op == EOD_GAP
						  ? eod_job_alloc(job, eod_row_bytes(layout.width))
						  : NULL;
	int64 before = -1; /* the position of the row to compare with */

	eod_job_phase(job, EOD_CHECKING, rows->stored);
	for (int64 at = 0; eod_pair_cursor_next(&pair); at++)
	{
		bool goes_on = pair.previous != NULL &&
					   eod_same_group(&layout, pair.previous, pair.row);
		EodViolation violation =
			eod_violation_at_row(finder,
								 !goes_on		  ? NULL
								 : latest != NULL ? latest
												  : pair.previous,
								 pair.row);

		/*
		 * If the scan omitted the rows before this one, then the stored row
		 * before it is not its predecessor, and the scan has compared it with
		 * the true one.
		 */
		if (unlikely(violation != EOD_NO_VIOLATION) &&
			!(eod_omission_word(&layout, pair.row) & EOD_AFTER_OMITTED))
			eod_add_mark(
				&marks,
				(EodMark){{at, at + 1},
						  goes_on && violation != EOD_REVERSED ? before : -1,
						  violation});
		if (latest == NULL)
			before = at;
		else if (!goes_on || eod_ends_last(finder, latest, pair.row))
		{
			eod_copy_words(latest, pair.row, layout.width);
			before = at;
		}
		if (finder->bounds.nlimits > 0)
			eod_job_reset_scratch(job);
		eod_job_advance_at(job, EOD_CHECKING, at);
	}
	eod_job_end_scratch(job);
	return marks;
}

EodMeasurement
eod_measure_break(const EodBreakFinder *finder, EodReadBuffer *buffer,
				  const EodMark *mark)
{
	const EodLayout *layout = &finder->layout;
	EodWord *before = palloc(eod_row_bytes(layout->width));
	const EodWord *row;
	EodNumber from;

	/* Copy the earlier row, as reading the other may move the buffer. */
	eod_copy_words(
		before,
		eod_row_at(buffer, layout,
				   mark->before >= 0 ? mark->before : mark->rows.first),
		layout->width);
	row = eod_row_at(buffer, layout, mark->rows.first);
	if (mark->before < 0)
	{
		from = eod_number_in_row(&finder->y, row);
		return (EodMeasurement){
			from, eod_subtract(eod_number_in_row(&finder->end, row), from),
			eod_whole(0)};
	}
	from = eod_number_in_row(&finder->end, before);
	return (EodMeasurement){
		from,
		eod_measure_step(&finder->bounds, from,
						 eod_number_in_row(&finder->y, row)),
		distance_between(finder, before, row)};
}
