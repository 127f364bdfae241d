/*
 * walk.h
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * guard.c explains what a walk must see, and why that is enough.
 */
#ifndef EOD_WALK_H
#define EOD_WALK_H

#include "enforce/walk_context.h"

typedef struct EodRowVersion
{
	Oid table; /* InvalidOid if there is no such row */
	ItemPointerData ctid;
	EodTermValues *values; /* for each term */
	bool ours; /* it may be for us to check; set only in a vacant walk */
} EodRowVersion;

typedef enum EodSide
{
	EOD_BELOW,
	EOD_ABOVE
} EodSide;

typedef struct EodWalk
{
	const EodTermValues *values; /* where it starts */
	const EodRowVersion *own; /* the row that is there, unless it is vacant */

	/*
	 * No row is there any more.  Then nothing is in conflict, and a row with
	 * the same values counts as below.
	 */
	bool vacant;

	EodRowVersion nearest[2]; /* the settled row on each side */

	/*
	 * The walk ended at an unsettled row in conflict.  The transaction that has
	 * it in hand is "writer", which is invalid if that has ended since, or if
	 * the walk must start again because the catalog has changed.
	 */
	bool blocked;
	TransactionId writer;
	uint32 speculative_token;
} EodWalk;

/* Fill in the rest of a walk, by the active snapshot. */
extern void eod_walk(EodWalkContext *context, EodWalk *walk);

/* Is a version dead by that snapshot, as guard.c defines it? */
extern bool eod_is_dead(Relation table, TupleTableSlot *slot);

#endif
