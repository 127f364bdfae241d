/*
 * breaks.c
 *		Find the sorted rows that do not follow what came before them.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "order/streak.h"
#include "series/breaks.h"

EodRuleColumns
eod_rule_columns(const EodRowFormat *format, int from, int to)
{
	EodRuleColumns columns = {0};
	EodWord flip = 0;

	for (int i = 0; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];

		if (key->word < from || key->word >= to ||
			columns.count++ >= (int) lengthof(columns.types))
			continue;
		columns.types[columns.count - 1] = getBaseType(key->type);
		columns.mixed = columns.count == 2 && key->flip != flip;
		flip = key->flip;
	}
	return columns;
}

EodTester
eod_tester(const EodSeries *series, const EodRule *rule)
{
	const EodRowFormat *format = series->format;
	int last = format->nkeys - 1;
	EodTester tester = {.layout = format->layout, .y = eod_y_scale(series)};

	tester.end = tester.y;
	if (rule->op == EOD_GAP)
	{
		tester.y = eod_scale_of_key(series, last - 1);
		tester.end = eod_scale_of_key(series, last);
	}
	if (eod_is_rate(rule))
		tester.x = eod_scale_of_key(series, last - 1);
	tester.test = eod_test(rule, tester.x.type, tester.y.type, tester.y.sign);
	tester.rough = eod_rough_bounds(&tester.test, &tester.x, &tester.y);
	return tester;
}

static inline EodNumber
distance_between(const EodTester *tester, const EodWord *before,
				 const EodWord *row)
{
	return tester->test.is_rate ? eod_distance(eod_position(&tester->x, before),
											   eod_position(&tester->x, row))
								: eod_whole(0);
}

static pg_noinline bool
is_in_bounds(const EodTester *tester, const EodWord *before, const EodWord *row)
{
	const EodTest *test = &tester->test;
	EodNumber from = eod_position(&tester->end, before);
	EodNumber step =
		eod_measure_step(test, from, eod_position(&tester->y, row));

	/*
	 * Beside an op, as in a window's RANGE, an infinity is in any bounds of
	 * itself.
	 */
	if (unlikely(!eod_is_finite(from)) && eod_is_finite(step) &&
		!eod_op_is_rule(test->op))
		return true;
	return eod_broken_limit(test, from, step,
							distance_between(tester, before, row)) == NULL;
}

static pg_noinline bool
is_reversed(const EodTester *tester, const EodWord *row)
{
	return eod_order(eod_position(&tester->end, row),
					 eod_position(&tester->y, row)) < 0;
}

EodViolation
eod_test_bounds(const EodTester *tester, const EodWord *before,
				const EodWord *row)
{
	const EodTest *test = &tester->test;
	EodViolation violation = test->op;

	if (test->op == EOD_GAP && is_reversed(tester, row))
		return EOD_REVERSED;
	if (before == NULL)
		return EOD_NO_VIOLATION;
	if (!eod_op_is_rule(test->op))
	{
		violation = eod_classify_rows(&tester->layout, before, row) & test->op;
		if (eod_compare_x(&tester->layout, before, row) == 0 ||
			(violation != EOD_NO_VIOLATION && !test->replaces_op))
			return violation;
		if (violation == EOD_NO_VIOLATION)
			violation = EOD_STEP;
	}
	if (tester->rough.applies &&
		eod_is_surely_in_bounds(&tester->rough, &tester->x, &tester->y, before,
								row))
		return EOD_NO_VIOLATION;
	return is_in_bounds(tester, before, row) ? EOD_NO_VIOLATION : violation;
}

bool
eod_ends_last(const EodTester *tester, const EodWord *before,
			  const EodWord *row)
{
	return eod_compare_words(row, before, eod_key_start(&tester->end.key),
							 tester->layout.pattern) >= 0;
}

EodMarks
eod_find_breaks(const EodRows *rows, const EodTester *tester)
{
	const EodLayout layout = rows->layout;
	EodMarks marks = eod_marks_begin(rows);
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodPairCursor pair = eod_pair_cursor(job, rows);
	EodWord *latest = tester->test.op == EOD_GAP
						  ? eod_job_alloc(job, eod_row_bytes(layout.width))
						  : NULL;
	int64 before = -1;

	eod_job_phase(job, EOD_CHECKING, rows->count);
	for (int64 at = 0; eod_pair_cursor_next(&pair); at++)
	{
		bool goes_on = pair.previous != NULL &&
					   eod_same_partition(&layout, pair.previous, pair.row);
		EodViolation violation = eod_test_row(tester,
											  !goes_on		   ? NULL
											  : latest != NULL ? latest
															   : pair.previous,
											  pair.row);

		/* The row before the end of a streak is not here, and was tested. */
		if (unlikely(violation != EOD_NO_VIOLATION) &&
			!(eod_streak_word(&layout, pair.row) & EOD_CLOSES_STREAK))
			eod_add_mark(&marks,
						 (EodMark){{at, at + 1},
								   violation != EOD_REVERSED ? before : -1,
								   violation});
		if (latest == NULL)
			before = at;
		else if (!goes_on || eod_ends_last(tester, latest, pair.row))
		{
			eod_copy_words(latest, pair.row, layout.width);
			before = at;
		}
		if (tester->test.nlimits > 0)
			eod_job_reset_scratch(job);
		eod_job_advance_at(job, EOD_CHECKING, at);
	}
	eod_job_end_scratch(job);
	return marks;
}

EodMeasurement
eod_measure_break(const EodTester *tester, EodWindow *window,
				  const EodMark *mark)
{
	const EodLayout *layout = &tester->layout;
	EodWord *before = palloc(eod_row_bytes(layout->width));
	const EodWord *row;
	EodNumber from;

	eod_copy_words(
		before,
		eod_row_at(window, layout,
				   mark->before >= 0 ? mark->before : mark->rows.first),
		layout->width);
	row = eod_row_at(window, layout, mark->rows.first);
	if (mark->before < 0)
	{
		from = eod_position(&tester->y, row);
		return (EodMeasurement){
			from, eod_subtract(eod_position(&tester->end, row), from),
			eod_whole(0)};
	}
	from = eod_position(&tester->end, before);
	return (EodMeasurement){
		from,
		eod_measure_step(&tester->test, from, eod_position(&tester->y, row)),
		distance_between(tester, before, row)};
}
