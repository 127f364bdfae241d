/*
 * audit.h
 *		Check all rows of some leaves at once, by sorting them.
 */
#ifndef EOD_AUDIT_H
#define EOD_AUDIT_H

#include "enforce/walk.h"

typedef struct EodAudit
{
	int64 total;   /* rows that are not dead */
	int64 checked; /* those that meet the constraint's conditions */

	/*
	 * Neighbours in conflict, without their values; no tables if there are
	 * none.
	 */
	EodRowVersion suspects[2];
} EodAudit;

/*
 * "leaves" has the EodTriggerPlace of each, and they are locked.  With
 * "as_owners", expressions run as each leaf's owner.
 */
extern EodAudit eod_audit(const List *leaves, bool as_owners);

static inline bool
eod_audit_passed(const EodAudit *audit)
{
	return !OidIsValid(audit->suspects[0].table);
}

#endif
