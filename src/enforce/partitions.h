/*
 * partitions.h
 *		The partitions that can have rows of a written row's group.
 */
#ifndef EOD_PARTITIONS_H
#define EOD_PARTITIONS_H

#include "utils/rel.h"

#include "enforce/constraint.h"

/* A table or partition, and the constraint's trigger on it. */
typedef struct EodTriggerPlace
{
	Oid table;
	Oid trigger;
} EodTriggerPlace;

typedef struct EodAncestry
{
	Oid table;			 /* that was given the constraint */
	EodTriggerPlace top; /* the least partition that has whole groups */

	/* Others may not know yet that the written leaf is beneath the top. */
	bool is_new;
} EodAncestry;

/* For a trigger, and the constraint that was read from it. */
extern EodAncestry eod_ancestry(const EodConstraint *constraint,
								const Trigger *trigger);

/* For a constraint on a partitioned table: can a group be in several leaves? */
extern bool eod_groups_span(const EodConstraint *constraint,
							EodAncestry ancestry);

/* The clone of a trigger on a partition of its table, or InvalidOid. */
extern Oid eod_clone_on(Oid partition, Oid original);

/* All partitions of a table, unlocked.  *detaching is set if one is leaving. */
extern List *eod_partitions_of(Oid table, bool *detaching);

/*
 * The partition whose DETACH CONCURRENTLY has begun, if any.  On return, all
 * other backends have been told of that, and so has this one.
 */
extern Oid eod_leaving_partition(Oid table);

/*
 * The places of the leaves at or beneath one, which are locked on return.
 * Those that are being detached are left out.  A mode that keeps writers out
 * is also taken on the partitioned tables, so that no leaf can be added.
 */
extern List *eod_lock_leaves(EodTriggerPlace top, LOCKMODE mode);

/* Does a constraint's trigger fire for ordinary writes, on each leaf? */
extern bool eod_is_enabled(Oid table, const Trigger *trigger);

#endif
