/*
 * plan_check.h
 *		Check that a plan agrees with the snapshot.
 */
#ifndef EOD_PLAN_CHECK_H
#define EOD_PLAN_CHECK_H

#include "question/relation.h"

/*
 * Given a new plan for a query, returns a plan that goes with the snapshot and
 * reads only what was settled.  If that is NULL, the caller calls
 * eod_recheck_sources(), and starts its reading again.  "query" is any text
 * that tells queries apart.
 */
extern PlannedStmt *eod_plan_for_snapshot(EodRelation *relation,
										  PlannedStmt *plan, const char *query);

#endif
