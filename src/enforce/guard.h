/*
 * guard.h
 *		Check one written row against the rest of its table.
 */
#ifndef EOD_GUARD_H
#define EOD_GUARD_H

#include "enforce/walk.h"

/* The place of a row that is gone, between the settled rows around it. */
typedef struct EodVacancy
{
	MemoryContext memory; /* NULL until there has been one */
	CommandId command;	  /* when it was checked */
	EodTermValues *values;
	EodTermValues *ends[2]; /* for each side; NULL if the group ends there */
} EodVacancy;

typedef struct EodGuard
{
	const EodConstraint *constraint; /* on the leaf that is written */
	const char *name;
	Oid table;			/* that was given the constraint */
	Bitmapset *columns; /* those whose values matter */
	EodWalkContext *context;
	EodVacancy last_vacancy;

	/* For checking the rest of a large write at once. */
	int64 next_audit;  /* in the walker's probes */
	CommandId audited; /* when an audit passed */
} EodGuard;

typedef struct EodConflict
{
	EodViolation violation;
	EodRowVersion rows[2];
	Snapshot snapshot; /* which sees both; it is registered */
} EodConflict;

/*
 * NULL if the trigger is not one that eod_add_constraint() would make.  For
 * "privileged", see eod_walk_context().
 */
extern EodGuard *eod_guard(Relation rel, const Trigger *trigger,
						   bool privileged);

/* Does an update leave all that the constraint sees as it was? */
extern bool eod_guard_unchanged(const EodGuard *guard, TupleTableSlot *old,
								TupleTableSlot *new);

/*
 * Look for a conflict, waiting for those whose rows may turn out to be one.
 * The row was stored in "rel" and its indexes, and met the conditions.
 */
extern bool eod_guard_check(EodGuard *guard, Relation rel, TupleTableSlot *row,
							EodConflict *conflict);

#endif
