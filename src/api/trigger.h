/*
 * trigger.h
 *		Raise check_violation unless stored rows meet a constraint.
 */
#ifndef EOD_TRIGGER_H
#define EOD_TRIGGER_H

#include "enforce/stored_rows.h"

typedef bool (*EodTriggerTest)(Relation leaf, const Trigger *trigger,
							   const void *argument);

/*
 * Check the rows of a table and of all beneath it, under those constraints that
 * are wanted and not disabled.  Writers must be locked out.  "schema" is the
 * extension's.
 */
extern EodStoredRows eod_require_of_stored_rows(Oid table, Oid schema,
												EodTriggerTest wanted,
												const void *argument);

#endif
