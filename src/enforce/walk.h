/*
 * walk.h
 *		Go outward from a row, in the constraint's order, to its neighbours.
 *
 * guard.c explains what a walk must see, and why that is enough.
 */
#ifndef EOD_WALK_H
#define EOD_WALK_H

#include "executor/tuptable.h"
#include "utils/rel.h"

#include "enforce/constraint.h"
#include "enforce/scope.h"

/* What it takes to walk through the leaves of a scope. */
typedef struct EodWalker EodWalker;

typedef struct EodRowVersion
{
	Oid table; /* InvalidOid if there is no such row */
	ItemPointerData ctid;
	Datum *values; /* for each term */
	bool own;	   /* this transaction wrote it */
} EodRowVersion;

typedef enum EodSide
{
	EOD_BELOW,
	EOD_ABOVE
} EodSide;

typedef struct EodWalk
{
	const Datum *values; /* where it starts */

	/*
	 * No row is there any more.  Then nothing is in conflict, and a row with
	 * the same values counts as below.
	 */
	bool vacant;

	EodRowVersion nearest[2]; /* the settled row on each side */

	/*
	 * The walk ended at an unsettled row in conflict.  The transaction that has
	 * it in hand is "writer", which is invalid if that has ended since.
	 */
	bool blocked;
	TransactionId writer;
	uint32 speculative_token;
} EodWalk;

/*
 * "rel" is the written leaf.  "privileged" says that the constraint's
 * expressions may see any row, whatever the current user may select.
 */
extern EodWalker *eod_walker(const EodConstraint *constraint, Relation rel,
							 EodScope scope, bool privileged);

/* Lock what is to be read.  This comes before each snapshot for a walk. */
extern void eod_walker_prepare(EodWalker *walker, Relation rel);

/* Fill in the rest of a walk, by the active snapshot. */
extern void eod_walk(const EodWalker *walker, EodWalk *walk);

/* Copies of the values of a row of the written leaf. */
extern Datum *eod_walker_values(const EodWalker *walker, TupleTableSlot *row);
extern Datum *eod_copy_values(const EodWalker *walker, const Datum *values);

/* Compare on the terms from "from" up to but not including "to". */
extern int eod_compare_values(const EodWalker *walker, const Datum *a,
							  const Datum *b, int from, int to);

/* The violation that two rows of a group are, if the op forbids it. */
extern EodViolation eod_conflict_between(const EodWalker *walker,
										 const Datum *a, const Datum *b);

#endif
