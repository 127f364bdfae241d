/*
 * guard.h
 *		Check one written row against the rest of its table.
 *
 * A constraint's trigger makes one guard for each leaf that a statement writes,
 * and gives it each row that was inserted or updated.  The head of guard.c
 * shows why that lets no violation commit, and defines "in conflict", "ours",
 * "dead" and "settled" for this whole folder.
 */
#ifndef EOD_GUARD_H
#define EOD_GUARD_H

#include "enforce/walk.h"

/*
 * A vacancy is the place of a row that our transaction wrote, and deleted again
 * before the row was checked.  This is one that has been checked.
 */
typedef struct EodVacancy
{
	MemoryContext memory;  /* holds the values; NULL before the first vacancy */
	CommandId command;	   /* the command in which it was checked */
	EodTermValues *values; /* those of the deleted row */

	/* The values of the nearest settled row on each side, or NULL for none. */
	EodTermValues *ends[2];
} EodVacancy;

/* The state of one constraint's checks on one leaf. */
typedef struct EodGuard
{
	const EodConstraint *constraint; /* in terms of the written leaf */
	const char *name;				 /* the constraint's */
	Oid table;			/* the table that was given the constraint */
	Bitmapset *columns; /* the leaf's columns whose values matter */
	EodWalkContext *context;
	EodVacancy last_vacancy;

	/*
	 * An audit can check the rest of a large write at once.  We next consider
	 * one when the context's "leaf_reads" reaches "next_audit".
	 */
	int64 next_audit;
	CommandId audited; /* the command in which an audit passed, if any */
} EodGuard;

/* Two rows that the constraint does not allow together. */
typedef struct EodConflict
{
	EodViolation violation;
	EodRowVersion rows[2]; /* in the constraint's order */
	Snapshot snapshot;	   /* a registered snapshot that sees both */
} EodConflict;

/*
 * Prepare to check rows of the leaf "rel" under the constraint that a trigger
 * on it defines.  Returns NULL if the trigger is not one that
 * eod_add_constraint() would make, and raises an error if the constraint cannot
 * be enforced there.  For "privileged", see eod_walk_context().
 */
extern EodGuard *eod_guard(Relation rel, const Trigger *trigger,
						   bool privileged);

/* Is the constraint known to hold on all stored rows (see validity.h)? */
extern bool eod_guard_is_valid(const EodGuard *guard);

/*
 * Does an update leave all that the constraint sees as it was?  Such an update
 * needs no check.  The new row must meet the constraint's conditions.
 */
extern bool eod_guard_unchanged(const EodGuard *guard, TupleTableSlot *old,
								TupleTableSlot *new);

/*
 * Check a row that was stored in "rel" and its indexes, and that meets the
 * constraint's conditions.  Returns true, and fills in *conflict, if there is a
 * violation.  This waits for any transaction on whose outcome that depends.
 *
 * If our transaction has deleted the row since, we check its neighbours
 * instead, and the conflict is then between other rows.
 */
extern bool eod_guard_check(EodGuard *guard, Relation rel, TupleTableSlot *row,
							EodConflict *conflict);

#endif
