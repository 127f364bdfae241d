/*
 * plan_check.h
 *		Check that a plan agrees with the snapshot.
 */
#ifndef EOD_PLAN_CHECK_H
#define EOD_PLAN_CHECK_H

#include "question/relation.h"

/*
 * Given a new plan for a query on the relation, return the plan to run under
 * the active snapshot.  That is the given one, or an earlier plan for the same
 * query.  "query" is any text that tells queries apart.
 *
 * Returns NULL if no plan agrees with the snapshot yet.  The caller must then
 * call eod_recheck_sources(), and begin another pass.
 */
extern PlannedStmt *eod_plan_for_snapshot(EodRelation *relation,
										  PlannedStmt *plan, const char *query);

#endif
