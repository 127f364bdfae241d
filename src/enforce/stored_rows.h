/*
 * stored_rows.h
 *		Check rows that came under a constraint without firing its trigger.
 */
#ifndef EOD_STORED_ROWS_H
#define EOD_STORED_ROWS_H

#include "enforce/guard.h"

typedef bool (*EodTriggerTest)(Relation leaf, const Trigger *trigger,
							   const void *argument);

typedef struct EodStoredRows
{
	int64 total;
	int64 checked;		   /* those that meet the constraint's conditions */
	const EodGuard *guard; /* that found the conflict; NULL if all rows pass */
	EodConflict conflict;
} EodStoredRows;

/*
 * Check the rows of a table and of all beneath it as if they had just been
 * written, under the constraints that are wanted.  Their writers must be locked
 * out.  "schema" is the extension's.
 */
extern EodStoredRows eod_check_stored_rows(Oid table, Oid schema,
										   EodTriggerTest wanted,
										   const void *argument);

#endif
