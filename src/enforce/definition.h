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
 * arguments are lhs, rhs, partition_by and op.  In place of a column's name, a
 * list has the number of a NULL test in the clause, counted from 1.  PostgreSQL
 * keeps the clause right through renames, dumps and partitions, and knows that
 * the trigger depends on what the clause uses.
 *
 * A term whose NULLs have a place, as in '3 NULLS LAST', must not keep the
 * trigger from firing.  So the clause has "(NEW.y IS NOT NULL) IS NOT NULL" for
 * it.  The op may be a rate, as it was written.  Libraries before 1.2 can read
 * neither, and refuse the writes that fire such a trigger.
 *
 * A constraint that was added NOT VALID has a qualifier on the first item of
 * its lhs, as in 'not_valid.2'.  The libraries of 1.1 and 1.2 ignore
 * qualifiers, and so check its writes like any other's.  That of 1.0 refuses
 * them.
 *
 * Users' dumps contain this form, so every later version must read it.  That of
 * 1.0 is the case with no filter and no expressions.
 */
#ifndef EOD_DEFINITION_H
#define EOD_DEFINITION_H

#include "utils/rel.h"

#include "enforce/constraint.h"

/*
 * The CREATE statement for a constraint's trigger.  "schema" is the
 * extension's.
 */
extern char *eod_trigger_sql(const EodConstraint *constraint, const char *name,
							 bool deferred, Oid schema);

/*
 * Read a constraint from a trigger of "rel", in terms of that table's columns.
 * Returns NULL if the trigger does not have the form above.
 */
extern EodConstraint *eod_trigger_constraint(Relation rel,
											 const Trigger *trigger);

/*
 * A copy of the table's trigger with this OID, which must exist.  Unlike the
 * relcache's own, a copy outlasts the invalidations that reading the catalog
 * can bring.
 */
extern const Trigger *eod_trigger_at(Relation rel, Oid trigger);

/* The constraint of the table's trigger with this OID, which must have one. */
extern EodConstraint *eod_constraint_at(Relation rel, Oid trigger);

/* Copies of the table's triggers that call the eod_enforce() in that schema. */
extern List *eod_triggers_of(Relation rel, Oid schema);

/*
 * Among the triggers of eod_triggers_of(), find the one with this name, or else
 * the one whose row in pg_constraint has it.  Returns NULL if there is neither.
 */
extern const Trigger *eod_find_trigger(Relation rel, Oid schema,
									   const char *name);

#endif
