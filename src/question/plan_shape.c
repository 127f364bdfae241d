/*
 * plan_shape.c
 *		Does SELECT take a table's rows from the table's own storage?
 *
 * We plan a query for all columns of the table, and follow each column from the
 * top of the plan down to the scans.  The plan has a known shape if it has only
 * Append and Result nodes over PostgreSQL's own scans of the leaves, and if
 * each column arrives unchanged.  The functions that list a plan's scans also
 * serve to check the plans that we run.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "parser/analyze.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "compat.h"
#include "question/relation.h"
#include "question/plan_shape.h"

/* What passes_rows_on() has found in a plan so far. */
typedef struct Trace
{
	const PlannedStmt *statement;
	List *tables; /* the OID of the table of each scan */
	bool filters; /* some node has a condition, and may drop rows */
} Trace;

bool
eod_scans_are_hooked(void)
{
	return eod_relation_info_is_hooked() || set_rel_pathlist_hook != NULL;
}

bool
eod_planner_is_hooked(void)
{
	return eod_scans_are_hooked() || post_parse_analyze_hook != NULL ||
		   eod_whole_plans_are_hooked() || create_upper_paths_hook != NULL;
}

/* The nodes from which a plan node takes rows.  The list may have NULLs. */
static List *
inputs_of(Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_Append:
			return ((Append *) plan)->appendplans;
		case T_MergeAppend:
			return ((MergeAppend *) plan)->mergeplans;
		case T_SubqueryScan:
			return list_make1(((SubqueryScan *) plan)->subplan);
		case T_CustomScan:
			return list_concat_copy(((CustomScan *) plan)->custom_plans,
									list_make1(plan->lefttree));
		case T_BitmapHeapScan:
		case T_ForeignScan:
			return NIL; /* what is beneath these gives no rows */
		default:
			return plan->lefttree != NULL
					   ? list_make2(plan->lefttree, plan->righttree)
					   : NIL;
	}
}

/* Is this what is left of a scan that the planner knows to give no rows? */
static bool
is_empty_result(const Plan *plan)
{
	const List *conditions =
		IsA(plan, Result) ? (List *) ((Result *) plan)->resconstantqual : NIL;
	const Const *first = conditions != NIL ? linitial(conditions) : NULL;

	return first != NULL && IsA(first, Const) &&
		   (first->constisnull || !DatumGetBool(first->constvalue));
}

List *
eod_scans_in(Plan *plan)
{
	List *inputs;
	List *scans = NIL;
	ListCell *cell;

	if (plan == NULL || is_empty_result(plan))
		return NIL;
	check_stack_depth();
	inputs = inputs_of(plan);
	if (inputs == NIL || IsA(plan, CustomScan))
		scans = list_make1(plan);
	foreach (cell, inputs)
		scans = list_concat(scans, eod_scans_in(lfirst(cell)));
	return scans;
}

bool
eod_is_custom_parent(const Plan *scan)
{
	return IsA(scan, CustomScan) && ((CustomScan *) scan)->custom_plans != NIL;
}

Oid
eod_scanned_table(const PlannedStmt *statement, const Plan *scan)
{
	switch (nodeTag(scan))
	{
		case T_SeqScan:
		case T_SampleScan:
		case T_IndexScan:
		case T_IndexOnlyScan:
		case T_BitmapHeapScan:
		case T_TidScan:
		case T_TidRangeScan:
		case T_ForeignScan:
			if (((Scan *) scan)->scanrelid > 0)
				return rt_fetch(((Scan *) scan)->scanrelid, statement->rtable)
					->relid;
			return InvalidOid;
		default:
			return InvalidOid;
	}
}

/* The scans of a whole statement, those of its subqueries included. */
static List *
all_scans(const PlannedStmt *statement)
{
	List *scans = eod_scans_in(statement->planTree);
	ListCell *cell;

	foreach (cell, statement->subplans)
		scans = list_concat(scans, eod_scans_in(lfirst(cell)));
	return scans;
}

List *
eod_scanned_tables(const PlannedStmt *statement)
{
	List *tables = NIL;
	ListCell *cell;

	foreach (cell, all_scans(statement))
		tables =
			lappend_oid(tables, eod_scanned_table(statement, lfirst(cell)));
	list_sort(tables, list_oid_cmp);
	return tables;
}

List *
eod_tables_passed_over(const PlannedStmt *statement)
{
	List *tables = NIL;
	ListCell *cell;

	foreach (cell, all_scans(statement))
	{
		const Scan *scan = lfirst(cell);
		const RangeTblEntry *entry;

		if (!IsA(scan, CustomScan) || scan->scanrelid == 0)
			continue;
		entry = rt_fetch(scan->scanrelid, statement->rtable);
		if (entry->rtekind == RTE_RELATION)
			tables = lappend_oid(tables, entry->relid);
	}
	return list_difference_oid(tables, eod_scanned_tables(statement));
}

/*
 * Plan a query for all stored columns of a table, and append their names to a
 * list.  The query is built and not parsed, since a caller who reads the table
 * through a view, or only writes to it, need not be allowed to name it.
 */
static PlannedStmt *
plan_all_columns(Relation table, List **names)
{
	ParseState *parser = make_parsestate(NULL);
	ParseNamespaceItem *item = addRangeTableEntryForRelation(
		parser, table, AccessShareLock, NULL, true, true);
	RangeTblRef *from = makeNode(RangeTblRef);
	Query *query = makeNode(Query);

	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);
		Var *var = makeVar(item->p_rtindex, column->attnum, column->atttypid,
						   column->atttypmod, column->attcollation, 0);

		if (column->attisdropped || eod_column_is_virtual(column))
			continue;
		markVarForSelectPriv(parser, var);
		*names = lappend(*names, pstrdup(NameStr(column->attname)));
		query->targetList = lappend(
			query->targetList,
			makeTargetEntry((Expr *) var, (AttrNumber) list_length(*names),
							llast(*names), false));
	}
	from->rtindex = item->p_rtindex;
	query->commandType = CMD_SELECT;
	query->canSetTag = true;
	query->jointree = makeFromExpr(list_make1(from), NULL);
	eod_take_range_table(query, parser);

	/* Let extensions see the query, as they would one that was parsed. */
	parser->p_sourcetext = psprintf(
		"SELECT * FROM %s", eod_qualified_name(RelationGetRelid(table)));
	if (post_parse_analyze_hook != NULL)
		post_parse_analyze_hook(parser, query, NULL);
	return eod_plan_query(query, parser->p_sourcetext, 0);
}

/*
 * The entry of a target list at a place counted from 1, if it is a plain user
 * column.  Returns NULL for anything else.
 */
static const Var *
column_at(const List *results, int place)
{
	const Expr *result =
		place >= 1 && place <= list_length(results)
			? list_nth_node(TargetEntry, results, place - 1)->expr
			: NULL;

	return result != NULL && IsA(result, Var) && ((Var *) result)->varattno > 0
			   ? (const Var *) result
			   : NULL;
}

/*
 * Does a node only pass on stored rows, with the named columns unchanged at the
 * given places of its results?  The tables that it reads are added to the
 * trace.
 */
static bool
passes_rows_on(Trace *trace, Plan *plan, const List *names, const List *places)
{
	Oid table = eod_scanned_table(trace->statement, plan);
	List *inner_places = NIL;
	ListCell *cell;

	check_stack_depth();
	if (is_empty_result(plan))
		return true;
	trace->filters |= plan->qual != NIL;

	/*
	 * Find each column in the node's input.  At a scan it must be the table's
	 * column of that name, whose number can differ from leaf to leaf.
	 */
	foreach (cell, places)
	{
		const Var *var = column_at(plan->targetlist, lfirst_int(cell));

		if (var != NULL && IsA(plan, IndexOnlyScan))
			var =
				column_at(((IndexOnlyScan *) plan)->indextlist, var->varattno);
		if (var == NULL ||
			(OidIsValid(table) &&
			 var->varattno !=
				 get_attnum(table,
							list_nth(names, foreach_current_index(cell)))))
			return false;
		inner_places = lappend_int(inner_places, var->varattno);
	}

	/* A scan ends the descent, which goes only through Result and Append. */
	if (OidIsValid(table))
	{
		trace->tables = lappend_oid(trace->tables, table);
		return !IsA(plan, SampleScan);
	}
	if (IsA(plan, Result) && plan->lefttree != NULL)
	{
		trace->filters |= ((Result *) plan)->resconstantqual != NULL;
		return passes_rows_on(trace, plan->lefttree, names, inner_places);
	}
	if (!IsA(plan, Append))
		return false;
	foreach (cell, inputs_of(plan))
		if (!passes_rows_on(trace, lfirst(cell), names, inner_places))
			return false;
	return true;
}

/* Plan the query for a table, and judge the plan.  This sorts "leaves". */
static EodPlanShape
find_shape(Relation table, List *leaves)
{
	List *names = NIL;
	List *places = NIL;
	Trace trace = {.statement = plan_all_columns(table, &names)};
	int next = 0;
	ListCell *cell;

	for (int place = 1; place <= list_length(names); place++)
		places = lappend_int(places, place);
	if (!passes_rows_on(&trace, trace.statement->planTree, names, places))
		return EOD_SHAPE_UNKNOWN;

	/* Each scan must be of a leaf that no other scan has read. */
	list_sort(leaves, list_oid_cmp);
	list_sort(trace.tables, list_oid_cmp);
	foreach (cell, leaves)
		next += next < list_length(trace.tables) &&
				list_nth_oid(trace.tables, next) == lfirst_oid(cell);
	if (next < list_length(trace.tables))
		return EOD_SHAPE_UNKNOWN;
	return next == list_length(leaves) && !trace.filters ? EOD_SHAPE_COMPLETE
														 : EOD_SHAPE_DIRECT;
}

EodPlanShape
eod_plan_shape_of(Relation table, const List *leaves)
{
	MemoryContext scratch;
	MemoryContext old;
	EodPlanShape shape;

	if (!eod_planner_is_hooked())
		return EOD_SHAPE_COMPLETE;
	scratch = AllocSetContextCreate(CurrentMemoryContext, "eod plan shape",
									ALLOCSET_DEFAULT_SIZES);
	old = MemoryContextSwitchTo(scratch);
	shape = find_shape(table, list_copy(leaves));
	MemoryContextSwitchTo(old);
	MemoryContextDelete(scratch);
	return shape;
}
