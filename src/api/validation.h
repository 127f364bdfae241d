/*
 * validation.h
 *		Check all rows of a constraint's table, while writers go on.
 */
#ifndef EOD_VALIDATION_H
#define EOD_VALIDATION_H

#include "enforce/stored_rows.h"

/*
 * Raise 23514 unless all rows meet the constraint of a trigger, and mark the
 * constraint valid if it is enabled.  The caller must hold
 * ShareUpdateExclusiveLock on the table and its partitions.  "question" is
 * NULL, or a dependency on that table which means the same as the constraint.
 */
extern void eod_validate_trigger(Relation rel, const Trigger *trigger,
								 const EodDependency *question);

/*
 * Raise 23514 if a check of stored rows has found a conflict, and warn if it
 * compared none of the rows that the table has.  "name" is what the user called
 * the relation.
 */
extern void eod_require_stored_rows(const EodStoredRows *rows, const char *name,
									Oid table);

#endif
