/*
 * statement.c
 *		Plan a query, check that the plan reads what we expect, and run it.
 *
 * SPI parses and rewrites the query, which settles privileges and policies as
 * for any SELECT.  We then add the embedding's conditions, and what SQL cannot
 * say of the table beneath a view.  The plan cache would lose those whenever it
 * saw a reason to parse the text again, so we plan the amended query ourselves,
 * and run the very plan that we have checked.
 *
 * We change no setting to get the plan that we want.  A user's function can run
 * at any moment of planning or execution, and would plan its own queries under
 * that setting, and keep those plans for the rest of the session.  So what we
 * need is said in the query or in its plan, or else the plan is turned down.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "executor/executor.h"
#include "executor/spi.h"
#include "jit/jit.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "tcop/utility.h"
#include "utils/plancache.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "question/leaves.h"
#include "question/plan_check.h"
#include "scan/statement.h"
#include "scan/tails.h"

/* Add a filter, which may be NIL, to the WHERE of a query. */
static void
add_filter(Query *parsed, List *filter)
{
	if (filter != NIL)
		parsed->jointree->quals =
			make_and_qual(parsed->jointree->quals,
						  copyObjectImpl(make_ands_explicit(filter)));
}

/*
 * Parse and rewrite a query, and give it its WHERE.  The result lasts until
 * SPI_finish().
 *
 * The rewriter leaves the relation first in the range table, and keeps policies
 * and a view's own WHERE apart from that of the query.  So the planner guards
 * those from the conditions as from any WHERE.  The right to read their columns
 * was checked when they were resolved.
 */
static const CachedPlanSource *
prepare(const EodQuery *query)
{
	SPIPlanPtr prepared = SPI_prepare(query->sql, 0, NULL);
	const CachedPlanSource *source;
	List *queries; /* those that name the relation */
	ListCell *cell;

	if (prepared == NULL)
		elog(ERROR, "SPI could not prepare: %s", query->sql);
	source = linitial(SPI_plan_get_plan_sources(prepared));
	if (list_length(source->query_list) != 1)
		elog(ERROR, "this was not rewritten to one query: %s", query->sql);
	queries = source->query_list;
	if (query->where_new != NIL)
	{
		queries = eod_tails_subqueries(linitial(queries));
		add_filter(linitial(queries), query->where_new);
	}
	foreach (cell, queries)
		add_filter(lfirst_node(Query, cell), query->where);
	return source;
}

/*
 * Does a plan read its tables only by sequential scans?  No other can be
 * limited to a range of blocks.  A custom scan that has others beneath it
 * merely chooses among those.
 */
static bool
has_only_sequential_scans(const PlannedStmt *plan)
{
	ListCell *cell;

	foreach (cell, eod_scans_in(plan->planTree))
		if (!IsA(lfirst(cell), SeqScan) && !eod_is_custom_parent(lfirst(cell)))
			return false;
	return true;
}

EodForecast
eod_forecast(const EodQuery *query)
{
	MemoryContext caller = CurrentMemoryContext;
	EodForecast forecast = {0};
	Query *parsed;
	PlannedStmt *plan;
	List *scans;
	ListCell *cell;

	SPI_connect();
	parsed = linitial(prepare(query)->query_list);
	forecast.is_volatile = contain_volatile_functions((Node *) parsed);
	forecast.repeatable = !forecast.is_volatile;
	plan = eod_plan_query(parsed, query->sql, 0);
	forecast.cost = plan->planTree->total_cost;
	forecast.rows = plan->planTree->plan_rows;
	forecast.sequential = has_only_sequential_scans(plan);
	forecast.cheap_probes =
		query->where_new != NIL && eod_probes_are_cheap(plan);
	scans = eod_scans_in(plan->planTree);

	MemoryContextSwitchTo(caller);
	foreach (cell, scans)
	{
		const Plan *scan = lfirst(cell);
		Oid table = eod_scanned_table(plan, scan);

		if (OidIsValid(table))
			forecast.tables = lappend_oid(forecast.tables, table);
		if (IsA(scan, ForeignScan) ||
			(!OidIsValid(table) && !eod_is_custom_parent(scan)))
			forecast.repeatable = false;
	}
	SPI_finish();
	return forecast;
}

/*
 * Make a rewritten query on a simple view return the address of the table's
 * row, if that is wanted.  Returns false if the query does not read the table
 * that the catalog named, as when a rule or an extension has changed it.
 */
static bool
amend(Query *parsed, const EodRelation *relation, const EodQuery *query)
{
	bool is_view = relation->kind == RELKIND_VIEW;
	RangeTblEntry *table =
		eod_table_beneath(parsed, is_view ? relation->view.table : query->from,
						  relation->view.depth);

	if (table == NULL)
		return false;
	if (is_view && query->address >= 0)
		eod_add_address(parsed, &relation->view);
	return true;
}

/*
 * Does this plan take its rows straight from the leaves?  The relation's shape
 * says so, but was found by planning another query, at another time.
 *
 * A view with a subquery may be joined to other tables, and a foreign table's
 * server may be given the grouping as well as the scan, so those plans may scan
 * more than leaves.  A custom scan over nothing but leaves is one that chooses
 * among them for a view's filter.
 */
static bool
has_expected_shape(const PlannedStmt *plan, const EodRelation *relation,
				   const EodQuery *query)
{
	bool only_leaves =
		relation->view.why_not_simple == NULL && query->weight < 0;
	ListCell *cell;

	foreach (cell, eod_scans_in(plan->planTree))
	{
		const Plan *scan = lfirst(cell);
		Oid table = eod_scanned_table(plan, scan);

		if (only_leaves && eod_is_custom_parent(scan))
			continue;
		if (IsA(scan, CustomScan) ||
			(only_leaves && eod_leaf_number(relation, table) < 0))
			return false;
	}
	return true;
}

/* Run a plan that has passed all checks, perhaps for some blocks only. */
static EodStop
execute(PlannedStmt *plan, const char *sql, const EodRelation *relation,
		const EodBlocks *blocks, DestReceiver *dest)
{
	QueryDesc *running;
	bool runs;

	if (!CommandIsReadOnly(plan))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("eod only reads, and cannot run %s",
					   CreateCommandName((Node *) plan)));

	running = CreateQueryDesc(plan, sql, GetActiveSnapshot(), InvalidSnapshot,
							  dest, NULL, NULL, 0);
	ExecutorStart(running, 0);
	runs = blocks == NULL ||
		   eod_limit_to_blocks(running->planstate, relation, blocks);
	if (runs)
		eod_executor_run(running);
	ExecutorFinish(running);
	ExecutorEnd(running);
	FreeQueryDesc(running);
	return runs ? EOD_NO_STOP : EOD_RETRY_WITH_ANY_PLAN;
}

/* Name the query in the context of an error, as SPI would. */
static void
name_statement(void *sql)
{
	errcontext("SQL statement \"%s\"", (char *) sql);
}

/*
 * A query has a GROUP BY only so that a remote server will do it.  Without a
 * hash table to do it here, the planner finds that the cheapest way for all but
 * a handful of rows.
 */
static void
forbid_hashed_grouping(Query *parsed)
{
	ListCell *cell;

	foreach (cell, parsed->groupClause)
		lfirst_node(SortGroupClause, cell)->hashable = false;
}

/*
 * Plan a query.  A view that is read at one go is planned as the user would
 * have it, and so is a mere count.  For any other query, which is "plain",
 * compiling the scan or sending its rows through a Gather would only cost time.
 */
static PlannedStmt *
make_plan(Query *parsed, const char *sql, bool plain)
{
	PlannedStmt *plan;

	forbid_hashed_grouping(parsed);
	plan = eod_plan_query(parsed, sql, plain ? 0 : CURSOR_OPT_PARALLEL_OK);
	if (plain)
		plan->jitFlags = PGJIT_NONE;
	return plan;
}

/* Plan a rewritten query, and run it unless the plan must be turned down. */
static EodStop
plan_and_run(EodRelation *relation, const EodQuery *query,
			 const EodBlocks *blocks, Query *parsed, DestReceiver *dest)
{
	bool has_shape = relation->shape != EOD_SHAPE_UNKNOWN;
	bool plain = (relation->kind != RELKIND_VIEW && query->weight != 0) ||
				 blocks != NULL || query->where_new != NIL;
	PlannedStmt *plan;

	if (has_shape && query->where_new == NIL && !amend(parsed, relation, query))
		return EOD_RETRY_WITH_ANY_PLAN;
	plan =
		eod_plan_for_snapshot(relation, make_plan(parsed, query->sql, plain),
							  psprintf("%d %s %s", query->nresults, query->sql,
									   nodeToString(query->where)));
	if (plan == NULL)
		return EOD_RETRY_WITH_NEW_SNAPSHOT;
	if (has_shape && !has_expected_shape(plan, relation, query))
		return EOD_RETRY_WITH_ANY_PLAN;
	if (blocks != NULL && !has_only_sequential_scans(plan))
		return EOD_RETRY_WITHOUT_WORKERS;

	/* A Gather passes on copies of the stored tuples. */
	if (query->whole_tuples && plan->parallelModeNeeded)
		return EOD_RETRY_WITHOUT_STORED_TUPLES;

	return execute(plan, query->sql, relation, blocks, dest);
}

/*
 * Did the name in the query lead to the relation that we meant?  A schema can
 * be renamed despite our locks.  The first relation that a statement depends on
 * is the one in its FROM clause.
 */
static bool
names_its_relation(const CachedPlanSource *source, const EodQuery *query)
{
	return source->relationOids != NIL &&
		   linitial_oid(source->relationOids) == query->from;
}

EodStop
eod_run_statement(EodRelation *relation, const EodQuery *query,
				  const EodBlocks *blocks, DestReceiver *dest)
{
	ErrorContextCallback context = {error_context_stack, name_statement,
									query->sql};
	const CachedPlanSource *source;
	EodStop stop = EOD_RETRY_WITH_NEW_SNAPSHOT;

	SPI_connect();
	source = prepare(query);
	error_context_stack = &context;
	if (names_its_relation(source, query))
		stop = plan_and_run(relation, query, blocks,
							linitial(source->query_list), dest);
	error_context_stack = context.previous;
	SPI_finish();

	return stop;
}
