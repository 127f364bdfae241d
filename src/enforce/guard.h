/*
 * guard.h
 *		Check one written row against the rest of its table.
 */
#ifndef EOD_GUARD_H
#define EOD_GUARD_H

#include "executor/tuptable.h"
#include "utils/typcache.h"

#include "enforce/definition.h"

typedef struct EodGuard
{
	const EodDependency *dependency; /* on the table that is written */
	Oid table;						 /* that was given the constraint */
	Oid trigger;					 /* on that table */
	Oid scope;		/* the least partition, or table, that has whole groups */
	EodTerms terms; /* see eod_sort_terms() */
	TypeCacheEntry **types; /* for each of them */
	int ngroup; /* rows can conflict only if equal on so many terms */
} EodGuard;

typedef struct EodNeighbour
{
	Oid table; /* InvalidOid if there is no such row */
	ItemPointerData ctid;
	Datum *values; /* for each term */
} EodNeighbour;

typedef struct EodConflict
{
	EodViolation violation;
	EodNeighbour rows[2];
} EodConflict;

/* NULL if the trigger is not one that eod_add_constraint() would make. */
extern EodGuard *eod_guard(Relation rel, const Trigger *trigger);

/* Does an update leave all that the constraint sees as it was? */
extern bool eod_guard_unchanged(const EodGuard *guard, TupleTableSlot *old,
								TupleTableSlot *new);

/*
 * Wait for other writers of the row's group, and keep later ones waiting.
 * Returns the tables that may have rows of the group, which are locked too.
 */
extern List *eod_guard_lock(const EodGuard *guard, TupleTableSlot *row);

/* Look for a conflict under the active snapshot, which must follow the lock. */
extern bool eod_guard_check(const EodGuard *guard, List *tables, Relation rel,
							TupleTableSlot *row, EodConflict *conflict);

#endif
