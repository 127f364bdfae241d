/*
 * constraint.h
 *		A dependency as a constraint sees it: in terms of one table's columns.
 *
 * Where a dependency has a column of a relation, a constraint has a value: a
 * column of its table, or an expression that a view computed from them.  All
 * Vars have varno 1.  Expressions are as the parser left them, since to
 * simplify one is to run its functions.
 */
#ifndef EOD_CONSTRAINT_H
#define EOD_CONSTRAINT_H

#include "lib/stringinfo.h"
#include "nodes/bitmapset.h"
#include "nodes/nodeFuncs.h"

#include "question/dependency.h"
#include "series/rule.h"

typedef struct EodSortTerm
{
	Expr *value;
	Oid collation;
	bool descending;
	EodNulls nulls;
} EodSortTerm;

typedef struct EodConstraint
{
	Oid table;
	Expr *filter;		 /* NULL if all rows count */
	List *embedding;	 /* the values that must not be NULL, each once */
	const EodRule *rule; /* an op or a rate */

	/* The terms of partition_by, then from "lhs" and "rhs" on those lists'. */
	EodSortTerm *terms;
	int lhs;
	int rhs;
	int nterms;
} EodConstraint;

/* The dependency is on a table, or on a simple view without a flaw. */
extern EodConstraint *eod_constraint_from(const EodDependency *dependency);

/* Rows can conflict only if they are equal on so many terms. */
static inline int
eod_group_terms(const EodConstraint *constraint)
{
	return constraint->rule->op == EOD_OP_FUNCTIONAL ? constraint->rhs
													 : constraint->lhs;
}

/* The op or the rate, as it was given. */
extern const char *eod_constraint_op(const EodConstraint *constraint);

/* Is the value that of some term that gives NULL no place? */
extern bool eod_constraint_compares(const EodConstraint *constraint,
									const Expr *value);

/* What a row must meet to count: the filter, and a test for each value. */
extern List *eod_constraint_conditions(const EodConstraint *constraint);
extern Expr *eod_not_null_test(Expr *value);

/*
 * The numbers of the columns that it uses.  With "values_matter", those are
 * left out that only must not be NULL.
 */
extern Bitmapset *eod_constraint_columns(const EodConstraint *constraint,
										 bool values_matter);

/* The value without any COLLATE around it. */
extern Expr *eod_bare_value(Expr *value);

/* An expression as SQL.  Columns get the prefix, unless that is NULL. */
extern char *eod_value_sql(const EodConstraint *constraint, const Expr *value,
						   const char *prefix);

/* The same for a place in a statement: in parentheses, with any COLLATE. */
extern void eod_append_term(StringInfo sql, const EodConstraint *constraint,
							EodSortTerm term, const char *prefix);

/* Written so that a composite with NULL fields counts as a value. */
#define EOD_NOT_NULL_SQL " IS DISTINCT FROM NULL"

/* The terms from "from" up to but not including "to", for people. */
extern char *eod_format_sort_terms(const EodConstraint *constraint, int from,
								   int to);

/* All of its definition on one line, for people. */
extern char *eod_describe_constraint(const EodConstraint *constraint,
									 bool deferred);

static inline EodSortTerm
eod_term_of_value(Expr *value)
{
	return (EodSortTerm){.value = value,
						 .collation = exprCollation((Node *) value)};
}

#endif
