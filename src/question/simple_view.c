/*
 * simple_view.c
 *		Views that only filter the rows of one table, and compute from each.
 *
 * To recognize such a view, we go down from query to query until we reach a
 * table.  On the way back, we restate each view's columns and filter in terms
 * of that table's columns, which is what a constraint needs.
 *
 * A scan needs the address of each row instead.  SQL cannot ask a view for
 * that, and a query on the table itself would have other privileges and
 * policies.  So we let PostgreSQL rewrite a query on the view, which applies
 * those as for any SELECT, and only then pass the address up through the
 * subqueries that the views became.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/rel.h"

#include "question/simple_view.h"

/* The range table index of the only item in a query's FROM, or else 0. */
static int
only_from_item(const Query *query)
{
	const List *from = query->jointree->fromlist;

	if (list_length(from) != 1 || !IsA(linitial(from), RangeTblRef))
		return 0;
	return linitial_node(RangeTblRef, from)->rtindex;
}

/*
 * Why a query's rows are not each one row of a single relation, as a phrase for
 * "why_not_simple".  Returns NULL if they are.
 */
static const char *
why_rows_differ(const Query *query)
{
	const RangeTblEntry *beneath;

	if (query->setOperations != NULL)
		return "has UNION, INTERSECT or EXCEPT";
	if (query->cteList != NIL)
		return "has WITH";
	if (query->hasAggs || query->groupClause != NIL ||
		query->groupingSets != NIL || query->havingQual != NULL)
		return "has GROUP BY or an aggregate";
	if (query->distinctClause != NIL)
		return "has DISTINCT";
	if (query->hasWindowFuncs)
		return "has a window function";
	if (query->hasTargetSRFs)
		return "has a function that returns a set";
	if (query->limitCount != NULL || query->limitOffset != NULL)
		return "has LIMIT or OFFSET";
	if (query->rowMarks != NIL)
		return "has FOR UPDATE or FOR SHARE";
	if (only_from_item(query) == 0)
		return query->jointree->fromlist == NIL ? "has no FROM" : "has a join";

	beneath = rt_fetch(only_from_item(query), query->rtable);
	if (beneath->rtekind != RTE_RELATION)
		return "has something other than a table in FROM";
	return beneath->tablesample != NULL ? "has TABLESAMPLE" : NULL;
}

/*
 * Restate an expression of a view's query as one over the table.  "beneath"
 * describes what the query reads, which is the table itself if its depth is 0.
 * If the expression cannot be restated, the reason is noted there.
 */
static Node *
in_terms_of_table(Node *node, EodSimpleView *beneath)
{
	Var *var;

	if (node == NULL)
		return NULL;
	if (IsA(node, SubLink))
	{
		beneath->why_not_simple = "has a subquery";
		return node;
	}
	if (!IsA(node, Var))
		return expression_tree_mutator(node, in_terms_of_table, beneath);

	var = copyObjectImpl(node);
	if (var->varattno <= 0)
		beneath->why_not_simple = "uses a system column or a whole row";
	else if (beneath->depth > 0)
		return copyObjectImpl(list_nth(beneath->columns, var->varattno - 1));
	var->varno = 1;
	var->varnosyn = 1;
	return (Node *) var;
}

/*
 * Put one more view, with this query, on top of what "view" describes.  The
 * query's columns replace the old ones, and its WHERE adds to the filter.
 */
static void
add_expressions(EodSimpleView *view, const Query *query)
{
	List *filter = make_ands_implicit(
		(Expr *) in_terms_of_table(query->jointree->quals, view));
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, query->targetList)
		if (!lfirst_node(TargetEntry, cell)->resjunk)
			columns = lappend(
				columns,
				in_terms_of_table((Node *) lfirst_node(TargetEntry, cell)->expr,
								  view));
	view->columns = columns;
	view->filter = list_concat(view->filter, filter);
	if (view->why_not_simple == NULL &&
		contain_volatile_functions((Node *) list_make2(columns, filter)))
		view->why_not_simple = "calls a volatile function";
}

/* Does a query or an expression refer to a whole row anywhere? */
static bool
has_whole_row(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var))
		return ((Var *) node)->varattno == InvalidAttrNumber;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, has_whole_row, context, 0);
	return expression_tree_walker(node, has_whole_row, context);
}

/*
 * Describe a view, together with all beneath it.  "above" has the OIDs of the
 * views on the way here, since views can read each other in a circle.
 */
static EodSimpleView
examine(Relation view, List *above)
{
	Query *query = copyObjectImpl(get_view_query(view));
	EodSimpleView result = {.why_not_simple = why_rows_differ(query)};
	const RangeTblEntry *entry;
	Relation beneath;

	if (list_member_oid(above, RelationGetRelid(view)))
		result.why_not_simple = "reads itself";
	if (result.why_not_simple != NULL)
		return result;

	check_stack_depth();
	entry = rt_fetch(only_from_item(query), query->rtable);
	beneath = relation_open(entry->relid, AccessShareLock);

	/*
	 * Describe what the view reads.  It must not use a whole row of another
	 * view, since eod_add_address() would add fields to that row.
	 */
	if (beneath->rd_rel->relkind == RELKIND_VIEW &&
		has_whole_row((Node *) query, NULL))
		result.why_not_simple = "uses a whole row of another view";
	else if (beneath->rd_rel->relkind == RELKIND_VIEW)
		result = examine(beneath, lappend_oid(above, RelationGetRelid(view)));
	else if (beneath->rd_rel->relkind == RELKIND_RELATION ||
			 beneath->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
	{
		result.table = RelationGetRelid(beneath);
		result.parallel_safe = !beneath->rd_rel->relrowsecurity;
		if (!entry->inh && beneath->rd_rel->relkind != RELKIND_RELATION)
			result.harmless_clause = "has ONLY";
		result.as_caller = RelationHasSecurityInvoker(view) ||
						   view->rd_rel->relowner == GetUserId();
	}
	else
		result.why_not_simple =
			"reads a foreign table, a materialized view or a sequence";
	relation_close(beneath, NoLock);

	/* Add what this view itself does. */
	if (result.why_not_simple == NULL)
		add_expressions(&result, query);
	result.parallel_safe &= result.why_not_simple == NULL &&
							max_parallel_hazard(query) == PROPARALLEL_SAFE;
	if (query->sortClause != NIL)
		result.harmless_clause = "has ORDER BY";
	result.depth++;
	return result;
}

EodSimpleView
eod_simple_view(Relation view)
{
	EodSimpleView result = examine(view, NIL);
	ListCell *cell;

	result.shows_all = result.why_not_simple == NULL;
	foreach (cell, result.columns)
		result.shows_all &=
			IsA(lfirst(cell), Var) &&
			((Var *) lfirst(cell))->varattno == foreach_current_index(cell) + 1;
	return result;
}

/*
 * Add a column to a query's results, and return its place.  It goes before any
 * columns that are only there to be sorted by, which must stay the last.
 */
static AttrNumber
add_result(Query *query, Var *var, const char *name)
{
	int place = count_nonjunk_tlist_entries(query->targetList);
	ListCell *cell;

	query->targetList =
		list_insert_nth(query->targetList, place,
						makeTargetEntry((Expr *) var, 0, pstrdup(name), false));
	foreach (cell, query->targetList)
		lfirst_node(TargetEntry, cell)->resno =
			(AttrNumber) (foreach_current_index(cell) + 1);
	return (AttrNumber) (place + 1);
}

/* The only item in a query's FROM, if it is of this kind; otherwise NULL. */
static RangeTblEntry *
from_item_of(const Query *query, RTEKind kind)
{
	int place = only_from_item(query);
	RangeTblEntry *beneath = place > 0 ? rt_fetch(place, query->rtable) : NULL;

	return beneath != NULL && beneath->rtekind == kind ? beneath : NULL;
}

RangeTblEntry *
eod_table_beneath(const Query *query, Oid table, int depth)
{
	RangeTblEntry *beneath =
		from_item_of(query, depth > 0 ? RTE_SUBQUERY : RTE_RELATION);

	if (beneath != NULL && depth > 0)
		return eod_table_beneath(beneath->subquery, table, depth - 1);
	return beneath != NULL && beneath->relid == table ? beneath : NULL;
}

/*
 * Make a query return a system column of the table that is "depth" subqueries
 * down, by adding it to the results of each.  Returns its place in the query's.
 */
static AttrNumber
pass_up(Query *query, int depth, AttrNumber attnum, Oid type, const char *name)
{
	if (depth > 0)
	{
		RangeTblEntry *beneath = from_item_of(query, RTE_SUBQUERY);

		attnum = pass_up(beneath->subquery, depth - 1, attnum, type, name);

		/*
		 * The entry needs a name for each column up to the new one.  It can
		 * lack several, if the inner view has gained columns since the outer
		 * was made.
		 */
		while (list_length(beneath->eref->colnames) < attnum)
			beneath->eref->colnames =
				lappend(beneath->eref->colnames, makeString(pstrdup(name)));
	}
	return add_result(
		query, makeVar(only_from_item(query), attnum, type, -1, InvalidOid, 0),
		name);
}

void
eod_add_address(Query *query, const EodSimpleView *view)
{
	pass_up(query, view->depth, TableOidAttributeNumber, OIDOID, "tableoid");
	pass_up(query, view->depth, SelfItemPointerAttributeNumber, TIDOID, "ctid");
}
