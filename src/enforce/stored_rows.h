/*
 * stored_rows.h
 *		Check rows that came under a constraint without firing its trigger.
 */
#ifndef EOD_STORED_ROWS_H
#define EOD_STORED_ROWS_H

#include "enforce/guard.h"

/* Should this leaf's rows be checked under this trigger's constraint? */
typedef bool (*EodTriggerTest)(Relation leaf, const Trigger *trigger,
							   const void *argument);

/*
 * The result of a check.  The counts only tell whether there were any rows:
 * they may include other leaves' rows, and a row more than once.
 */
typedef struct EodStoredRows
{
	int64 total;   /* the rows that were read */
	int64 checked; /* how many of those met the constraint's conditions */
	const EodGuard *guard; /* the one that found "conflict"; NULL if none */
	EodConflict conflict;
} EodStoredRows;

/*
 * Check the rows of a table and of all beneath it as if they had just been
 * written, and stop at the first conflict.  "wanted" is called with "argument"
 * to choose among the constraints.  The caller must have locked out the writers
 * of those rows.  "schema" is the extension's.
 */
extern EodStoredRows eod_check_stored_rows(Oid table, Oid schema,
										   EodTriggerTest wanted,
										   const void *argument);

/*
 * Check the rows that the active snapshot sees in some locked leaves, given by
 * their EodTriggerPlaces.
 */
extern EodStoredRows eod_check_visible_rows(const List *leaves);

#endif
