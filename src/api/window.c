/*
 * window.c
 *		eod_is_outlier().
 *
 * At the first row of a partition we read all of it.  A row's X is the number
 * of its set of peers, and its id is its position.  What is then kept is a list
 * of the exceptions, in the order of their positions: the outliers, and the
 * rows whose Y is NULL.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "utils/memutils.h"
#include "windowapi.h"

#include "api/arguments.h"
#include "compat.h"
#include "keys/operands.h"
#include "order/chain.h"

PG_FUNCTION_INFO_V1(eod_is_outlier);

/* An exception is a word: twice the row's position, and one more for NULL. */
#define IS_NULL 1

typedef struct Marker
{
	MemoryContext context;
	MemoryContext row_context; /* reset for each row that is read */
	WindowAggState *node;
	EodOperands *operands;
	TupleTableSlot *peer; /* the first row of the current set of peers */
	bool registered;	  /* the node will call end_partition() */

	EodJob *job; /* NULL between partitions */
	EodCursor exceptions;
	const EodWord *next; /* the first that is not behind us, or NULL */
} Marker;

static void
end_partition(Marker *marker)
{
	if (marker->job != NULL)
		eod_job_destroy(marker->job);
	marker->job = NULL;
}

/* The query is rescanned, or has ended. */
static void
shut_down(Datum arg)
{
	Marker *marker = (Marker *) DatumGetPointer(arg);

	end_partition(marker);
	marker->registered = false;
}

/* A constant may be a view's column, so this is no error. */
static void
warn_of_quoted_order(const WindowAgg *plan)
{
	for (int i = 0; i < plan->ordNumCols; i++)
		if (!eod_is_string_constant(list_nth_node(TargetEntry,
												  outerPlan(plan)->targetlist,
												  plan->ordColIdx[i] - 1)
										->expr))
			return;
	ereport(
		WARNING,
		errmsg(
			"the window is ordered by a string constant, so all of its rows are peers"),
		errhint(
			"To order by a column, leave out the quotes: OVER (ORDER BY x)."));
}

static Marker *
make_marker(FunctionCallInfo fcinfo, WindowObject window)
{
	MemoryContext old = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	Marker *marker = palloc0(sizeof(Marker));
	EodOperand x = {.type = INT8OID};
	EodOperand y = {.type = get_fn_expr_argtype(fcinfo->flinfo, 0),
					.collation = PG_GET_COLLATION()};

	marker->context = fcinfo->flinfo->fn_mcxt;
	marker->row_context = AllocSetContextCreate(marker->context, "eod row",
												ALLOCSET_DEFAULT_SIZES);
	marker->node = eod_window_node(window);
	if (((WindowAgg *) marker->node->ss.ps.plan)->ordNumCols == 0)
		ereport(ERROR, errcode(ERRCODE_WINDOWING_ERROR),
				errmsg("eod_is_outlier() needs a window with ORDER BY"),
				errhint("Write eod_is_outlier(y) OVER (ORDER BY x)."));
	warn_of_quoted_order((WindowAgg *) marker->node->ss.ps.plan);
	marker->operands = eod_operands(marker->context, x, y, true);
	marker->peer = ExecInitExtraTupleSlot(
		marker->node->ss.ps.state,
		marker->node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
		&TTSOpsMinimalTuple);
	MemoryContextSwitchTo(old);
	return marker;
}

/*
 * WinRowsArePeers() would read both rows again, which takes several times as
 * long once the partition is in a file.  So we use the node's own test on the
 * row that WinGetFuncArgInPartition() has just left in its expression context.
 */
static bool
starts_new_peers(Marker *marker, int64 position)
{
	ExprContext *context = marker->node->tmpcontext;
	TupleTableSlot *row = marker->node->ss.ps.ps_ExprContext->ecxt_outertuple;

	if (row != marker->node->temp_slot_1)
		elog(ERROR, "the row of a window is not where it was expected");
	context->ecxt_outertuple = marker->peer;
	context->ecxt_innertuple = row;
	if (position > 0 && ExecQualAndReset(marker->node->ordEqfunction, context))
		return false;
	ExecCopySlot(marker->peer, row);
	return true;
}

/* Returns NULL if no row has a Y. */
static EodCollector *
collect_partition(Marker *marker, WindowObject window, EodSorter *exceptions)
{
	EodJob *job = marker->job;
	MemoryContext old = MemoryContextSwitchTo(marker->row_context);
	int64 count = WinGetPartitionRowCount(window);
	EodCollector *collector = NULL;
	int64 x = 0;

	if (count > PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a partition of a window cannot have more than %d rows",
					   PG_INT32_MAX));
	eod_job_phase(job, EOD_READING, count);
	for (int position = 0; position < count; position++)
	{
		bool null;
		bool beyond;
		Datum y = WinGetFuncArgInPartition(
			window, 0, position, WINDOW_SEEK_HEAD, false, &null, &beyond);
		EodRecord *record;

		if (beyond)
			elog(ERROR, "a partition of a window ended early");
		x += starts_new_peers(marker, position);
		record =
			null ? NULL
				 : eod_operands_record(marker->operands, Int64GetDatum(x), y);
		if (record == NULL)
			*eod_sorter_add(exceptions) = 2 * (EodWord) position + IS_NULL;
		else
		{
			if (collector == NULL)
				collector = eod_collector_begin(
					eod_job_begin_part(job, job->budget / 2),
					eod_operands_format(marker->operands));
			record->id = position;
			eod_collector_put(collector, record);
		}
		MemoryContextReset(marker->row_context);
		eod_job_advance_at(job, EOD_READING, position);
	}
	MemoryContextSwitchTo(old);
	return collector;
}

static void
add_outliers(EodCollector *collector, EodOp op, EodSorter *exceptions)
{
	EodRows rows = eod_collector_rows(collector, op);
	EodOutliers outliers = eod_find_outliers(&rows);
	EodOutlierCursor cursor = eod_outlier_cursor(rows.job, &outliers);
	EodWindow window = eod_window(rows.job, rows.spool, EOD_BLOCK_BYTES / 16);

	for (int64 at = 0; (at = eod_next_outlier(&cursor, at)) != EOD_NO_OUTLIER;
		 at++)
	{
		*eod_sorter_add(exceptions) =
			2 * eod_row_at(&window, &rows.layout, at)[rows.layout.id];
		eod_job_tick_at(rows.job, at);
	}
	eod_collector_end(collector);
}

static void
begin_partition(Marker *marker, WindowObject window)
{
	bool null;
	Datum op = WinGetFuncArgCurrent(window, 1, &null);
	EodSorter *exceptions;
	EodCollector *collector;

	if (null)
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("op must not be null"));
	if (!marker->registered)
		RegisterExprContextCallback(marker->node->ss.ps.ps_ExprContext,
									shut_down, PointerGetDatum(marker));
	marker->registered = true;

	end_partition(marker);
	marker->job = eod_job_create(marker->context);
	exceptions = eod_sorter_begin(marker->job, 1, 1, marker->job->budget / 8);
	collector = collect_partition(marker, window, exceptions);
	if (collector != NULL)
		add_outliers(collector, eod_op_of_enum(op), exceptions);
	marker->exceptions = (EodCursor){.stream = eod_sorter_stream(exceptions)};
	marker->next = eod_cursor_next(&marker->exceptions);
}

Datum
eod_is_outlier(PG_FUNCTION_ARGS)
{
	WindowObject window = PG_WINDOW_OBJECT();
	Marker *marker = fcinfo->flinfo->fn_extra;
	EodWord position;

	if (marker == NULL)
		marker = fcinfo->flinfo->fn_extra = make_marker(fcinfo, window);
	position = (EodWord) WinGetCurrentPosition(window);
	if (position == 0 || marker->job == NULL)
		begin_partition(marker, window);

	while (marker->next != NULL && *marker->next / 2 < position)
		marker->next = eod_cursor_next(&marker->exceptions);
	if (marker->next == NULL || *marker->next / 2 > position)
		PG_RETURN_BOOL(false);
	if (*marker->next & IS_NULL)
		PG_RETURN_NULL();
	PG_RETURN_BOOL(true);
}
