/*
 * window_partition.c
 *		Read a window's partition into sorted rows, and answer for each row.
 *
 * At the first row of a partition we read all of it, in order, so that each
 * argument is computed once.  A window function cannot see the values of its
 * ORDER BY, but only ask whether two rows are peers.  So we number the sets of
 * peers, and sort by that number in place of X.  Where the distance in X
 * counts, its value is given as a third argument.  A row's id is its position
 * in the partition.  The rows then go through the same collector as those of a
 * table (keys/collector.h).
 *
 * The function's "work" gives answers in the order of the sorted rows.  We sort
 * those by position, and step through them as the executor asks for each row.
 * A row that gets no answer, as most do under eod_is_break(), takes no space.
 *
 * This works through windowapi.h alone.  Where window_node.h finds the
 * executor's node, we also check the ORDER BY, and find peers more quickly.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "api/arguments.h"
#include "api/window_node.h"
#include "api/window_partition.h"
#include "compat.h"
#include "keys/expressions.h"

/* An EodAnswer in the sorter, whose key is the first word. */
typedef struct Stored
{
	EodWord position;
	int64
		digits; /* for a large number or a text, its offset among the values */
	int32 exponent;
	uint8 form;
	uint16 what : 12;
	uint16 is_null : 1;
	uint16 has_number : 1;
	uint16 has_text : 1;
} Stored;

/* A row whose Y is NULL, in the spool of those. */
typedef struct StoredNull
{
	Stored x; /* its position, and its X as an answer's number */
	int64 peers;
} StoredNull;

#define STORED_WORDS 3

/*
 * At most so many values of a row are measured: the start and the end of a
 * period, or the third argument and Y.
 */
#define MEASURED_KEYS 2

StaticAssertDecl(sizeof(Stored) <= STORED_WORDS * sizeof(EodWord),
				 "an answer must fit");

/* What one call in a query keeps for all of its partitions, in fn_extra. */
typedef struct Call
{
	WindowAggState *node;			/* NULL if it was not found */
	TupleTableSlot *first_peer;		/* for eod_starts_peers(), if it was */
	MemoryContext row_context;		/* reset after each row that is read */
	MemoryContext operands_context; /* reset when the operands are replaced */
	EodExpressions *operands; /* the number of the peers, any given X, and Y */
	int noperands;
	const EodStepType *x_type; /* NULL unless X is given, and has steps */
	bool open_end;			   /* Y is a period, whose end may be NULL */
	int16 y_length;			   /* typlen and typbyval of Y */
	bool y_by_value;
} Call;

/* This is the partition's local memory, so the executor starts it as zeros. */
struct EodWindowPartition
{
	Call *call;
	EodWindowRequest request;

	/* See begin_job() for how these end. */
	EodJob *job;
	ResourceOwner owner; /* of the job's files; NULL once it has closed them */
	MemoryContextCallback at_end;

	/*
	 * If the request measures: the values that may become ranks, and then the
	 * large answers, each as a size and bytes.  For each position, "offsets"
	 * has the MEASURED_KEYS offsets of that row's values.
	 */
	EodSpool *values;
	EodSpool *offsets;

	EodSpool *nulls;  /* of StoredNull, if the request keeps those */
	uint64 next_null; /* the offset of the first that was not given out */

	EodSorter *sorter; /* of Stored */
	EodCursor answers;
	const Stored *next; /* the first answer that is not behind us, or NULL */
};

/*
 * Note when the resource owner takes the job's files, as it does in an abort.
 */
static void
note_release(ResourceReleasePhase phase pg_attribute_unused(),
			 bool is_commit pg_attribute_unused(),
			 bool is_top_level pg_attribute_unused(), void *arg)
{
	EodWindowPartition *partition = arg;

	if (CurrentResourceOwner == partition->owner)
		partition->owner = NULL;
}

/* Free the partition's job, and close its files unless an abort has done so. */
static void
end_job(void *arg)
{
	EodWindowPartition *partition = arg;

	UnregisterResourceReleaseCallback(note_release, partition);
	if (partition->job == NULL)
		return;
	if (partition->owner != NULL)
		eod_job_destroy(partition->job);
	else
		MemoryContextDelete(partition->job->context);
}

/*
 * Create the partition's job, and see to it that the job ends with the
 * partition.
 *
 * A window function is not told when a partition ends, or when the query is
 * rescanned, ends early or fails.  But in each of those cases the executor
 * frees the partition's local memory, and so runs our callback on that context.
 * After an error, that may be before or after the resource owner has closed the
 * files, and to close one twice could close a file of someone else.  So we also
 * watch the owner.
 */
static void
begin_job(EodWindowPartition *partition)
{
	partition->at_end =
		(MemoryContextCallback){.func = end_job, .arg = partition};
	MemoryContextRegisterResetCallback(GetMemoryChunkContext(partition),
									   &partition->at_end);
	partition->owner = CurrentResourceOwner;
	RegisterResourceReleaseCallback(note_release, partition);

	/* A context of the query could be deleted before the callback has run. */
	partition->job = eod_job_create(TopMemoryContext);
}

/*
 * Raise an error if the window has no ORDER BY.  If it has only string
 * constants, those are likely to be column names in quotes.  But a constant may
 * also be a view's column, so that gets only a warning.
 */
static void
check_order_by(const WindowAgg *plan, const char *name)
{
	if (plan->ordNumCols == 0)
		ereport(ERROR, errcode(ERRCODE_WINDOWING_ERROR),
				errmsg("%s() needs a window with ORDER BY", name),
				errhint("Write %s(y) OVER (ORDER BY x).", name));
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

/* Get the call's lasting state.  At its first row, check it and make that. */
static Call *
get_call(FunctionCallInfo fcinfo, const char *name)
{
	FmgrInfo *function = fcinfo->flinfo;
	Call *call = function->fn_extra;

	if (call != NULL)
		return call;
	eod_refuse_null_treatment(fcinfo);
	call = MemoryContextAllocZero(function->fn_mcxt, sizeof(Call));
	call->node = eod_window_node(fcinfo);
	if (call->node != NULL)
	{
		const ScanState *scan = &call->node->ss;
		MemoryContext old = MemoryContextSwitchTo(function->fn_mcxt);

		check_order_by((const WindowAgg *) scan->ps.plan, name);
		call->first_peer = ExecInitExtraTupleSlot(
			scan->ps.state, scan->ss_ScanTupleSlot->tts_tupleDescriptor,
			&TTSOpsMinimalTuple);
		MemoryContextSwitchTo(old);
	}
	call->row_context = AllocSetContextCreate(function->fn_mcxt, "eod row",
											  ALLOCSET_DEFAULT_SIZES);
	call->operands_context = AllocSetContextCreate(
		function->fn_mcxt, "eod operands", ALLOCSET_DEFAULT_SIZES);
	get_typlenbyval(get_fn_expr_argtype(function, 0), &call->y_length,
					&call->y_by_value);
	function->fn_extra = call;
	return call;
}

/*
 * Append a value that is passed by reference to the spool of values, and return
 * its offset there.  "length" is the typlen.
 */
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

/* Read back what keep_value() kept, into the current context. */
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

/*
 * Give the series the value behind a key that is only a rank.  Column 0 is the
 * number of the peers, which is never asked for.
 */
static Datum
value_of_row(void *arg, EodWord id, int column)
{
	EodWindowPartition *partition = arg;
	uint64 offset;

	Assert(column >= 1 && column <= MEASURED_KEYS);
	eod_spool_read(partition->offsets,
				   (id * MEASURED_KEYS + column - 1) * sizeof(offset), &offset,
				   sizeof(offset));
	return PointerGetDatum(kept_value(partition, offset));
}

/* Put an answer in the form that a sorter or a spool can hold. */
static Stored
store_answer(EodWindowPartition *partition, EodWord id, EodAnswer answer)
{
	EodNumber number = answer.number;

	Assert(partition->request.measures ||
		   (!answer.has_number && answer.text == NULL));
	if (answer.text != NULL)
		number.digits =
			(int64) keep_value(partition, CStringGetDatum(answer.text),
							   (int) strlen(answer.text) + 1);
	else if (number.form == EOD_LARGE)
		number.digits =
			(int64) keep_value(partition, NumericGetDatum(number.large), -1);
	return (Stored){
		id,			 number.digits,	 number.exponent,	number.form,
		answer.what, answer.is_null, answer.has_number, answer.text != NULL};
}

/* Undo store_answer(), into the current context. */
static EodAnswer
restore_answer(EodWindowPartition *partition, const Stored *stored)
{
	EodAnswer answer = {stored->is_null,
						stored->what,
						stored->has_number,
						{{stored->digits}, stored->exponent, stored->form},
						NULL};

	if (stored->has_text)
		answer.text = kept_value(partition, stored->digits);
	else if (stored->form == EOD_LARGE)
		answer.number.large = DatumGetNumeric(
			PointerGetDatum(kept_value(partition, stored->digits)));
	return answer;
}

void
eod_answer(EodWindowPartition *partition, EodWord id, EodAnswer answer)
{
	Stored stored = store_answer(partition, id, answer);

	*(Stored *) eod_sorter_add(partition->sorter) = stored;
}

/* A sorted row's first word is the key for the number of its peers. */
bool
eod_has_null_row(EodWindowPartition *partition, const EodWord *before)
{
	int64 peers;

	if (partition->next_null == eod_spool_size(partition->nulls))
		return false;
	eod_spool_read(partition->nulls,
				   partition->next_null + offsetof(StoredNull, peers), &peers,
				   sizeof(peers));
	return peers < (int64) (*before ^ EOD_SIGN_BIT);
}

EodNullRow
eod_next_null_row(EodWindowPartition *partition)
{
	Stored x;

	eod_spool_read(partition->nulls, partition->next_null, &x, sizeof(x));
	partition->next_null += sizeof(StoredNull);
	return (EodNullRow){x.position, restore_answer(partition, &x).number};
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
 * The fields of a ROW(start, end) are known only once there is a value, so a
 * rule about its gaps is left for "work" to check.
 */
EodWindowRequest
eod_request_rule(FunctionCallInfo fcinfo, const EodRule *rule, bool needs_x)
{
	EodRuleColumns y = argument_column(fcinfo, 0);
	EodRuleColumns x = argument_column(fcinfo, 2);
	bool is_judged = eod_op_is_judged(rule->op);
	bool takes_x = x.count > 0 && (needs_x || is_judged || eod_is_rate(rule));

	if (y.types[0] != RECORDOID || rule->op != EOD_GAP || eod_is_rate(rule))
		eod_check_rule(rule, x, y);
	if (takes_x && x.types[0] == RECORDOID)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("x must be one value, and not a ROW()"));
	return (EodWindowRequest){.rule = rule,
							  .measures = rule->nbounds > 0 || is_judged,
							  .takes_x = takes_x};
}

/*
 * Describe the values from which a row's keys are made.  Each partition may
 * have another rule, but we keep the description while the rules need the same.
 */
static void
prepare_operands(Call *call, FunctionCallInfo fcinfo,
				 const EodWindowRequest *request)
{
	const EodRule *rule = request->rule;
	int count = request->takes_x ? 3 : 2;
	EodExpression each[EOD_MAX_EXPRESSIONS] = {{.type = INT8OID}};

	if (call->operands != NULL && count == call->noperands &&
		(rule->op == EOD_GAP) == call->open_end)
		return;
	call->noperands = count;
	call->open_end = rule->op == EOD_GAP;
	call->x_type = NULL;
	if (count == 3)
	{
		Node *x = lthird(castNode(WindowFunc, fcinfo->flinfo->fn_expr)->args);

		each[1] =
			(EodExpression){.type = exprType(x), .collation = exprCollation(x)};
		call->x_type = eod_step_type(getBaseType(each[1].type));
	}
	each[count - 1] =
		(EodExpression){.type = get_fn_expr_argtype(fcinfo->flinfo, 0),
						.collation = PG_GET_COLLATION(),
						.open_end = call->open_end};
	MemoryContextReset(call->operands_context);
	call->operands = eod_expressions(call->operands_context, each, count, true);
}

/*
 * Compute an argument on the row at a position, which must exist.  We do not
 * move the window's mark, since the executor has yet to return all these rows.
 */
static inline Datum
argument_at(WindowObject window, int number, int position, bool *null)
{
	bool beyond;
	Datum value = WinGetFuncArgInPartition(
		window, number, position, WINDOW_SEEK_HEAD, false, null, &beyond);

	Assert(!beyond);
	return value;
}

/*
 * Ask the window API whether the row at a position starts a set of peers.  The
 * executor steps to a neighbouring row in one read, but takes two to fetch the
 * row that it is on.  So call this before computing the row's arguments: it
 * then goes to this row, back to the one before, and to this row again.
 */
static inline bool
api_starts_peers(WindowObject window, int position)
{
	return position == 0 || !WinRowsArePeers(window, position, position - 1);
}

/* Keep a row whose Y is NULL.  "values" are the operands before Y. */
static void
keep_null_row(EodWindowPartition *partition, int position, const Datum *values)
{
	const Call *call = partition->call;
	int64 peers = DatumGetInt64(values[0]);
	EodAnswer x = {.has_number = true,
				   .number = call->x_type != NULL
								 ? eod_number_of_value(values[1], call->x_type)
								 : eod_whole(peers)};
	StoredNull row;

	/* The spool may write the padding to a file. */
	memset(&row, 0, sizeof(row));
	row.x = store_answer(partition, position, x);
	row.peers = peers;
	eod_spool_append(partition->nulls, &row, sizeof(row));
}

/*
 * Make an input row of the row at a position.  If it has a NULL, keep it or
 * answer for it, and return NULL.  Call this for each position in turn:
 * "*peers" counts the sets of peers so far.
 */
static EodInputRow *
read_input(EodWindowPartition *partition, WindowObject window, int position,
		   int64 *peers)
{
	Call *call = partition->call;
	EodInputRow *input = NULL;
	Datum values[EOD_MAX_EXPRESSIONS];
	Datum *y = &values[call->noperands - 1];
	bool y_is_null;
	bool x_is_null = false;
	bool starts = false;

#ifndef USE_ASSERT_CHECKING /* With assertions, we ask in both ways. */
	if (call->node == NULL)
#endif
		starts = api_starts_peers(window, position);
	*y = argument_at(window, 0, position, &y_is_null);
	if (call->node != NULL)
	{
		bool by_node = eod_starts_peers(call->node, call->first_peer);

		Assert(by_node == starts);
		starts = by_node;
	}
	*peers += starts;
	values[0] = Int64GetDatum(*peers);

	if (call->noperands == 3)
	{
		/* Y may point into the fetched row, which the next fetch frees. */
		if (!y_is_null)
			*y = datumCopy(*y, call->y_by_value, call->y_length);
		values[1] = argument_at(window, 2, position, &x_is_null);
	}
	if (!y_is_null && !x_is_null)
		input = eod_expressions_input(call->operands, values);
	if (y_is_null && !x_is_null && partition->request.keeps_nulls)
		keep_null_row(partition, position, values);
	else if (input == NULL)
		eod_answer(partition, position, (EodAnswer){.is_null = true});
	return input;
}

/*
 * Keep those values of a row whose keys are ranks or may become ranks, since a
 * step cannot be measured on a rank.  Those are the numerics, which are ranked
 * if one is too long for a key, and the ranked types that have steps.  All of
 * these are passed by reference.  A row that is left out has a NULL "input",
 * and gets its place in the offsets all the same.
 */
static void
keep_values(EodWindowPartition *partition, const EodInputRow *input)
{
	const EodRowFormat *format =
		input != NULL ? eod_expressions_format(partition->call->operands)
					  : NULL;
	uint64 offsets[MEASURED_KEYS] = {0};

	for (int i = 1; format != NULL && i < Min(format->nkeys, MEASURED_KEYS + 1);
		 i++)
	{
		const EodKey *key = &format->keys[i];
		int length = key->kind == EOD_KEY_RANKED ? get_typlen(key->type) : -1;

		if (!input->nulls[i] &&
			(key->kind == EOD_KEY_NUMERIC ||
			 (key->kind == EOD_KEY_RANKED &&
			  eod_step_type(getBaseType(key->type)) != NULL)))
			offsets[i - 1] = keep_value(partition, input->values[i], length);
	}
	eod_spool_append(partition->offsets, offsets, sizeof(offsets));
}

/*
 * Put all rows of the partition into a new collector, and answer NULL for those
 * that are left out.  Returns NULL if all are left out.
 */
static EodCollector *
collect_rows(EodWindowPartition *partition, WindowObject window)
{
	EodJob *job = partition->job;
	MemoryContext old = MemoryContextSwitchTo(partition->call->row_context);
	int64 count = WinGetPartitionRowCount(window);
	EodCollector *collector = NULL;
	int64 peers = 0;

	if (count > PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("a partition of a window cannot have more than %d rows",
					   PG_INT32_MAX));
	if (partition->call->node != NULL)
		ExecClearTuple(partition->call->first_peer);
	eod_job_phase(job, EOD_READING, count);
	for (int position = 0; position < count; position++)
	{
		EodInputRow *input = read_input(partition, window, position, &peers);

		if (partition->request.measures)
			keep_values(partition, input);
		if (input != NULL)
		{
			if (collector == NULL)
				collector = eod_collector_begin(
					eod_subjob_begin(job, job->budget / 2),
					eod_expressions_format(partition->call->operands));
			input->id = position;
			eod_collector_put(collector, input);
		}
		MemoryContextReset(partition->call->row_context);
		eod_job_advance_at(job, EOD_READING, position);
	}
	MemoryContextSwitchTo(old);
	return collector;
}

/* Read and judge a whole partition, and get ready to give out its answers. */
static void
begin_partition(EodWindowPartition *partition, FunctionCallInfo fcinfo,
				const EodWindowFunction *function)
{
	EodCollector *collector;
	EodJob *job;

	partition->call = get_call(fcinfo, function->name);
	partition->request = function->begin(fcinfo);
	prepare_operands(partition->call, fcinfo, &partition->request);

	begin_job(partition);
	job = partition->job;
	partition->sorter = eod_sorter_begin(job, STORED_WORDS, 1, job->budget / 8);
	if (partition->request.measures)
	{
		partition->values = eod_spool_begin(job, job->budget / 16);
		partition->offsets = eod_spool_begin(job, job->budget / 16);
		partition->nulls = eod_spool_begin(job, job->budget / 16);
	}

	collector = collect_rows(partition, PG_WINDOW_OBJECT());
	if (collector != NULL)
	{
		EodSeries series = {
			eod_collector_rows(collector, partition->request.rule->op),
			collector->format,
			{value_of_row, partition, true},
			partition->call->x_type != NULL ? 2 : 1};

		function->work(fcinfo, partition, &series, partition->request.rule);
		eod_collector_end(collector);
	}

	partition->answers =
		(EodCursor){.stream = eod_sorter_stream(partition->sorter)};
	partition->next = (const Stored *) eod_cursor_next(&partition->answers);
}

EodAnswer
eod_answer_for_row(FunctionCallInfo fcinfo, const EodWindowFunction *function)
{
	EodWindowPartition *partition = WinGetPartitionLocalMemory(
		PG_WINDOW_OBJECT(), sizeof(EodWindowPartition));
	EodWord position = (EodWord) WinGetCurrentPosition(PG_WINDOW_OBJECT());
	const Stored *stored;

	if (partition->job == NULL)
		begin_partition(partition, fcinfo, function);

	/* The executor asks for the rows in order, so one cursor serves. */
	while (partition->next != NULL && partition->next->position < position)
		partition->next = (const Stored *) eod_cursor_next(&partition->answers);
	stored = partition->next;
	if (stored == NULL || stored->position > position)
		return (EodAnswer){0};
	return restore_answer(partition, stored);
}
