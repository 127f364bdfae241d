/*
 * window_kinds.c
 *		eod_kind(), eod_increase() and eod_judge().
 *
 * These are built as the functions of window.c are.  All three have the rows of
 * a partition judged (series/kinds.h), and differ in how much of that they
 * record for each row.
 */
#include "postgres.h"

#include "funcapi.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/typcache.h"

#include "api/arguments.h"
#include "api/window_partition.h"
#include "series/mend.h"

PG_FUNCTION_INFO_V1(eod_kind);
PG_FUNCTION_INFO_V1(eod_increase);
PG_FUNCTION_INFO_V1(eod_judge);

/* A partition whose rows are being answered for, in their sorted order. */
typedef struct Judgement
{
	EodWindowPartition *partition;
	const EodSeries *series;
	EodBreakFinder finder;
	EodMarks kinds;
	EodJob *scratch;
	EodReadBuffer buffer;
	EodMarkCursor marks;
	EodMender *mender; /* NULL unless mended values are wanted */
	int64 good;		   /* the position of the last good row, or -1 */
	double large;	   /* the large step of pace.h, or -1 until it is needed */
} Judgement;

/* Ask for a judgement without a rule, which starts from the breaks of '~'. */
static EodWindowRequest
begin_kinds(FunctionCallInfo fcinfo)
{
	EodWindowRequest request;

	eod_require_steps(fcinfo->flinfo->fn_oid, 1,
					  get_fn_expr_argtype(fcinfo->flinfo, 0));
	request = eod_request_rule(fcinfo, eod_rule_of_op(EOD_OP_COMPATIBLE), true);
	request.measures = true;
	return request;
}

/* Find the kinds of a partition's rows. */
static Judgement
judge(EodWindowPartition *partition, const EodSeries *series,
	  const EodRule *rule)
{
	Judgement it = {.partition = partition,
					.series = series,
					.finder = eod_break_finder(series, rule),
					.good = -1,
					.large = -1};
	EodMarks falls = eod_find_breaks(&series->rows, &it.finder);

	it.kinds = eod_find_kinds(series, &it.finder, &falls);
	return it;
}

/* Answer for the rows of a partition that have a kind. */
static void
answer_kinds(FunctionCallInfo fcinfo pg_attribute_unused(),
			 EodWindowPartition *partition, const EodSeries *series,
			 const EodRule *rule)
{
	Judgement it = judge(partition, series, rule);

	eod_answer_marks(partition, series, &it.kinds);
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

static const EodWord *
row_at(Judgement *it, int64 at)
{
	return eod_row_at(&it->buffer, &it->series->rows.layout, at);
}

/*
 * May the rise from the last good row to the next row be a jump?  Under
 * "counter" its kind says so.  The first word of a row counts its peers.
 */
static bool
may_be_jump(Judgement *it, int64 at)
{
	EodNumber from;
	double rows;

	if (it->finder.given.op == EOD_OP_COUNTER)
		return false;
	if (it->large < 0)
		it->large = eod_measure_pace(it->scratch, &it->finder, &it->buffer,
									 (EodRange){0, it->series->rows.stored})
						.large;
	rows = (double) (*row_at(it, at) & ~EOD_SIGN_BIT);
	rows -= (double) (*row_at(it, it->good) & ~EOD_SIGN_BIT);
	from = eod_number_in_row(&it->finder.y, row_at(it, it->good));
	return eod_double_of_number(eod_subtract(
			   eod_number_in_row(&it->finder.y, row_at(it, at)), from)) >
		   EOD_MAX_BRIDGED * it->large * rows;
}

/*
 * Mend the rows with a NULL that come just before the row at a position.  That
 * row has some kind, and the row before it had the kind "previous".
 */
static void
mend_nulls(Judgement *it, int64 at, EodKind previous, EodKind kind)
{
	int64 next_good = kind == EOD_STRAY ? it->marks.mark.rows.end : at;
	EodWord peers = *row_at(it, at);
	EodNullRow row;
	bool may_mend;

	if (!eod_has_null_row(it->partition, &peers))
		return;
	may_mend = it->good >= 0 && previous != EOD_UNSURE && kind != EOD_UNSURE &&
			   (next_good > it->good + 1 || !may_be_jump(it, at));
	while (eod_has_null_row(it->partition, &peers))
	{
		row = eod_next_null_row(it->partition);
		if (may_mend)
			eod_answer(it->partition, row.id,
					   (EodAnswer){.text = eod_mend_null(it->mender, it->good,
														 next_good, row.x)});
		eod_job_reset_scratch(it->scratch);
	}
}

/*
 * Answer for every row with its kind, and with what it gains on the last good
 * row before it.  With a mender, also give the mended values.
 */
static void
answer_each_row(Judgement *it)
{
	const EodRows *rows = &it->series->rows;
	EodStepColumn y = it->finder.y;
	EodWord *good = eod_job_alloc(rows->job, eod_row_bytes(rows->layout.width));
	EodKind previous = EOD_NO_KIND;

	it->scratch = eod_job_begin_scratch(rows->job);
	it->marks = eod_mark_cursor(it->scratch, &it->kinds);
	it->buffer = eod_read_buffer(it->scratch, rows->spool, EOD_BLOCK_BYTES);
	for (int64 at = 0; at < rows->stored; at++)
	{
		EodKind kind = eod_mark_at(&it->marks, at);
		EodAnswer answer = {.what = kind,
							.has_number =
								it->good >= 0 && eod_has_increase(kind)};
		const EodWord *row;

		if (it->mender != NULL)
			mend_nulls(it, at, previous, kind);
		if (it->mender != NULL && kind == EOD_STRAY)
			answer.text = eod_mend(it->mender, &it->marks.mark, at);
		if (eod_kinds[kind].role == EOD_TURNS_GROUP)
			y.sign = -y.sign;
		row = row_at(it, at);
		if (answer.has_number)
			answer.number =
				eod_in_units(eod_increase_of(kind, eod_number_in_row(&y, good),
											 eod_number_in_row(&y, row),
											 it->finder.given.modulus),
							 y.type);
		eod_answer(it->partition, row[y.id], answer);
		if (eod_is_good(kind))
		{
			eod_copy_words(good, row, rows->layout.width);
			it->good = at;
		}
		previous = kind;
		eod_job_reset_scratch(it->scratch);
		eod_job_tick_at(it->scratch, at);
	}
	eod_job_end_scratch(it->scratch);
}

static void
answer_increases(FunctionCallInfo fcinfo pg_attribute_unused(),
				 EodWindowPartition *partition, const EodSeries *series,
				 const EodRule *rule)
{
	Judgement it = judge(partition, series, rule);

	answer_each_row(&it);
}

/* Return what the series gained at this row, without its faults. */
Datum
eod_increase(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_increase", begin_kinds,
											   answer_increases};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);

	if (!answer.has_number)
		PG_RETURN_NULL();
	PG_RETURN_NUMERIC(eod_numeric_of_number(answer.number));
}

/* Ask for a judgement under the rule in the second argument, or under none. */
static EodWindowRequest
begin_judgements(FunctionCallInfo fcinfo)
{
	bool null;
	Datum op = WinGetFuncArgCurrent(PG_WINDOW_OBJECT(), 1, &null);
	const EodRule *rule = null ? NULL : eod_op_or_rule(op);
	EodWindowRequest request;

	if (rule != NULL && !eod_op_is_judged(rule->op))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("eod_judge() takes only the rules 'counter' and 'total'"),
			errhint("eod_is_break() takes any op or rule."));
	request = rule != NULL ? eod_request_rule(fcinfo, rule, true)
						   : begin_kinds(fcinfo);
	request.keeps_nulls = true;
	return request;
}

static void
answer_judgements(FunctionCallInfo fcinfo, EodWindowPartition *partition,
				  const EodSeries *series, const EodRule *rule)
{
	Node *y = linitial(castNode(WindowFunc, fcinfo->flinfo->fn_expr)->args);
	Judgement it = judge(partition, series, rule);

	it.mender =
		eod_mender(series, &it.finder, &it.kinds, exprType(y), exprTypmod(y));
	answer_each_row(&it);
}

/* Return this row's kind, its increase and its mended value. */
Datum
eod_judge(PG_FUNCTION_ARGS)
{
	static const EodWindowFunction function = {"eod_judge", begin_judgements,
											   answer_judgements};
	EodAnswer answer = eod_answer_for_row(fcinfo, &function);
	bool nulls[] = {answer.what == EOD_NO_KIND, !answer.has_number,
					answer.text == NULL};
	Datum values[] = {
		nulls[0] ? 0 : CStringGetTextDatum(eod_kind_name(answer.what)),
		nulls[1] ? 0 : NumericGetDatum(eod_numeric_of_number(answer.number)),
		nulls[2] ? 0 : CStringGetTextDatum(answer.text)};
	TupleDesc desc;
	Datum result;

	if (answer.is_null)
		PG_RETURN_NULL();

	/* The window's own state is in fn_extra, so eod_return_row() will not do.
	 */
	desc = lookup_rowtype_tupdesc(get_fn_expr_rettype(fcinfo->flinfo), -1);
	if (desc->natts != lengthof(values))
		elog(ERROR, "result type does not match the library");
	result = HeapTupleGetDatum(heap_form_tuple(desc, values, nulls));
	ReleaseTupleDesc(desc);
	return result;
}
