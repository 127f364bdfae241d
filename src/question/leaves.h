/*
 * leaves.h
 *		Describe the tables that hold a relation's rows.
 */
#ifndef EOD_LEAVES_H
#define EOD_LEAVES_H

#include "question/relation.h"

/*
 * Start a new list of the relation's leaves.  The old array is not freed, since
 * others may still point to it.
 */
extern void eod_leaves_begin(EodRelation *relation);

/*
 * Add a locked table to the list.  A table may be added more than once, and a
 * partitioned one is passed over.
 */
extern void eod_leaves_add(EodRelation *relation, Relation rel);

/*
 * Sort the list by OID, drop duplicates, and fill in the relation's "storage".
 */
extern void eod_leaves_finish(EodRelation *relation);

/* The index in the finished list of the leaf with this OID, or -1. */
extern int eod_leaf_number(const EodRelation *relation, Oid oid);

/*
 * Plan a query on the relation, or on the table beneath a simple view, and say
 * how directly it reads the listed leaves.  The shape is unknown for any other
 * view, and once a pass has found a plan that was not as expected.
 */
extern EodPlanShape eod_plan_shape_of_leaves(const EodRelation *relation);

/*
 * Number the blocks of all leaves consecutively, so that workers can share them
 * out as one range.  This sets each leaf's "start", and returns the end of the
 * range.  The leaves whose OIDs are in "first" come first, in that order.  An
 * empty leaf counts as one block.
 */
extern uint64 eod_line_up_leaves(EodRelation *relation, const List *first);

#endif
