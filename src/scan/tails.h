/*
 * tails.h
 *		Read only the rows that can have become breaks through new rows.
 */
#ifndef EOD_TAILS_H
#define EOD_TAILS_H

#include "nodes/plannodes.h"

#include "scan/spec.h"

/* Can a scan that tells new rows from old do with less than all rows? */
extern bool eod_has_tails(const EodRelation *relation, const EodScanSpec *spec);

/* Can a tail then be less than the whole of its group? */
extern bool eod_tails_start_by_x(const EodRelation *relation,
								 const EodScanSpec *spec);

/*
 * Write the query for the tails.  "select" is the SELECT and its list of so
 * many results.  A row that is not complete on the embedding means that a tail
 * could not be found.
 *
 * "is_rare" makes the planner expect few rows in each group, and so prefer an
 * index that starts with the groups.  Each probe then takes a little longer.
 */
extern char *eod_tails_sql(const EodRelation *relation, const EodScanSpec *spec,
						   const char *select, int nresults, bool is_rare);

/*
 * Find the three queries on the relation within that query, once it is parsed.
 * The first is the one that must be limited to the new rows.
 */
extern List *eod_tails_subqueries(Query *parsed);

/* Does a plan of that query find the rows of each tail through an index? */
extern bool eod_probes_are_cheap(const PlannedStmt *plan);

#endif
