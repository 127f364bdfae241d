/*
 * partitions.h
 *		Find and lock the partitions that can have rows of one group.
 */
#ifndef EOD_PARTITIONS_H
#define EOD_PARTITIONS_H

#include "utils/rel.h"

#include "enforce/constraint.h"

/* A table or partition, and the OID of the constraint's trigger on it. */
typedef struct EodTriggerPlace
{
	Oid table;
	Oid trigger;
} EodTriggerPlace;

/* What a constraint needs to know of the tables above one of its tables. */
typedef struct EodAncestry
{
	Oid root;		  /* the table that was given the constraint by the user */
	Oid root_trigger; /* the constraint's trigger there */

	/*
	 * The highest table above that can send rows of one group to different
	 * partitions.  If none can, it is the table whose ancestry this is.  All
	 * rows that can be in conflict with one of that table's are at or beneath
	 * "top", which is the root or a table below it.
	 */
	EodTriggerPlace top;

	/*
	 * Our transaction wrote the table's trigger, as it does when it creates or
	 * attaches a partition.  Others may not know yet that this is beneath
	 * "top".
	 */
	bool is_new;
} EodAncestry;

/*
 * Find the ancestry of the table that has this trigger.  "constraint" is the
 * one that was read from the trigger.  None of the tables above is locked.
 */
extern EodAncestry eod_ancestry(const EodConstraint *constraint,
								const Trigger *trigger);

/*
 * For a constraint on a partitioned table: can a group be spread over several
 * of its partitions, or over it and tables beside it?
 */
extern bool eod_groups_span(const EodConstraint *constraint,
							EodAncestry ancestry);

/*
 * The clone that a partition has of its parent's trigger, or InvalidOid.  There
 * is none if the partition has left the parent, or was being detached when the
 * parent got the trigger.
 */
extern Oid eod_clone_on(Oid partition, Oid parent_trigger);

/*
 * The OIDs of a table's partitions, which are not locked.  One that is being
 * detached is included, and *detaching is then set.
 */
extern List *eod_partitions_of(Oid table, bool *detaching);

/*
 * Return the partition of a table whose DETACH CONCURRENTLY has begun, or
 * InvalidOid.  This may wait for the transaction that began it.  On return, all
 * other backends have been sent word of that, and this one has read it.  So no
 * walk that begins later will read the partition.
 */
extern Oid eod_wait_for_detach(Oid table);

/*
 * Lock the leaves at or beneath "top", and return an EodTriggerPlace for each.
 * Partitions that are being detached are left out.  A mode that keeps writers
 * out is also taken on the partitioned tables, so that no leaf can be added.
 */
extern List *eod_lock_leaves(EodTriggerPlace top, LOCKMODE mode);

/*
 * Does a constraint's trigger fire for ordinary writes, on the table and on
 * each of its leaves?  This locks the leaves.
 */
extern bool eod_is_enabled(Oid table, const Trigger *trigger);

#endif
