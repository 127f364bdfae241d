/*
 * enforceable.h
 *		Can a constraint be enforced on this table?
 *
 * A constraint works only if its trigger sees each row that is written, and can
 * find all others by reading the table's storage.  The same tests are made when
 * one is added, whenever it checks a write, and when it is listed.
 */
#ifndef EOD_ENFORCEABLE_H
#define EOD_ENFORCEABLE_H

#include "utils/rel.h"

/*
 * Why no constraint can be enforced on a table, as a sentence for the detail of
 * an error, or NULL if one can.  The caller has locked the table.  Its
 * partitions are tested too, and locked for that.
 */
extern const char *eod_why_not_enforceable(Relation table);

/*
 * Is "numbered" the name that another extension would give to the constraint
 * "name" on this table, if the table were one of its numbered pieces?
 */
extern bool eod_is_numbered_for(Relation piece, const char *name,
								const char *numbered);

/*
 * Can the constraint of this trigger be enforced?  The table must allow it, and
 * the trigger must not be a copy that another extension has made.
 */
extern bool eod_is_enforceable(Relation table, const Trigger *trigger);

/*
 * Raise error 55000 unless the constraint of a leaf's trigger can be enforced.
 * "owner" is the table that was given the constraint.
 */
extern void eod_require_enforceable(Relation leaf, const Trigger *trigger,
									Oid owner);

#endif
