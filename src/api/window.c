/*
 * window.c
 *		eod_is_outlier(), eod_is_break(), eod_kind() and eod_increase().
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

/* The op is taken from a partition's first row. */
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

static EodWindowRequest
begin_outliers(FunctionCallInfo fcinfo)
{
	return (EodWindowRequest){eod_rule_of_op(eod_op_of_enum(get_op(fcinfo))),
							  false};
}

static void
answer_outliers(EodWindowPartition *partition, const EodSeries *series,
				const EodRule *rule pg_attribute_unused())
{
	EodMarks outliers = eod_find_outliers(&series->rows);

	eod_answer_marks(partition, series, &outliers);
}

Datum
eod_is_outlier(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_is_outlier", begin_outliers,
											   answer_outliers};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	fcinfo->isnull = answer.is_null;
	PG_RETURN_BOOL(answer.what != 0);
}

static EodRuleColumns
argument_column(FunctionCallInfo fcinfo, int n)
{
	return (EodRuleColumns){
		.count = n < PG_NARGS(),
		.types = {n < PG_NARGS()
					  ? getBaseType(get_fn_expr_argtype(fcinfo->flinfo, n))
					  : InvalidOid}};
}

/* The fields of a list are known only once there is a value. */
static EodWindowRequest
begin_breaks(FunctionCallInfo fcinfo)
{
	const EodRule *rule = eod_op_or_rule(get_op(fcinfo));
	EodRuleColumns y = argument_column(fcinfo, 0);

	if (y.types[0] != RECORDOID || rule->op != EOD_GAP || eod_is_rate(rule))
		eod_check_rule(rule, argument_column(fcinfo, 2), y);
	return (EodWindowRequest){rule, rule->nbounds > 0};
}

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

Datum
eod_is_break(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_is_break", begin_breaks,
											   answer_breaks};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	fcinfo->isnull = answer.is_null;
	PG_RETURN_BOOL(answer.what != 0);
}

static EodWindowRequest
begin_kinds(FunctionCallInfo fcinfo)
{
	eod_require_steps(fcinfo->flinfo->fn_oid, 1,
					  get_fn_expr_argtype(fcinfo->flinfo, 0));
	return (EodWindowRequest){eod_rule_of_op(EOD_OP_COMPATIBLE), true};
}

static EodMarks
find_kinds(const EodSeries *series)
{
	EodBreakFinder finder =
		eod_break_finder(series, eod_rule_of_op(EOD_OP_COMPATIBLE));
	EodMarks falls = eod_find_breaks(&series->rows, &finder);

	return eod_find_kinds(series, &falls);
}

static void
answer_kinds(EodWindowPartition *partition, const EodSeries *series,
			 const EodRule *rule pg_attribute_unused())
{
	EodMarks kinds = find_kinds(series);

	eod_answer_marks(partition, series, &kinds);
}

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

static void
answer_increases(EodWindowPartition *partition, const EodSeries *series,
				 const EodRule *rule pg_attribute_unused())
{
	const EodRows *rows = &series->rows;
	EodMarks kinds = find_kinds(series);
	EodJob *job = eod_job_begin_scratch(rows->job);
	EodMarkCursor marks = eod_mark_cursor(job, &kinds);
	EodReadBuffer buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES);
	EodStepColumn scale = eod_y_step_column(series);
	EodWord *good = NULL; /* a copy of the last good row */

	for (int64 at = 0; at < rows->stored; at++)
	{
		const EodWord *row = eod_row_at(&buffer, &rows->layout, at);
		EodKind kind = eod_mark_at(&marks, at);
		EodAnswer answer = {.is_null = good == NULL || !eod_has_increase(kind)};

		if (!answer.is_null)
			answer.number = eod_in_units(
				eod_increase_of(kind, eod_number_in_row(&scale, good),
								eod_number_in_row(&scale, row)),
				scale.type);
		eod_answer(partition, row[scale.id], answer);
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
