/*
 * scope.h
 *		The partitions that can have rows of a written row's group.
 */
#ifndef EOD_SCOPE_H
#define EOD_SCOPE_H

#include "utils/rel.h"

#include "enforce/constraint.h"

/* A table or partition, and the constraint's trigger on it. */
typedef struct EodTriggerPlace
{
	Oid table;
	Oid trigger;
} EodTriggerPlace;

typedef struct EodScope
{
	Oid table;			 /* that was given the constraint */
	EodTriggerPlace top; /* the least partition that has whole groups */

	/* Others may not know yet that the written leaf is beneath the top. */
	bool unannounced;
} EodScope;

/* For a trigger, and the constraint that was read from it. */
extern EodScope eod_scope(const EodConstraint *constraint,
						  const Trigger *trigger);

/* For a constraint on a partitioned table: can a group be in several leaves? */
extern bool eod_groups_span(const EodConstraint *constraint, EodScope scope);

/*
 * The places of the leaves at or beneath one, which are locked on return.
 * Those that are being detached are among them.  A mode that keeps writers out
 * is also taken on the partitioned tables, so that no leaf can be added.
 */
extern List *eod_lock_leaves(EodTriggerPlace top, LOCKMODE mode);

#endif
