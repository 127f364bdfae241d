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

/* One item of partition_by, lhs or rhs: a value, and how it is compared. */
typedef struct EodSortTerm
{
	Expr *value;
	Oid collation;
	bool descending;
	EodNulls nulls;
} EodSortTerm;

typedef struct EodConstraint
{
	Oid table;			 /* the table or partition whose columns the Vars are */
	Expr *filter;		 /* NULL if all rows count */
	List *embedding;	 /* the values that must not be NULL, each once */
	const EodRule *rule; /* an op or a rate */
	bool added_not_valid; /* it may be valid by now; see validity.h */

	/*
	 * The terms of partition_by, lhs and rhs, in that order and in one array.
	 */
	EodSortTerm *terms;
	int lhs; /* the index of the first term of lhs */
	int rhs; /* the index of the first term of rhs */
	int nterms;
} EodConstraint;

/*
 * Restate a dependency as a constraint.  Its relation must be a table or a
 * simple view, in which case the constraint is on the table beneath.
 */
extern EodConstraint *eod_constraint_from(const EodDependency *dependency);

/* Has a constraint no filter, and only columns for its values? */
extern bool eod_is_plain(const EodConstraint *constraint);

/* Restate a plain constraint as a dependency on "relation", its own table. */
extern EodDependency *eod_dependency_of(const EodConstraint *constraint,
										EodRelation *relation);

/*
 * The number of leading terms on which two rows must be equal to be in
 * conflict.  Under the op "=" that includes X, and a walk treats each value of
 * X as a group.
 */
static inline int
eod_group_terms(const EodConstraint *constraint)
{
	return constraint->rule->op == EOD_OP_FUNCTIONAL ? constraint->rhs
													 : constraint->lhs;
}

/* The text of the op or the rate, as it was given. */
extern const char *eod_constraint_op(const EodConstraint *constraint);

/*
 * Is this the value of a term that gives NULLs no place?  Such a term puts its
 * value in the embedding by itself.
 */
extern bool eod_constraint_compares(const EodConstraint *constraint,
									const Expr *value);

/*
 * The conditions that a row must meet to be compared: the filter, and IS NOT
 * NULL for each value of the embedding.
 */
extern List *eod_constraint_conditions(const EodConstraint *constraint);

/* Build "value IS NOT NULL", which takes a composite value as a whole. */
extern Expr *eod_not_null_test(Expr *value);

/*
 * The attribute numbers of the columns that a constraint uses.  With
 * "values_matter", a column is left out if all that matters is whether it is
 * NULL.
 */
extern Bitmapset *eod_constraint_columns(const EodConstraint *constraint,
										 bool values_matter);

/* The value without any COLLATE around it. */
extern Expr *eod_bare_value(Expr *value);

/*
 * Write an expression of the constraint as SQL.  Its columns are qualified by
 * "prefix", unless that is NULL.
 */
extern char *eod_value_sql(const EodConstraint *constraint, const Expr *value,
						   const char *prefix);

/*
 * Append a term's value as a statement needs it: in parentheses unless it is a
 * column, and with any COLLATE.  "prefix" is as for eod_value_sql().
 */
extern void eod_append_term(StringInfo sql, const EodConstraint *constraint,
							EodSortTerm term, const char *prefix);

/*
 * The SQL for eod_not_null_test().  IS NOT NULL would also be false for a
 * composite value with a NULL field.
 */
#define EOD_NOT_NULL_SQL " IS DISTINCT FROM NULL"

/* Write the terms from "from" to before "to" as a list, for people. */
extern char *eod_format_sort_terms(const EodConstraint *constraint, int from,
								   int to);

/* Write a constraint's whole definition on one line, for people. */
extern char *eod_describe_constraint(const EodConstraint *constraint,
									 bool deferred);

/* An ascending term for a value, in the value's own collation. */
static inline EodSortTerm
eod_term_of_value(Expr *value)
{
	return (EodSortTerm){.value = value,
						 .collation = exprCollation((Node *) value)};
}

#endif
