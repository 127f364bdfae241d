/*
 * rule.c
 *		What each row must be to the row before it, and the test for that.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "series/rule.h"

/* The difference of positions that a bound stands for, the calendar aside. */
static EodNumber
nominal_length(EodAmount bound, Oid type)
{
	if (bound.interval != NULL)
		return eod_interval_length(bound.interval);
	return eod_multiply(eod_number_of_numeric(bound.number),
						eod_whole(eod_unit_of(type)));
}

static bool
depends_on_calendar(EodAmount bound, Oid type)
{
	return bound.interval != NULL &&
		   (type == TIMESTAMPTZOID
				? bound.interval->month != 0 || bound.interval->day != 0
				: (type == DATEOID || type == TIMESTAMPOID) &&
					  bound.interval->month != 0);
}

static void
refuse_bounds(const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("min_step and max_step cannot be used like this"),
			errdetail("%s", reason));
}

void
eod_check_rule(const EodRule *rule, int ncolumns, const char *name, Oid type)
{
	if (!eod_amount_is_set(rule->least) && !eod_amount_is_set(rule->most))
		return;
	if (rule->op == EOD_OP_FUNCTIONAL)
		refuse_bounds("Under op '=' the rows have no order to step through.");
	if (ncolumns > 1)
		refuse_bounds("A step needs a single column in rhs.");
	if (eod_unit_of(type) == 0)
		refuse_bounds(psprintf(
			"Column \"%s\" has type %s. A step needs numbers, dates, times or intervals.",
			name, format_type_be(type)));
	if (eod_unit_of(type) == 1 &&
		(rule->least.interval != NULL || rule->most.interval != NULL))
		refuse_bounds(psprintf(
			"Column \"%s\" has numbers, so its steps are numbers and not intervals.",
			name));
	if (eod_amount_is_set(rule->least) && eod_amount_is_set(rule->most) &&
		eod_order(nominal_length(rule->least, type),
				  nominal_length(rule->most, type)) > 0)
		refuse_bounds("min_step is greater than max_step.");
}

/* Is a step on the right side of a bound?  "inward" is 1 for a lower bound. */
static bool
is_within(const EodScale *scale, EodAmount bound, int inward, EodNumber start,
		  EodNumber step)
{
	EodNumber length;

	if (!eod_amount_is_set(bound))
		return true;
	length =
		depends_on_calendar(bound, scale->type) && eod_is_finite(start)
			? eod_calendar_length(bound.interval, scale->sign,
								  scale->sign > 0 ? start : eod_negate(start),
								  scale->type == TIMESTAMPTZOID)
			: nominal_length(bound, scale->type);
	return inward * eod_order(step, length) >= 0;
}

/* As in a window's RANGE, an infinite value is within any bounds of itself. */
static bool
is_in_bounds(const EodRule *rule, const EodScale *scale, const EodWord *from,
			 const EodWord *to)
{
	EodNumber start = eod_position(scale, from);
	EodNumber step = eod_subtract(eod_position(scale, to), start);

	return (!eod_is_finite(start) && eod_is_finite(step)) ||
		   (is_within(scale, rule->least, 1, start, step) &&
			is_within(scale, rule->most, -1, start, step));
}

EodMarks
eod_find_breaks(const EodSeries *series, const EodRule *rule)
{
	const EodRows *rows = &series->rows;
	const EodLayout layout = rows->layout;
	EodScale scale = eod_y_scale(series);
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);
	bool has_least = eod_amount_is_set(rule->least);
	bool bounded = has_least || eod_amount_is_set(rule->most);
	EodMarks marks = eod_marks_begin(rows);
	EodJob *scratch = eod_job_begin_scratch(rows->job);

	eod_job_phase(rows->job, EOD_CHECKING, rows->count);
	for (int64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		EodViolation violation;
		bool breaks;

		eod_job_advance_at(rows->job, EOD_CHECKING, i);
		if (pair.previous == NULL ||
			!eod_same_partition(&layout, pair.previous, pair.row))
			continue;
		violation =
			eod_classify_rows(&layout, pair.previous, pair.row) & rule->op;
		breaks = violation != EOD_NO_VIOLATION;
		if (bounded && eod_compare_x(&layout, pair.previous, pair.row) != 0)
			breaks = (breaks && !has_least) ||
					 !is_in_bounds(rule, &scale, pair.previous, pair.row);
		if (breaks)
			eod_add_mark(&marks,
						 (EodMark){{i, i + 1},
								   i - 1,
								   violation != EOD_NO_VIOLATION ? violation
																 : EOD_STEP});
		if (bounded)
			eod_job_reset_scratch(scratch);
	}
	eod_job_end_scratch(scratch);
	return marks;
}
