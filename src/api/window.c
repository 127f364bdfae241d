/*
 * window.c
 *		eod_is_outlier() and eod_is_break().
 *
 * window_partition.c reads each partition of the window into sorted rows.  A
 * function here only supplies two callbacks: begin_...() checks the arguments
 * and says what it needs, and answer_...() runs the same algorithm as the
 * function for tables does, and records the answers.  The SQL function then
 * converts the current row's answer to its own type.
 */
#include "postgres.h"

#include "api/arguments.h"
#include "api/window_partition.h"
#include "order/chain.h"
#include "series/kinds.h"

PG_FUNCTION_INFO_V1(eod_is_outlier);
PG_FUNCTION_INFO_V1(eod_is_break);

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
	return (EodWindowRequest){
		.rule = eod_rule_of_op(eod_op_of_enum(get_op(fcinfo)))};
}

/* Answer for the outliers of a partition. */
static void
answer_outliers(FunctionCallInfo fcinfo pg_attribute_unused(),
				EodWindowPartition *partition, const EodSeries *series,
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

/* Ask for an op or a rule. */
static EodWindowRequest
begin_breaks(FunctionCallInfo fcinfo)
{
	return eod_request_rule(fcinfo, eod_op_or_rule(get_op(fcinfo)), false);
}

/* Answer for the breaks of a partition. */
static void
answer_breaks(FunctionCallInfo fcinfo pg_attribute_unused(),
			  EodWindowPartition *partition, const EodSeries *series,
			  const EodRule *rule)
{
	const EodLayout *layout = &series->rows.layout;
	EodBreakFinder finder;
	EodMarks breaks;
	EodMarks kinds;

	if (rule->op == EOD_GAP)
		eod_check_rule(
			rule, (EodRuleColumns){0},
			eod_rule_columns(series->format, layout->y, layout->pattern));
	finder = eod_break_finder(series, rule);
	breaks = eod_find_all_breaks(series, &finder, &kinds);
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
