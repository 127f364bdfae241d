/*
 * constraint_arguments.h
 *		The arguments that the functions for constraints have in common.
 */
#ifndef EOD_CONSTRAINT_ARGUMENTS_H
#define EOD_CONSTRAINT_ARGUMENTS_H

#include "fmgr.h"
#include "utils/rel.h"

#include "enforce/constraint.h"

/*
 * Open and lock the table that the first argument is, or is a view of.  The
 * caller must own it, and the transaction must not be read-only.
 */
extern Relation eod_open_own_table(FunctionCallInfo fcinfo, LOCKMODE mode);

/*
 * Lock a table and its partitions, and raise an error unless a constraint can
 * be enforced on all of them.
 */
extern void eod_lock_for_constraint(Relation root, LOCKMODE mode);

/*
 * Restate a dependency as a constraint on the table "rel", or raise an error
 * that says why it cannot be one.
 */
extern const EodConstraint *
eod_enforceable_constraint(Relation rel, const EodDependency *dependency);

/* Raise the error for a dependency that cannot be made a constraint. */
extern void eod_refuse_constraint(Relation rel, int sqlstate,
								  const char *reason);

/* Say that a table has no such constraint, or that its trigger is disabled. */
extern void eod_report_missing_constraint(int level, Oid table,
										  const char *name);
extern void eod_report_disabled_constraint(int level, Oid table,
										   const Trigger *trigger);

#endif
