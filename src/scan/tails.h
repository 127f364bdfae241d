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

/*
 * Write the query for the tails, of which "select" is the SELECT and its list.
 */
extern char *eod_tails_sql(const EodRelation *relation, const EodScanSpec *spec,
						   const char *select);

/*
 * Find the three queries on the relation within that query, once it is parsed.
 * The first is the one that must be limited to the new rows.
 */
extern List *eod_tails_subqueries(Query *parsed);

/* Does a plan of that query find the rows of each tail through an index? */
extern bool eod_probes_are_cheap(const PlannedStmt *plan);

#endif
