/*
 * definition.h
 *		How a constraint is stored: wholly in the definition of its trigger.
 *
 *		CREATE CONSTRAINT TRIGGER name AFTER INSERT OR UPDATE ON t FOR EACH ROW
 *		WHEN (NEW.p IS NOT NULL AND NEW.x COLLATE "C" IS NOT NULL AND
 *			  NEW.y IS NOT NULL AND NEW.e IS NOT NULL)
 *		EXECUTE FUNCTION eod_enforce('2', '3 DESC', '1', '<=')
 *
 * The WHEN clause states the embedding.  The arguments are lhs, rhs,
 * partition_by and op, with places in that clause for names.  PostgreSQL keeps
 * the clause right through renames, dumps and partitions, and knows that the
 * trigger depends on its columns and collations.
 *
 * Users' dumps contain this form, so every later version must read it.
 */
#ifndef EOD_DEFINITION_H
#define EOD_DEFINITION_H

#include "lib/stringinfo.h"
#include "utils/rel.h"

#include "question/dependency.h"

/* "schema" is the extension's. */
extern char *eod_trigger_sql(const EodDependency *dependency, const char *name,
							 bool deferred, Oid schema);

/* NULL if the trigger was not defined that way. */
extern EodDependency *eod_trigger_dependency(Relation rel,
											 const Trigger *trigger);

/* A column's name and any COLLATE, for a statement. */
extern void eod_append_term(StringInfo sql, const EodRelation *relation,
							EodTerm term);

/* Written so that a composite with NULL fields counts as a value. */
#define EOD_NOT_NULL_SQL " IS DISTINCT FROM NULL"

/* What such a condition tests, or NULL if it is something else. */
extern Expr *eod_tested_for_null(Node *condition);

/* The terms of partition_by, lhs and rhs, in that order. */
extern EodTerms eod_sort_terms(const EodDependency *dependency);

#endif
