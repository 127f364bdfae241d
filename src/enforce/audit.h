/*
 * audit.h
 *		Check all rows of some leaves at once, by sorting them.
 */
#ifndef EOD_AUDIT_H
#define EOD_AUDIT_H

#include "enforce/walk.h"

/* What an audit found. */
typedef struct EodAudit
{
	int64 total;   /* the row versions that are not dead */
	int64 checked; /* how many of those meet the constraint's conditions */

	/*
	 * The first two neighbours in conflict, without their values.  If there are
	 * none, these have InvalidOid as their table.
	 */
	EodRowVersion suspects[2];
} EodAudit;

/*
 * Sort the rows of some leaves, and look for two that are in conflict.
 * "leaves" has an EodTriggerPlace for each, all for the same constraint, and
 * the caller has locked them.  With "as_owners", the constraint's expressions
 * run as each leaf's owner, and not as the current user.
 */
extern EodAudit eod_audit(const List *leaves, bool as_owners);

/* Did the audit prove that no two rows are in conflict? */
static inline bool
eod_audit_passed(const EodAudit *audit)
{
	return !OidIsValid(audit->suspects[0].table);
}

#endif
