/*
 * window_partition.c
 *		What all window functions share: read a partition into sorted rows, and
 *		give each row its answer.
 *
 * At the first row of a partition we read all of it, so each argument is
 * computed once.  A row's X is the number of its set of peers, and its id is
 * its position.  What is then kept are the answers that are not all zeros,
 * sorted by position.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/arguments.h"
#include "api/window_partition.h"
#include "compat.h"
#include "keys/expressions.h"

/*
 * An answer in the sorter.  For a large number, the digits say where it is
 * kept.
 */
typedef struct Stored
{
	EodWord position;
	int64 digits;
	int32 exponent;
	uint8 form;
	uint8 what;
	bool is_null;
} Stored;

#define STORED_WORDS 3

/*
 * At most so many values of a row are measured: a start and an end, or X and Y.
 */
#define MEASURED_KEYS 2

StaticAssertDecl(sizeof(Stored) <= STORED_WORDS * sizeof(EodWord),
				 "an answer must fit");

struct EodWindowPartition
{
	MemoryContext context;
	MemoryContext row_context; /* reset for each row that is read */
	WindowAggState *node;
	MemoryContext operands_context; /* reset when they are replaced */
	EodExpressions *operands;
	int noperands;
	bool open_end;
	TupleTableSlot *peer; /* the first row of the current set of peers */
	bool registered;	  /* the node will call shut_down() */

	EodJob *job; /* NULL between partitions */
	EodWindowRequest request;
	EodSpool *values; /* sizes and bytes: of each value that may be ranked, then
						 of large answers */
	EodSpool *offsets; /* for each position, those of its values */
	EodSorter *sorter;
	EodCursor answers;
	const Stored *next; /* the first that is not behind us, or NULL */
};

static void
end_partition(EodWindowPartition *partition)
{
	if (partition->job != NULL)
		eod_job_destroy(partition->job);
	partition->job = NULL;
}

/* The query is rescanned, or has ended. */
static void
shut_down(Datum arg)
{
	EodWindowPartition *partition = (EodWindowPartition *) DatumGetPointer(arg);

	end_partition(partition);
	partition->registered = false;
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

static EodWindowPartition *
make_partition(FunctionCallInfo fcinfo, const char *name)
{
	MemoryContext old = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	EodWindowPartition *partition = palloc0(sizeof(EodWindowPartition));

	partition->context = fcinfo->flinfo->fn_mcxt;
	partition->row_context = AllocSetContextCreate(
		partition->context, "eod row", ALLOCSET_DEFAULT_SIZES);
	partition->operands_context = AllocSetContextCreate(
		partition->context, "eod operands", ALLOCSET_DEFAULT_SIZES);
	eod_refuse_null_treatment(fcinfo);
	partition->node = eod_window_node(PG_WINDOW_OBJECT());
	if (((WindowAgg *) partition->node->ss.ps.plan)->ordNumCols == 0)
		ereport(ERROR, errcode(ERRCODE_WINDOWING_ERROR),
				errmsg("%s() needs a window with ORDER BY", name),
				errhint("Write %s(y) OVER (ORDER BY x).", name));
	warn_of_quoted_order((WindowAgg *) partition->node->ss.ps.plan);
	partition->peer = ExecInitExtraTupleSlot(
		partition->node->ss.ps.state,
		partition->node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
		&TTSOpsMinimalTuple);
	MemoryContextSwitchTo(old);
	return partition;
}

/*
 * WinRowsArePeers() would read both rows again, which takes several times as
 * long once the partition is in a file.  So we use the node's own test on the
 * row that WinGetFuncArgInPartition() has just left in its expression context.
 */
static bool
starts_new_peers(EodWindowPartition *partition, int64 position)
{
	ExprContext *context = partition->node->tmpcontext;
	TupleTableSlot *row =
		partition->node->ss.ps.ps_ExprContext->ecxt_outertuple;

	if (row != partition->node->temp_slot_1)
		elog(ERROR, "the row of a window is not where it was expected");
	context->ecxt_outertuple = partition->peer;
	context->ecxt_innertuple = row;
	if (position > 0 &&
		ExecQualAndReset(partition->node->ordEqfunction, context))
		return false;
	ExecCopySlot(partition->peer, row);
	return true;
}

/* Returns where the value is kept. */
static uint64
keep_value(EodWindowPartition *partition, Datum value, int length)
{
	uint64 offset = eod_spool_size(partition->values);
	const void *bytes = length < 0 ? PG_DETOAST_DATUM_PACKED(value)
								   : (void *) DatumGetPointer(value);
	uint32 size = length < 0 ? VARSIZE_ANY(bytes) : (uint32) length;

	eod_spool_append(partition->values, &size, sizeof(size));
	eod_spool_append(partition->values, bytes, size);
	return offset;
}

static void *
kept_value(EodWindowPartition *partition, uint64 offset)
{
	uint32 size;
	void *bytes;

	eod_spool_read(partition->values, offset, &size, sizeof(size));
	bytes = palloc(size);
	eod_spool_read(partition->values, offset + sizeof(size), bytes, size);
	return bytes;
}

static Datum
value_of_row(void *arg, EodWord id, int column)
{
	EodWindowPartition *partition = arg;
	uint64 offset;

	eod_spool_read(partition->offsets,
				   (id * MEASURED_KEYS + column - 1) * sizeof(offset), &offset,
				   sizeof(offset));
	return PointerGetDatum(kept_value(partition, offset));
}

void
eod_answer(EodWindowPartition *partition, EodWord id, EodAnswer answer)
{
	EodNumber number = answer.number;

	if (number.form == EOD_LARGE)
		number.digits =
			(int64) keep_value(partition, NumericGetDatum(number.large), -1);
	*(Stored *) eod_sorter_add(partition->sorter) =
		(Stored){id,		  number.digits, number.exponent,
				 number.form, answer.what,	 answer.is_null};
}

void
eod_answer_marks(EodWindowPartition *partition, const EodSeries *series,
				 const EodMarks *marks)
{
	const EodRows *rows = &series->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, marks);
	EodReadBuffer buffer =
		eod_read_buffer(rows->job, rows->spool, EOD_BLOCK_BYTES / 16);

	eod_foreach_marked (at, &cursor)
	{
		eod_answer(partition,
				   eod_row_at(&buffer, &rows->layout, at)[rows->layout.id],
				   (EodAnswer){.what = (int) cursor.mark.what});
		eod_job_tick_at(rows->job, at);
	}
}

/* The operands stay as they are unless a partition's rule needs others. */
static void
prepare_operands(EodWindowPartition *partition, FunctionCallInfo fcinfo)
{
	const EodRule *rule = partition->request.rule;
	int count = eod_is_rate(rule) ? 3 : 2;
	EodExpression each[EOD_MAX_EXPRESSIONS] = {{.type = INT8OID}};

	if (partition->operands != NULL && count == partition->noperands &&
		(rule->op == EOD_GAP) == partition->open_end)
		return;
	partition->noperands = count;
	partition->open_end = rule->op == EOD_GAP;
	if (count == 3)
		each[1].type = get_fn_expr_argtype(fcinfo->flinfo, 2);
	each[count - 1] =
		(EodExpression){.type = get_fn_expr_argtype(fcinfo->flinfo, 0),
						.collation = PG_GET_COLLATION(),
						.open_end = partition->open_end};
	MemoryContextReset(partition->operands_context);
	partition->operands =
		eod_expressions(partition->operands_context, each, count, true);
}

/* The row at a position as a record, or NULL if it is passed over. */
static EodInputRow *
read_input(EodWindowPartition *partition, WindowObject window, int position,
		   int64 *peers)
{
	Datum values[EOD_MAX_EXPRESSIONS];
	bool y_is_null;
	bool x_is_null = false;
	bool beyond;

	values[partition->noperands - 1] = WinGetFuncArgInPartition(
		window, 0, position, WINDOW_SEEK_HEAD, false, &y_is_null, &beyond);
	if (beyond)
		elog(ERROR, "a partition of a window ended early");
	*peers += starts_new_peers(partition, position);
	values[0] = Int64GetDatum(*peers);

	/*
	 * The node still has the row, and fetching it again could move a value of
	 * it.
	 */
	if (partition->noperands == 3)
		values[1] = eod_window_argument(window, 2, &x_is_null);
	return y_is_null || x_is_null
			   ? NULL
			   : eod_expressions_input(partition->operands, values);
}

/* Keep the values of the keys after the first that could become ranks. */
static void
keep_values(EodWindowPartition *partition, const EodInputRow *input)
{
	const EodRowFormat *format =
		input != NULL ? eod_expressions_format(partition->operands) : NULL;
	uint64 offsets[MEASURED_KEYS] = {0};

	for (int i = 1; format != NULL && i < Min(format->nkeys, MEASURED_KEYS + 1);
		 i++)
	{
		const EodKey *key = &format->keys[i];
		int length = key->kind == EOD_KEY_RANKED ? get_typlen(key->type) : -1;

		if (key->kind >= EOD_KEY_NUMERIC && !input->nulls[i] &&
			(key->kind == EOD_KEY_NUMERIC ||
			 eod_step_type(getBaseType(key->type)) != NULL))
			offsets[i - 1] = keep_value(partition, input->values[i], length);
	}
	eod_spool_append(partition->offsets, offsets, sizeof(offsets));
}

/* Returns NULL if no row has a Y. */
static EodCollector *
collect_rows(EodWindowPartition *partition, WindowObject window)
{
	EodJob *job = partition->job;
	MemoryContext old = MemoryContextSwitchTo(partition->row_context);
	int64 count = WinGetPartitionRowCount(window);
	EodCollector *collector = NULL;
	int64 peers = 0;

	if (count > PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a partition of a window cannot have more than %d rows",
					   PG_INT32_MAX));
	eod_job_phase(job, EOD_READING, count);
	for (int position = 0; position < count; position++)
	{
		EodInputRow *input = read_input(partition, window, position, &peers);

		if (partition->request.measures)
			keep_values(partition, input);
		if (input == NULL)
			eod_answer(partition, position, (EodAnswer){.is_null = true});
		else
		{
			if (collector == NULL)
				collector = eod_collector_begin(
					eod_subjob_begin(job, job->budget / 2),
					eod_expressions_format(partition->operands));
			input->id = position;
			eod_collector_put(collector, input);
		}
		MemoryContextReset(partition->row_context);
		eod_job_advance_at(job, EOD_READING, position);
	}
	MemoryContextSwitchTo(old);
	return collector;
}

static void
begin_partition(EodWindowPartition *partition, FunctionCallInfo fcinfo,
				const EodWindowFunction *function)
{
	EodCollector *collector;
	EodJob *job;

	partition->request = function->begin(fcinfo);
	prepare_operands(partition, fcinfo);
	if (!partition->registered)
		RegisterExprContextCallback(partition->node->ss.ps.ps_ExprContext,
									shut_down, PointerGetDatum(partition));
	partition->registered = true;

	end_partition(partition);
	job = partition->job = eod_job_create(partition->context);
	partition->sorter = eod_sorter_begin(job, STORED_WORDS, 1, job->budget / 8);
	if (partition->request.measures)
	{
		partition->values = eod_spool_begin(job, job->budget / 16);
		partition->offsets = eod_spool_begin(job, job->budget / 16);
	}
	collector = collect_rows(partition, PG_WINDOW_OBJECT());
	if (collector != NULL)
	{
		EodSeries series = {
			eod_collector_rows(collector, partition->request.rule->op),
			collector->format,
			{value_of_row, partition}};

		function->work(partition, &series, partition->request.rule);
		eod_collector_end(collector);
	}
	partition->answers =
		(EodCursor){.stream = eod_sorter_stream(partition->sorter)};
	partition->next = (const Stored *) eod_cursor_next(&partition->answers);
}

EodAnswer
eod_answer_for_row(FunctionCallInfo fcinfo, const EodWindowFunction *function)
{
	EodWindowPartition *partition = fcinfo->flinfo->fn_extra;
	EodWord position = (EodWord) WinGetCurrentPosition(PG_WINDOW_OBJECT());
	const Stored *stored;
	EodAnswer answer;

	if (partition == NULL)
		partition = fcinfo->flinfo->fn_extra =
			make_partition(fcinfo, function->name);
	if (position == 0 || partition->job == NULL)
		begin_partition(partition, fcinfo, function);

	while (partition->next != NULL && partition->next->position < position)
		partition->next = (const Stored *) eod_cursor_next(&partition->answers);
	stored = partition->next;
	if (stored == NULL || stored->position > position)
		return (EodAnswer){0};
	answer = (EodAnswer){stored->is_null,
						 stored->what,
						 {{stored->digits}, stored->exponent, stored->form}};
	if (stored->form == EOD_LARGE)
		answer.number.large = DatumGetNumeric(
			PointerGetDatum(kept_value(partition, stored->digits)));
	return answer;
}
