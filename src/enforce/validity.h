/*
 * validity.h
 *		Is a constraint known to hold on all stored rows?
 */
#ifndef EOD_VALIDITY_H
#define EOD_VALIDITY_H

#include "enforce/partitions.h"

/*
 * Was the constraint added with a check of all rows, or validated since?  It
 * may have been read from any of its triggers, whose ancestry is given.
 */
extern bool eod_is_valid(const EodConstraint *constraint, EodAncestry ancestry);

/*
 * Record that a constraint has been validated, unless it is valid already.  The
 * caller holds ShareUpdateExclusiveLock on its root.
 */
extern void eod_mark_valid(const EodConstraint *constraint,
						   EodAncestry ancestry);

#endif
