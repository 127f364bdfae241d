/*
 * leaves.h
 *		Describe the tables that hold a relation's rows, as sources.c finds
 *		them.
 */
#ifndef EOD_LEAVES_H
#define EOD_LEAVES_H

#include "question/relation.h"

/*
 * Start a new list.  The old array stays as it is, for those who point to it.
 */
extern void eod_leaves_begin(EodRelation *relation);

/* A table may be added more than once.  A partitioned one is passed over. */
extern void eod_leaves_add(EodRelation *relation, Relation rel);

/*
 * Put the list in order, and fill in what the relation says of all its leaves.
 */
extern void eod_leaves_finish(EodRelation *relation);

/* The place of the leaf with this OID, or -1. */
extern int eod_leaf_number(const EodRelation *relation, Oid oid);

/* The route by which the rows of the listed leaves would be read now. */
extern EodPlanShape eod_plan_shape_of_leaves(const EodRelation *relation);

/*
 * Number the blocks of all leaves in one run, starting with the leaves whose
 * OIDs are in a list, and return where that ends.  An empty leaf counts as one
 * block.
 */
extern uint64 eod_line_up_leaves(EodRelation *relation, const List *first);

#endif
