/*
 * index.h
 *		The index in which a constraint finds a row's neighbours.
 *
 * An index is "usable" if all of this is true:
 *
 * - It is a valid B-tree, and has every row that the constraint compares.
 * - Its keys start with the terms of partition_by, lhs and rhs, with their
 *   collations and their types' default orderings.
 * - The directions of lhs and rhs, and the places of their NULLs, are all as
 *   the constraint has them, or all reversed.
 *
 * A usable index "fits" if it also has no other rows, which a walk would have
 * to step over.
 */
#ifndef EOD_INDEX_H
#define EOD_INDEX_H

#include "enforce/partitions.h"

typedef struct EodIndex
{
	Oid oid;	   /* InvalidOid if no index is usable */
	List *unmet;   /* the constraint's conditions that a walk must test */
	bool reversed; /* a forward scan goes against the constraint's order */
} EodIndex;

/* Is the index usable, with only rows that the constraint compares? */
static inline bool
eod_index_fits(EodIndex index)
{
	return OidIsValid(index.oid) && index.unmet == NIL;
}

/*
 * Choose the usable index of a locked table that leaves the fewest conditions
 * to test.  That index stays locked, so it cannot be dropped under a walk.  The
 * locks on the others are released.
 */
extern EodIndex eod_choose_index(const EodConstraint *constraint,
								 Relation table);

/* The OIDs of the leaves beneath a constraint that have no index that fits. */
extern List *eod_unindexed_leaves(EodTriggerPlace top);

/* Write the keys and the predicate of an index that fits, as CREATE INDEX has.
 */
extern char *eod_index_definition(const EodConstraint *constraint,
								  Relation table);

#endif
