/*
 * window_node.c
 *		Find the executor's node that calls a window function.
 *
 * We refuse a window that has no ORDER BY, and warn of one that is ordered by a
 * string constant.  But windowapi.h cannot tell either from rows that happen to
 * be peers.  And to ask it whether two rows are peers is slow.  The node has
 * what we need in public fields, but nothing public leads from a WindowObject
 * to its node.  So two hooks of the executor note which query is running, and
 * we search that query's tree for the node that has our call.  The hooks do
 * nothing else.
 *
 * The library need not be preloaded for this.  ExecutorStart() looks up each
 * window function of a plan, which loads the library before the plan is run.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"

#include "api/window_node.h"
#include "compat.h"

static ExecutorRun_hook_type next_run_hook;
static ExecutorFinish_hook_type next_finish_hook;

/* The innermost query that is running, or NULL. */
static QueryDesc *running_query;

typedef struct Search
{
	const FmgrInfo *call;
	WindowAggState *found;
} Search;

/* Do what ExecutorRun() would, with running_query set. */
static void
run_query(QueryDesc *query, EOD_RUN_PARAMETERS)
{
	QueryDesc *outer = running_query;

	running_query = query;
	PG_TRY();
	{
		next_run_hook(query, EOD_RUN_ARGUMENTS);
	}
	PG_FINALLY();
	{
		running_query = outer;
	}
	PG_END_TRY();
}

/*
 * Do what ExecutorFinish() would, with running_query set.  That is where a WITH
 * query that writes is run, if the main query did not read all of it.
 */
static void
finish_query(QueryDesc *query)
{
	QueryDesc *outer = running_query;

	running_query = query;
	PG_TRY();
	{
		next_finish_hook(query);
	}
	PG_FINALLY();
	{
		running_query = outer;
	}
	PG_END_TRY();
}

void
eod_install_executor_hooks(void)
{
	next_run_hook =
		ExecutorRun_hook != NULL ? ExecutorRun_hook : standard_ExecutorRun;
	next_finish_hook = ExecutorFinish_hook != NULL ? ExecutorFinish_hook
												   : standard_ExecutorFinish;
	ExecutorRun_hook = run_query;
	ExecutorFinish_hook = finish_query;
}

static bool find_call(PlanState *node, void *arg);

/*
 * A node that finds a row changed by another transaction runs a copy of its
 * plan on the new version (EvalPlanQual).  Look for the call in that copy, and
 * in the copies of the query's subplans.
 */
static bool
find_call_in_recheck(const EPQState *recheck, Search *search)
{
	ListCell *cell;

	if (recheck->recheckplanstate == NULL)
		return false;
	foreach (cell, recheck->recheckestate->es_subplanstates)
		if (lfirst(cell) != NULL && find_call(lfirst(cell), search))
			return true;
	return find_call(recheck->recheckplanstate, search);
}

/* Look for the call in a node and those below it; returns true once found. */
static bool
find_call(PlanState *node, void *arg)
{
	Search *search = arg;
	ListCell *cell;

	/* A copy of the plan has the same expressions, but memory of its own. */
	if (IsA(node, WindowAggState) &&
		node->state->es_query_cxt == search->call->fn_mcxt)
		foreach (cell, ((WindowAggState *) node)->funcs)
			if ((Node *) lfirst_node(WindowFuncExprState, cell)->wfunc ==
				(Node *) search->call->fn_expr)
			{
				search->found = (WindowAggState *) node;
				return true;
			}
	if (IsA(node, ModifyTableState) &&
		find_call_in_recheck(&((ModifyTableState *) node)->mt_epqstate, search))
		return true;
	if (IsA(node, LockRowsState) &&
		find_call_in_recheck(&((LockRowsState *) node)->lr_epqstate, search))
		return true;
	return planstate_tree_walker(node, find_call, arg);
}

WindowAggState *
eod_window_node(FunctionCallInfo fcinfo)
{
	Search search = {.call = fcinfo->flinfo};

	if (running_query != NULL)
		find_call(running_query->planstate, &search);
	return search.found;
}

/*
 * WinRowsArePeers() would fetch both rows again, which triples the reads from a
 * partition that is in a file.  But an argument is computed in the node's
 * expression context, so the row is still there, and we can apply the node's
 * own test to it.
 *
 * Fast path: without it, eod_is_outlier() takes a fifth longer.
 */
bool
eod_starts_peers(WindowAggState *node, TupleTableSlot *first)
{
	TupleTableSlot *row = node->ss.ps.ps_ExprContext->ecxt_outertuple;
	ExprContext *context = node->tmpcontext;

	context->ecxt_outertuple = first;
	context->ecxt_innertuple = row;
	if (!TupIsNull(first) && ExecQualAndReset(node->ordEqfunction, context))
		return false;
	ExecCopySlot(first, row);
	return true;
}
