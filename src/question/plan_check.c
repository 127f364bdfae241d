/*
 * plan_check.c
 *		Check that a plan agrees with the snapshot.
 *
 * The head of sources.c explains why our locks are not enough.  A plan may run
 * if it passes three tests:
 *
 * 1. It reads no relation that is missing from the list of sources, and calls
 *    no function that is newer than the snapshot.
 * 2. If another extension may move rows, it was made before the snapshot, and
 *    looks in the same places as one that was made after.
 * 3. No table that it passes over has lost rows since the snapshot.
 *
 * What made a plan fail is noted in the relation, so that the next snapshot and
 * list of sources allow for it.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "question/catalog_changes.h"
#include "question/plan_check.h"
#include "question/row_changes.h"
#include "question/source_list.h"

/* A plan that was not run, and is kept until after the next snapshot. */
typedef struct EarlyPlan
{
	char *query;
	PlannedStmt *plan; /* NULL if none is kept yet */
} EarlyPlan;

/*
 * Find or make the entry for a query.  A pass may run more than one, and all of
 * those must have their earlier plans at once.
 */
static EarlyPlan *
early_plan_for(EodRelation *relation, const char *query)
{
	EarlyPlan *early;
	ListCell *cell;

	foreach (cell, relation->early_plans)
		if (strcmp(((EarlyPlan *) lfirst(cell))->query, query) == 0)
			return lfirst(cell);
	early = palloc0(sizeof(EarlyPlan));
	early->query = pstrdup(query);
	relation->early_plans = lappend(relation->early_plans, early);
	return early;
}

/*
 * Make the second test, and return the plan to run, or NULL.  "all_known" says
 * whether the new plan has passed the first.
 *
 * If rows may move, we return the plan that was made for this query before the
 * snapshot, provided that the new one scans the same tables.  Failing that, we
 * keep the new plan, to be the earlier one after the next snapshot.
 */
static PlannedStmt *
plan_older_than_snapshot(EodRelation *relation, PlannedStmt *plan,
						 const char *query, bool all_known)
{
	EarlyPlan *early;

	/*
	 * A plan of a known shape needs no earlier one, since scan/statement.c
	 * checks that it reads only leaves.  That is not enough if a subquery or a
	 * policy may read other tables.
	 */
	if (!relation->rows_may_move ||
		(relation->shape != EOD_SHAPE_UNKNOWN &&
		 relation->view.why_not_simple == NULL && !relation->row_security))
		return all_known ? plan : NULL;
	early = early_plan_for(relation, query);
	if (all_known && early->plan != NULL &&
		equal(eod_scanned_tables(early->plan), eod_scanned_tables(plan)))
		return early->plan;
	early->plan = copyObjectImpl(plan);
	return NULL;
}

/*
 * The sources that an extension may have pruned from a plan because of facts
 * that are newer than the snapshot.  It can skip a partition whose stored range
 * of values misses a filter, for example.  To read all sources that a plan
 * leaves out could take long, so we list them only if some extension's own
 * catalog has changed.
 */
static List *
sources_pruned(const EodRelation *relation, const PlannedStmt *plan)
{
	List *sources = NIL;

	if (!eod_is_filtered(relation) || !eod_scans_are_hooked() ||
		!eod_extension_catalogs_changed())
		return NIL;
	for (int i = 0; i < relation->nsources; i++)
		sources = lappend_oid(sources, relation->sources[i]);
	return list_difference_oid(sources, eod_scanned_tables(plan));
}

/*
 * Can the plan find all rows that the snapshot sees?  It cannot if a table that
 * it passes over has lost rows since, as those may have moved to a place where
 * the snapshot does not see them yet.  Rows that merely stay behind do no harm.
 */
static bool
plan_finds_all_rows(EodRelation *relation, const PlannedStmt *plan)
{
	List *unread = list_concat_unique_oid(sources_pruned(relation, plan),
										  eod_tables_passed_over(plan));
	ListCell *cell;

	foreach (cell, unread)
	{
		if (!eod_has_lost_rows(lfirst_oid(cell)))
			continue;
		if (!eod_can_take_new_snapshot(relation))
			eod_refuse_snapshot(
				relation, get_rel_name(lfirst_oid(cell)),
				"lost rows, and another extension keeps the plan from reading it");

		/* This makes eod_recheck_sources() take a new snapshot. */
		relation->rows_may_move = true;
		return false;
	}
	return true;
}

PlannedStmt *
eod_plan_for_snapshot(EodRelation *relation, PlannedStmt *plan,
					  const char *query)
{
	MemoryContext old = MemoryContextSwitchTo(GetMemoryChunkContext(relation));
	List *functions = eod_newer_functions_in(plan);
	bool all_known = functions == NIL;
	ListCell *cell;

	/* Note the functions and relations that the list of sources lacks. */
	relation->new_functions =
		list_concat_unique_oid(relation->new_functions, functions);

	foreach (cell, plan->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (OidIsValid(entry->relid) && entry->rtekind != RTE_NAMEDTUPLESTORE &&
			bsearch(&entry->relid, relation->sources, relation->nsources,
					sizeof(Oid), oid_cmp) == NULL)
		{
			relation->seen_in_plans =
				list_append_unique_oid(relation->seen_in_plans, entry->relid);
			all_known = false;
		}
	}

	/* Make the other two tests, which allow for rows that move. */
	plan = plan_older_than_snapshot(relation, plan, query, all_known);
	if (plan != NULL && !plan_finds_all_rows(relation, plan))
	{
		relation->early_plans = NIL;
		plan = NULL;
	}
	MemoryContextSwitchTo(old);
	return plan;
}
