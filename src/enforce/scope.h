/*
 * scope.h
 *		The partitions that can have rows of a written row's group.
 */
#ifndef EOD_SCOPE_H
#define EOD_SCOPE_H

#include "utils/rel.h"

#include "enforce/constraint.h"

typedef struct EodScope
{
	Oid table; /* that was given the constraint */
	Oid top;   /* the least partition, or table, that has whole groups */

	/* Others may not know yet that the written leaf is beneath the top. */
	bool unannounced;
} EodScope;

/* For the trigger of a leaf, and the constraint that was read from it. */
extern EodScope eod_scope(const EodConstraint *constraint,
						  const Trigger *trigger);

/*
 * The leaves of a table, which are locked on return.  Those that are being
 * detached are among them.  A mode that keeps writers out is also taken on the
 * partitioned tables, so that no leaf can be added.
 */
extern List *eod_lock_leaves(Oid top, LOCKMODE mode);

#endif
