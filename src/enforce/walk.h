/*
 * walk.h
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * guard.c explains what a walk must see, and why that is enough.
 */
#ifndef EOD_WALK_H
#define EOD_WALK_H

#include "enforce/walk_context.h"

/* One stored version of a row. */
typedef struct EodRowVersion
{
	Oid table; /* its leaf; InvalidOid if there is no such row */
	ItemPointerData ctid;
	EodTermValues *values;
	bool ours;		   /* we may have to check it; set only by a vacant walk */
	bool is_old;	   /* another transaction wrote it */
	bool is_unsettled; /* a walk has ended at it only because a judge said so */
} EodRowVersion;

/* The two directions from a row, in the constraint's order of X and Y. */
typedef enum EodSide
{
	EOD_BELOW,
	EOD_ABOVE
} EodSide;

/* What a walk does at an unsettled version. */
typedef enum EodWalkMove
{
	EOD_WALK_GOES_ON,
	EOD_WALK_ENDS, /* on this side, as at a settled row */
	EOD_WALK_BLOCKED
} EodWalkMove;

/* Decides that for the version in a slot, in place of the writers' rule. */
typedef EodWalkMove (*EodWalkJudge)(void *arg, Relation table,
									TupleTableSlot *slot, EodSide side,
									bool in_conflict);

/* One walk.  The caller sets the fields before "nearest", and zeroes the rest.
 */
typedef struct EodWalk
{
	const EodTermValues *values; /* where the walk starts */
	const EodRowVersion *own;	 /* the row that is there; NULL if vacant */

	/*
	 * A walk is vacant if the row that had those values is gone.  Then nothing
	 * is in conflict with it, and a row with the same values counts as below.
	 */
	bool vacant;

	/*
	 * Such a walk is vacant, and only looks for a "twin": a version with its
	 * values that another transaction wrote, and that ours has deleted.
	 */
	bool seeks_twin;

	EodWalkJudge judge; /* NULL but in a review (review.c) */
	void *judge_arg;

	EodRowVersion nearest[2]; /* the nearest settled row on each side */

	bool has_twin;

	/*
	 * A blocked walk has no result, and must be made again.  Either it met an
	 * unsettled row in conflict, or the catalog has changed under it.  "writer"
	 * is the transaction that is inserting or deleting that row, and is invalid
	 * if there is none to wait for.
	 */
	bool blocked;
	TransactionId writer;
	uint32 speculative_token; /* not 0 if ON CONFLICT may withdraw the row */
} EodWalk;

/*
 * Find the nearest settled rows, or find that the walk is blocked.  This must
 * follow eod_begin_walk(), whose snapshot is still the active one unless there
 * is a judge.  The values
 * of the rows that are found are copied to the current memory context.
 */
extern void eod_walk(EodWalkContext *context, EodWalk *walk);

/* The header of the stored tuple that a slot has. */
extern HeapTupleHeader eod_header_of(TupleTableSlot *slot);

/* Is the version in the slot dead for the active snapshot (see guard.c)? */
extern bool eod_is_dead(Relation table, TupleTableSlot *slot);

#endif
