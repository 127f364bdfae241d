/*
 * partition.c
 *		What all window functions share: read a partition into sorted rows, and
 *		give each row its answer.
 *
 * At the first row of a partition we read all of it, so each argument is
 *computed once.  A row's X is the number of its set of peers, and its id is its
 *position. What is then kept are the answers that are not all zeros, sorted by
 *position.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/arguments.h"
#include "api/partition.h"
#include "compat.h"
#include "keys/operands.h"

/* An answer in the sorter.  For a large number, the digits say where it is
 * kept. */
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

StaticAssertDecl(sizeof(Stored) <= STORED_WORDS * sizeof(EodWord),
				 "an answer must fit");

struct EodPartition
{
	MemoryContext context;
	MemoryContext row_context; /* reset for each row that is read */
	WindowAggState *node;
	EodOperands *operands;
	int16 length; /* of Y's type */
	bool by_value;
	TupleTableSlot *peer; /* the first row of the current set of peers */
	bool registered;	  /* the node will call shut_down() */

	EodJob *job; /* NULL between partitions */
	EodOp op;
	bool measures;
	EodSpool *values;  /* sizes and bytes: of each Y that may be ranked, then of
						  large answers */
	EodSpool *offsets; /* for each position, that of its Y in those */
	EodSorter *sorter;
	EodCursor answers;
	const Stored *next; /* the first that is not behind us, or NULL */
};

static void
end_partition(EodPartition *partition)
{
	if (partition->job != NULL)
		eod_job_destroy(partition->job);
	partition->job = NULL;
}

/* The query is rescanned, or has ended. */
static void
shut_down(Datum arg)
{
	EodPartition *partition = (EodPartition *) DatumGetPointer(arg);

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

static EodPartition *
make_partition(FunctionCallInfo fcinfo, const char *name)
{
	MemoryContext old = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	EodPartition *partition = palloc0(sizeof(EodPartition));
	EodOperand x = {.type = INT8OID};
	EodOperand y = {.type = get_fn_expr_argtype(fcinfo->flinfo, 0),
					.collation = PG_GET_COLLATION()};

	partition->context = fcinfo->flinfo->fn_mcxt;
	partition->row_context = AllocSetContextCreate(
		partition->context, "eod row", ALLOCSET_DEFAULT_SIZES);
	partition->node = eod_window_node(PG_WINDOW_OBJECT());
	if (((WindowAgg *) partition->node->ss.ps.plan)->ordNumCols == 0)
		ereport(ERROR, errcode(ERRCODE_WINDOWING_ERROR),
				errmsg("%s() needs a window with ORDER BY", name),
				errhint("Write %s(y) OVER (ORDER BY x).", name));
	warn_of_quoted_order((WindowAgg *) partition->node->ss.ps.plan);
	partition->operands = eod_operands(partition->context, x, y, true);
	get_typlenbyval(y.type, &partition->length, &partition->by_value);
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
starts_new_peers(EodPartition *partition, int64 position)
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
keep_value(EodPartition *partition, Datum value, int length)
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
kept_value(EodPartition *partition, uint64 offset)
{
	uint32 size;
	void *bytes;

	eod_spool_read(partition->values, offset, &size, sizeof(size));
	bytes = palloc(size);
	eod_spool_read(partition->values, offset + sizeof(size), bytes, size);
	return bytes;
}

static Datum
value_of_row(void *arg, EodWord id, int column pg_attribute_unused())
{
	EodPartition *partition = arg;
	uint64 offset;

	eod_spool_read(partition->offsets, id * sizeof(offset), &offset,
				   sizeof(offset));
	return PointerGetDatum(kept_value(partition, offset));
}

void
eod_answer(EodPartition *partition, EodWord id, EodAnswer answer)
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
eod_answer_marks(EodPartition *partition, const EodSeries *series,
				 const EodMarks *marks)
{
	const EodRows *rows = &series->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, marks);
	EodWindow window = eod_window(rows->job, rows->spool, EOD_BLOCK_BYTES / 16);

	eod_foreach_marked (at, &cursor)
	{
		eod_answer(partition,
				   eod_row_at(&window, &rows->layout, at)[rows->layout.id],
				   (EodAnswer){.what = (int) cursor.mark.what});
		eod_job_tick_at(rows->job, at);
	}
}

void
eod_partition_ask(EodPartition *partition, EodOp op, bool measures)
{
	partition->op = op;
	partition->measures = measures;
}

/* Returns NULL if no row has a Y. */
static EodCollector *
collect_rows(EodPartition *partition, WindowObject window)
{
	EodJob *job = partition->job;
	MemoryContext old = MemoryContextSwitchTo(partition->row_context);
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
		x += starts_new_peers(partition, position);
		record = null ? NULL
					  : eod_operands_record(partition->operands,
											Int64GetDatum(x), y);
		if (partition->measures && !partition->by_value)
		{
			uint64 offset =
				null ? 0 : keep_value(partition, y, partition->length);

			eod_spool_append(partition->offsets, &offset, sizeof(offset));
		}
		if (record == NULL)
			eod_answer(partition, position, (EodAnswer){.is_null = true});
		else
		{
			if (collector == NULL)
				collector = eod_collector_begin(
					eod_job_begin_part(job, job->budget / 2),
					eod_operands_format(partition->operands));
			record->id = position;
			eod_collector_put(collector, record);
		}
		MemoryContextReset(partition->row_context);
		eod_job_advance_at(job, EOD_READING, position);
	}
	MemoryContextSwitchTo(old);
	return collector;
}

static void
begin_partition(EodPartition *partition, FunctionCallInfo fcinfo,
				const EodWindowFunction *function)
{
	EodCollector *collector;
	EodJob *job;

	function->begin(partition, fcinfo);
	if (!partition->registered)
		RegisterExprContextCallback(partition->node->ss.ps.ps_ExprContext,
									shut_down, PointerGetDatum(partition));
	partition->registered = true;

	end_partition(partition);
	job = partition->job = eod_job_create(partition->context);
	partition->sorter = eod_sorter_begin(job, STORED_WORDS, 1, job->budget / 8);
	if (partition->measures)
	{
		partition->values = eod_spool_begin(job, job->budget / 16);
		partition->offsets = eod_spool_begin(job, job->budget / 16);
	}
	collector = collect_rows(partition, PG_WINDOW_OBJECT());
	if (collector != NULL)
	{
		EodSeries series = {eod_collector_rows(collector, partition->op),
							collector->format,
							{value_of_row, partition}};

		function->work(partition, &series);
		eod_collector_end(collector);
	}
	partition->answers =
		(EodCursor){.stream = eod_sorter_stream(partition->sorter)};
	partition->next = (const Stored *) eod_cursor_next(&partition->answers);
}

EodAnswer
eod_answer_for_row(FunctionCallInfo fcinfo, const EodWindowFunction *function)
{
	EodPartition *partition = fcinfo->flinfo->fn_extra;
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
