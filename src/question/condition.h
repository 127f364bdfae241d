/*
 * condition.h
 *		A condition on one column, resolved against a relation.
 *
 * A "filter" is a list of expressions that a row must all meet, as a simple
 * view has one.  In the filter that is made of conditions, a Var has varno 1,
 * and as its varattno the number of the relation's column, counted from 1.
 */
#ifndef EOD_CONDITION_H
#define EOD_CONDITION_H

#include "question/condition_syntax.h"
#include "question/relation.h"

typedef struct EodCondition
{
	int column;
	char *text; /* as a user could write it, alone or in a list */
	char *sql;	/* as a WHERE clause would have it */

	/*
	 * True for the rows that are kept.  Its literals have become constants, so
	 * 'now' is one moment for as long as the condition lasts.
	 */
	Expr *test;
	bool reads_clock; /* it has a time like 'now' or 'today' */
} EodCondition;

/*
 * Resolve a parsed condition on a column, which the caller must be allowed to
 * read.  Raises PostgreSQL's own error if the column's type has no such
 * operator, or cannot take a literal.
 */
extern EodCondition *eod_make_condition(const EodRelation *relation, int column,
										EodEntry entry);

/* Append a condition to a list of them, unless one with its text is there. */
extern List *eod_add_condition(List *conditions, EodCondition *condition);

/* The filter that a list of conditions amounts to; NIL if it is empty. */
extern List *eod_filter_of(const List *conditions);

/* Copy a filter, with each column replaced by its entry in "values". */
extern List *eod_filter_over(const List *filter, Expr *const *values);

/* May a parallel worker test rows by this filter? */
extern bool eod_filter_is_parallel_safe(List *filter);

/*
 * Have values printed as pg_dump has them, so that none changes when another
 * session reads it.  Returns the level for AtEOXact_GUC(), which ends that.  No
 * code of a user's may run meanwhile, but for the output functions of types,
 * which are written in C.
 */
extern int eod_use_portable_styles(void);

#endif
