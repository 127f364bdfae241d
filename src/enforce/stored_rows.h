/*
 * stored_rows.h
 *		Check rows that came under a constraint without firing its trigger.
 */
#ifndef EOD_STORED_ROWS_H
#define EOD_STORED_ROWS_H

#include "enforce/guard.h"

typedef struct EodStoredRows
{
	int64 total;
	int64 checked; /* those that meet the constraint's conditions */
} EodStoredRows;

/*
 * Check each row of a leaf as if it had just been written, and add to the
 * counts; the leaf's writers must be locked out.  Returns NULL if all pass, or
 * if the trigger is not a constraint, and otherwise the guard that found the
 * conflict.
 */
extern EodGuard *eod_check_stored_rows(Relation leaf, const Trigger *trigger,
									   EodStoredRows *counts,
									   EodConflict *conflict);

#endif
