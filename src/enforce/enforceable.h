/*
 * enforceable.h
 *		What keeps a constraint from being kept on a table.
 *
 * A constraint works only if its trigger sees each row that is written, and can
 * find all others by reading the table's storage.  The same tests are made when
 * one is added, whenever it checks a write, and when it is listed.
 *
 * An obstacle is a sentence for the detail of an error, or NULL for none.
 */
#ifndef EOD_ENFORCEABLE_H
#define EOD_ENFORCEABLE_H

#include "utils/rel.h"

/* For a table that is locked, and for its partitions, which this locks. */
extern const char *eod_why_not_enforceable(Relation table);

/*
 * Is "numbered" the name that another extension would give to the constraint
 * "name" on this table, if the table were one of its numbered pieces?
 */
extern bool eod_is_numbered_for(Relation piece, const char *name,
								const char *numbered);

/* Has a constraint's trigger on a table none, and is it no mere copy? */
extern bool eod_is_enforceable(Relation table, const Trigger *trigger);

/* Raise 55000 if not.  "owner" is the table that was given the constraint. */
extern void eod_require_enforceable(Relation leaf, const Trigger *trigger,
									Oid owner);

#endif
