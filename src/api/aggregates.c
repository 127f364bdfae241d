/*
 * aggregates.c
 *		eod_holds_agg() and eod_measure_agg().
 *
 * PostgreSQL does not sort the rows of an ordered-set aggregate, but only tells
 * it how they are to be ordered.  So each group of the query gets a job with a
 * collector, which makes keys and sorts them as for the rows of a table.  Both
 * aggregates share the transition function.  The op is a direct argument, which
 * only the final function receives.
 */
#include "postgres.h"

#include "catalog/pg_aggregate.h"
#include "fmgr.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "api/arguments.h"
#include "api/results.h"
#include "keys/expressions.h"
#include "order/sweep.h"

PG_FUNCTION_INFO_V1(eod_agg_transition);
PG_FUNCTION_INFO_V1(eod_holds_final);
PG_FUNCTION_INFO_V1(eod_measure_final);

/* The transition state, in the memory of the aggregate's current group. */
typedef struct GroupState
{
	int64 rows_total;
	EodJob *job; /* NULL until a row has X and Y, and after end_group() */
	EodCollector *collector; /* NULL if no row has X and Y */
} GroupState;

/* Describe the argument at a place in the ORDER BY: 0 for X, and 1 for Y. */
static EodExpression
operand_of(const Aggref *call, int place)
{
	SortGroupClause *clause = list_nth(call->aggorder, place);
	const TargetEntry *entry = get_sortgroupclause_tle(clause, call->args);

	if (entry != list_nth(call->args, place))
		elog(
			ERROR,
			"the arguments of an aggregate are not in the order of its ORDER BY");
	return (EodExpression){.type = exprType((Node *) entry->expr),
						   .collation = exprCollation((Node *) entry->expr),
						   .less = clause->sortop};
}

/*
 * Return the call of the aggregate, if it is a sensible one.  Our other
 * functions take the names of columns in quotes.  Here those would be
 * constants, which always pass, so two of them are refused.
 */
static const Aggref *
checked_call(FunctionCallInfo fcinfo)
{
	const Aggref *call = AggGetAggref(fcinfo);

	if (call == NULL || call->aggkind != AGGKIND_ORDERED_SET ||
		list_length(call->aggorder) != 2 || list_length(call->args) != 2)
		elog(ERROR, "this function is only for the aggregates of eod");
	if (eod_is_string_constant(linitial_node(TargetEntry, call->args)->expr) &&
		eod_is_string_constant(lsecond_node(TargetEntry, call->args)->expr))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s() is ordered by two string constants",
				   get_func_name(call->aggfnoid)),
			errdetail(
				"In single quotes, a name is the same string for every row, and not a column."),
			errhint("Leave out the quotes: WITHIN GROUP (ORDER BY x, y)."));
	return call;
}

/* Get what makes input rows of X and Y, which is kept in fn_extra. */
static EodExpressions *
get_operands(FunctionCallInfo fcinfo)
{
	const Aggref *call;

	if (likely(fcinfo->flinfo->fn_extra != NULL))
		return fcinfo->flinfo->fn_extra;
	call = checked_call(fcinfo);
	fcinfo->flinfo->fn_extra = eod_expressions(
		fcinfo->flinfo->fn_mcxt,
		(EodExpression[]){operand_of(call, 0), operand_of(call, 1)}, 2, false);
	return fcinfo->flinfo->fn_extra;
}

/*
 * Release the memory and the files of a group.  The executor also calls this,
 * so that they go if a query is rescanned, or ends in the middle of a group.
 */
static void
end_group(Datum arg)
{
	GroupState *state = (GroupState *) DatumGetPointer(arg);

	if (state->job != NULL)
		eod_job_destroy(state->job);
	state->job = NULL;
}

/* Count a row, and collect it unless it is left out for a NULL. */
Datum
eod_agg_transition(PG_FUNCTION_ARGS)
{
	EodExpressions *operands = get_operands(fcinfo);
	GroupState *state =
		PG_ARGISNULL(0) ? NULL : (GroupState *) PG_GETARG_POINTER(0);
	const EodInputRow *input = NULL;
	MemoryContext context;

	if (unlikely(state == NULL))
	{
		AggCheckCallContext(fcinfo, &context);
		state = MemoryContextAllocZero(context, sizeof(GroupState));
		AggRegisterCallback(fcinfo, end_group, PointerGetDatum(state));
	}
	if (!PG_ARGISNULL(1) && !PG_ARGISNULL(2))
		input = eod_expressions_input(
			operands, (Datum[]){PG_GETARG_DATUM(1), PG_GETARG_DATUM(2)});
	if (input != NULL)
	{
		if (unlikely(state->job == NULL))
		{
			state->job = eod_job_create(GetMemoryChunkContext(state));
			state->collector = eod_collector_begin(
				eod_subjob_begin(state->job, state->job->budget / 2),
				eod_expressions_format(operands));
		}
		eod_collector_put(state->collector, input);
		eod_job_advance_at(state->job, EOD_READING, state->rows_total);
	}
	state->rows_total++;
	PG_RETURN_POINTER(state);
}

/* Get the op of a final function; an aggregate without one means '<='. */
static EodOp
get_op(FunctionCallInfo fcinfo)
{
	return PG_NARGS() > 1 ? eod_op_of_enum(eod_get_required(fcinfo, 1, "op"))
						  : EOD_OP_ORDER;
}

/*
 * Get the state in a final function, or NULL if there was no row.  The
 * transition function has then not checked the call, so we do.
 */
static GroupState *
get_final_state(FunctionCallInfo fcinfo)
{
	if (!PG_ARGISNULL(0))
		return (GroupState *) PG_GETARG_POINTER(0);
	checked_call(fcinfo);
	return NULL;
}

/* Sort the rows of a group, and sweep them for a violation. */
Datum
eod_holds_final(PG_FUNCTION_ARGS)
{
	GroupState *state = get_final_state(fcinfo);
	EodSweep sweep = {.op = get_op(fcinfo)};
	EodStream *stream;
	bool holds;

	if (state == NULL || state->collector == NULL)
		PG_RETURN_BOOL(true);
	if (state->job == NULL)
		elog(ERROR, "the state of an aggregate was used twice");

	stream = eod_sorter_stream(eod_collector_finish(state->collector));
	eod_job_phase(state->job, EOD_CHECKING, state->rows_total);
	holds = eod_sweep_stream(state->job, &state->collector->format->layout,
							 stream, &sweep);
	end_group(PointerGetDatum(state));
	PG_RETURN_BOOL(holds);
}

/* Sort the rows of a group, and count their pairs and outliers. */
Datum
eod_measure_final(PG_FUNCTION_ARGS)
{
	GroupState *state = get_final_state(fcinfo);
	EodOp op = get_op(fcinfo);
	EodRows rows;
	Datum result;

	if (state == NULL || state->collector == NULL)
		return eod_return_measurement(
			fcinfo, state != NULL ? state->rows_total : 0, NULL);
	if (state->job == NULL)
		elog(ERROR, "the state of an aggregate was used twice");

	rows = eod_collector_rows(state->collector, op);
	result = eod_return_measurement(fcinfo, state->rows_total, &rows);
	end_group(PointerGetDatum(state));
	return result;
}
