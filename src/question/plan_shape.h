/*
 * plan_shape.h
 *		Does SELECT take a table's rows from the table's own storage?
 *
 * The catalog cannot tell.  Another extension can have the planner read a
 * table's rows from somewhere else, such as a compressed copy or another
 * server, while the table itself looks like an ordinary heap.  So we ask the
 * planner, and trust only a plan that we understand in full.
 */
#ifndef EOD_PLAN_SHAPE_H
#define EOD_PLAN_SHAPE_H

#include "nodes/plannodes.h"
#include "utils/relcache.h"

/* Each of these says more than the one before. */
typedef enum EodPlanShape
{
	EOD_SHAPE_UNKNOWN, /* the rows may come from anywhere */
	EOD_SHAPE_DIRECT,  /* each is a stored row of a leaf, as it is stored */
	EOD_SHAPE_COMPLETE /* and each stored row of each leaf comes, once */
} EodPlanShape;

/* Is any extension loaded that could change a query or its plan? */
extern bool eod_planner_is_hooked(void);

/*
 * And one that has a say in how a table is scanned?  Mere monitors have none.
 */
extern bool eod_scans_are_hooked(void);

/*
 * The route of "SELECT * FROM table", privileges and policies aside.  The table
 * is locked, and "leaves" has the OIDs of all tables that can hold its rows.
 * No user's expression is run for this.
 */
extern EodPlanShape eod_plan_shape_of(Relation table, const List *leaves);

/*
 * The nodes at which rows enter a plan, leaving its subqueries aside.  A custom
 * scan is followed by those beneath it.
 */
extern List *eod_scans_in(Plan *plan);

/* Is one of those a custom scan that takes its rows from other scans? */
extern bool eod_is_custom_parent(const Plan *scan);

/* The table that one of those reads in PostgreSQL's own way, or InvalidOid. */
extern Oid eod_scanned_table(const PlannedStmt *statement, const Plan *scan);

/*
 * The tables that all scans of a statement read, in order of OID, with
 * InvalidOid for each other scan.  Where rows have moved, this changes.
 */
extern List *eod_scanned_tables(const PlannedStmt *statement);

/*
 * The tables for which a custom scan stands in, and whose own storage no scan
 * of the statement reads.
 */
extern List *eod_tables_passed_over(const PlannedStmt *statement);

#endif
