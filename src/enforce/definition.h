/*
 * definition.h
 *		How a constraint is stored: wholly in the definition of its trigger.
 *
 *		CREATE CONSTRAINT TRIGGER name AFTER INSERT OR UPDATE ON t FOR EACH ROW
 *		WHEN (NEW.posted IS TRUE AND
 *			  EXTRACT(year FROM NEW.y) IS NOT NULL AND
 *			  NEW.x COLLATE "C" IS NOT NULL AND
 *			  NEW.y IS NOT NULL AND NEW.e IS NOT NULL)
 *		EXECUTE FUNCTION eod_enforce('2', '3 DESC', '1', '<=')
 *
 * The WHEN clause has the filter, if there is one, and then the embedding.  The
 * arguments are lhs, rhs, partition_by and op, with places in the embedding for
 * names.  PostgreSQL keeps the clause right through renames, dumps and
 * partitions, and knows that the trigger depends on what the clause uses.
 *
 * A term whose NULLs have a place, as in '3 NULLS LAST', must not keep the
 * trigger from firing.  So the clause has "(NEW.y IS NOT NULL) IS NOT NULL" for
 * it.  The op may be a rate, as it was written.  Libraries before 1.2 can read
 * neither, and refuse the writes that fire such a trigger.
 *
 * Users' dumps contain this form, so every later version must read it.  That of
 * 1.0 is the case with no filter and no expressions.
 */
#ifndef EOD_DEFINITION_H
#define EOD_DEFINITION_H

#include "utils/rel.h"

#include "enforce/constraint.h"

/* "schema" is the extension's. */
extern char *eod_trigger_sql(const EodConstraint *constraint, const char *name,
							 bool deferred, Oid schema);

/* NULL if the trigger was not defined that way. */
extern EodConstraint *eod_trigger_constraint(Relation rel,
											 const Trigger *trigger);

/* The table's trigger with this OID, which is known to be a constraint's. */
extern const Trigger *eod_trigger_at(Relation rel, Oid trigger);
extern EodConstraint *eod_constraint_at(Relation rel, Oid trigger);

/* Copies of the table's triggers that call the eod_enforce() in that schema. */
extern List *eod_triggers_of(Relation rel, Oid schema);

/* The one of those with this name, or else whose constraint has it; or NULL. */
extern const Trigger *eod_find_trigger(Relation rel, Oid schema,
									   const char *name);

#endif
