/*
 * window.c
 *		eod_is_outlier(), eod_is_break(), eod_kind() and eod_increase().
 *
 * window_partition.c reads each partition of the window into sorted rows.  A
 * function here only supplies two callbacks: begin_...() checks the arguments
 * and says what it needs, and answer_...() runs the same algorithm as the
 * function for tables does, and records the answers.  The SQL function then
 * converts the current row's answer to its own type.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/window_partition.h"
#include "order/chain.h"
#include "series/breaks.h"
#include "series/kinds.h"

PG_FUNCTION_INFO_V1(eod_is_outlier);
PG_FUNCTION_INFO_V1(eod_is_break);
PG_FUNCTION_INFO_V1(eod_kind);
PG_FUNCTION_INFO_V1(eod_increase);

/* Get the second argument, as it is in the partition's first row. */
static Datum
get_op(FunctionCallInfo fcinfo)
{
	bool null;
	Datum op = WinGetFuncArgCurrent(PG_WINDOW_OBJECT(), 1, &null);

	if (null)
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("op must not be null"));
	return op;
}

/* Ask for an op.  Outliers take only comparisons, and no steps. */
static EodWindowRequest
begin_outliers(FunctionCallInfo fcinfo)
{
	return (EodWindowRequest){eod_rule_of_op(eod_op_of_enum(get_op(fcinfo))),
							  false};
}

/* Answer for the outliers of a partition. */
static void
answer_outliers(EodWindowPartition *partition, const EodSeries *series,
				const EodRule *rule pg_attribute_unused())
{
	EodMarks outliers = eod_find_outliers(&series->rows);

	eod_answer_marks(partition, series, &outliers);
}

/* Is this row among the fewest that must go for the op to hold? */
Datum
eod_is_outlier(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_is_outlier", begin_outliers,
											   answer_outliers};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	fcinfo->isnull = answer.is_null;
	PG_RETURN_BOOL(answer.what != 0);
}

/* Describe argument n for eod_check_rule(), as no column if it is absent. */
static EodRuleColumns
argument_column(FunctionCallInfo fcinfo, int n)
{
	return (EodRuleColumns){
		.count = n < PG_NARGS(),
		.types = {n < PG_NARGS()
					  ? getBaseType(get_fn_expr_argtype(fcinfo->flinfo, n))
					  : InvalidOid}};
}

/*
 * Ask for an op or a rule, and check it against the arguments' types.  The
 * fields of a ROW(start, end) are known only once there is a value, so a rule
 * about its gaps is checked in answer_breaks().
 */
static EodWindowRequest
begin_breaks(FunctionCallInfo fcinfo)
{
	const EodRule *rule = eod_op_or_rule(get_op(fcinfo));
	EodRuleColumns y = argument_column(fcinfo, 0);

	if (y.types[0] != RECORDOID || rule->op != EOD_GAP || eod_is_rate(rule))
		eod_check_rule(rule, argument_column(fcinfo, 2), y);
	return (EodWindowRequest){rule, rule->nbounds > 0};
}

/* Answer for the breaks of a partition. */
static void
answer_breaks(EodWindowPartition *partition, const EodSeries *series,
			  const EodRule *rule)
{
	const EodLayout *layout = &series->rows.layout;
	EodBreakFinder finder;
	EodMarks breaks;

	if (rule->op == EOD_GAP)
		eod_check_rule(
			rule, (EodRuleColumns){0},
			eod_rule_columns(series->format, layout->y, layout->pattern));
	finder = eod_break_finder(series, rule);
	breaks = eod_find_breaks(&series->rows, &finder);
	eod_answer_marks(partition, series, &breaks);
}

/* Does this row fail to follow the row before it? */
Datum
eod_is_break(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_is_break", begin_breaks,
											   answer_breaks};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	fcinfo->isnull = answer.is_null;
	PG_RETURN_BOOL(answer.what != 0);
}

/* Ask for the falls, which are the breaks under '~', and for their steps. */
static EodWindowRequest
begin_kinds(FunctionCallInfo fcinfo)
{
	eod_require_steps(fcinfo->flinfo->fn_oid, 1,
					  get_fn_expr_argtype(fcinfo->flinfo, 0));
	return (EodWindowRequest){eod_rule_of_op(EOD_OP_COMPATIBLE), true};
}

/* Mark the rows that have a kind. */
static EodMarks
find_kinds(const EodSeries *series)
{
	EodBreakFinder finder =
		eod_break_finder(series, eod_rule_of_op(EOD_OP_COMPATIBLE));
	EodMarks falls = eod_find_breaks(&series->rows, &finder);

	return eod_find_kinds(series, &falls);
}

/* Answer for the rows of a partition that have a kind. */
static void
answer_kinds(EodWindowPartition *partition, const EodSeries *series,
			 const EodRule *rule pg_attribute_unused())
{
	EodMarks kinds = find_kinds(series);

	eod_answer_marks(partition, series, &kinds);
}

/* Return the kind of this row, or NULL if it has none. */
Datum
eod_kind(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_kind", begin_kinds,
											   answer_kinds};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	if (answer.what == EOD_NO_KIND)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(eod_kind_name(answer.what)));
}

/*
 * Answer for every row with what it gains on the last good row before it.  The
 * answer is NULL if there is no such row, or if the row's kind has no increase.
 */
static void
answer_increases(EodWindowPartition *partition, const EodSeries *series,
				 const EodRule *rule pg_attribute_unused())
{
	const EodRows *rows = &series->rows;
	EodMarks kinds = find_kinds(series);
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodMarkCursor marks = eod_mark_cursor(job, &kinds);
	EodReadBuffer buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES);
	EodStepColumn y = eod_y_step_column(series);
	EodWord *good = NULL; /* a copy of the last good row */

	for (int64 at = 0; at < rows->stored; at++)
	{
		const EodWord *row = eod_row_at(&buffer, &rows->layout, at);
		EodKind kind = eod_mark_at(&marks, at);
		EodAnswer answer = {.is_null = good == NULL || !eod_has_increase(kind)};

		if (!answer.is_null)
			answer.number =
				eod_in_units(eod_increase_of(kind, eod_number_in_row(&y, good),
											 eod_number_in_row(&y, row)),
							 y.type);
		eod_answer(partition, row[y.id], answer);
		if (eod_is_good(kind))
		{
			if (good == NULL)
				good = eod_job_alloc(job, eod_row_bytes(rows->layout.width));
			eod_copy_words(good, row, rows->layout.width);
		}
		eod_job_reset_scratch(job);
		eod_job_tick_at(job, at);
	}
	eod_job_end_scratch(job);
}

/* Return what the series gained at this row, without its faults. */
Datum
eod_increase(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_increase", begin_kinds,
											   answer_increases};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	if (answer.is_null)
		PG_RETURN_NULL();
	PG_RETURN_NUMERIC(eod_numeric_of_number(answer.number));
}
