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

/*
 * How directly a plan reads a table.  Each shape promises more than the last.
 */
typedef enum EodPlanShape
{
	EOD_SHAPE_UNKNOWN, /* the rows may come from anywhere */
	EOD_SHAPE_DIRECT,  /* each row is a stored row of a leaf, unchanged */
	EOD_SHAPE_COMPLETE /* also, each stored row of each leaf comes just once */
} EodPlanShape;

/* Is any extension loaded that could change a query or its plan? */
extern bool eod_planner_is_hooked(void);

/*
 * Is any extension loaded that has a say in how a table is scanned?  One that
 * only monitors queries has none.
 */
extern bool eod_scans_are_hooked(void);

/*
 * The shape of the plan for "SELECT * FROM table", privileges and policies
 * aside.  The table is locked, and "leaves" has the OIDs of all tables that can
 * hold its rows.  No user's expression is run for this, and nothing is planned
 * unless the planner is hooked.
 */
extern EodPlanShape eod_plan_shape_of(Relation table, const List *leaves);

/*
 * List the scans of a plan, that is, the nodes at which rows enter it.  Its
 * subplans are left aside.  A custom scan is followed by the scans beneath it.
 */
extern List *eod_scans_in(Plan *plan);

/* Is this a custom scan that takes its rows from other scans? */
extern bool eod_is_custom_parent(const Plan *scan);

/*
 * The table that a plan node reads, if it is one of PostgreSQL's own scans of a
 * single table.  Otherwise InvalidOid.
 */
extern Oid eod_scanned_table(const PlannedStmt *statement, const Plan *scan);

/*
 * The sorted OIDs of the tables that all scans of a statement read, with
 * InvalidOid for each other scan.  If the lists of two plans for one query
 * differ, rows may have moved in between.
 */
extern List *eod_scanned_tables(const PlannedStmt *statement);

/*
 * The tables for which a custom scan stands in, and whose own storage no scan
 * of the statement reads.
 */
extern List *eod_tables_passed_over(const PlannedStmt *statement);

#endif
