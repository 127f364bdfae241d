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
	int64 total;   /* the row versions that it took */
	int64 checked; /* how many of those meet the constraint's conditions */

	/*
	 * The first two neighbours in conflict, without their values.  If there are
	 * none, these have InvalidOid as their table.
	 */
	EodRowVersion suspects[2];
} EodAudit;

/* Which rows an audit takes, and as whom the constraint's expressions run. */
typedef enum EodAuditMode
{
	EOD_AUDIT_AS_WRITER, /* all that are not dead, as the current user */
	EOD_AUDIT_AS_OWNERS, /* all that are not dead, as each leaf's owner */
	EOD_AUDIT_VISIBLE	 /* those of the active snapshot, as the owners too */
} EodAuditMode;

/*
 * Sort the rows of some leaves, and look for two that are in conflict.
 * "leaves" has an EodTriggerPlace for each, all for the same constraint, and
 * the caller has locked them.
 */
extern EodAudit eod_audit(const List *leaves, EodAuditMode mode);

/* Did the audit prove that no two rows are in conflict? */
static inline bool
eod_audit_passed(const EodAudit *audit)
{
	return !OidIsValid(audit->suspects[0].table);
}

#endif
