/*
 * dependency.h
 *		A question, with its column lists resolved against the relation.
 *
 * A dependency says that, within each group of rows with equal partition_by,
 * the list rhs (Y) follows the list lhs (X) as the op or rule demands.  It
 * speaks only of the rows that have no NULL in the columns of its embedding
 * (E), and that meet the embedding's conditions.
 *
 * A term is "strict" if it gives NULLs no place, as NULLS LAST would.  The
 * column of a strict term is always in the embedding.
 */
#ifndef EOD_DEPENDENCY_H
#define EOD_DEPENDENCY_H

#include "order/row.h"
#include "question/condition.h"

/* A list may name each column of the widest table once. */
#define EOD_MAX_LIST_LENGTH MaxHeapAttributeNumber

/* One item of a list: a column, and how its values compare. */
typedef struct EodTerm
{
	int column;
	Oid collation;
	bool descending;
	EodNulls nulls;
} EodTerm;

/* An ascending, strict term for a column, in the column's own collation. */
static inline EodTerm
eod_plain_term(const EodRelation *relation, int column)
{
	return (EodTerm){.column = column,
					 .collation = relation->columns[column]->attcollation};
}

/* A resolved column list. */
typedef struct EodTerms
{
	int count;
	EodTerm *terms;
} EodTerms;

/* A question.  The head of this file explains its parts. */
typedef struct EodDependency
{
	EodRelation *relation;
	EodTerms partition;
	EodTerms lhs;
	EodTerms rhs;
	EodSet named;	  /* the columns of the argument "embedding" */
	List *conditions; /* the EodConditions of that argument, or NIL */
	EodSet embedding; /* E, which has the strict columns of all three lists */
	EodSet required;  /* E without the columns that only partition_by names */
	EodOp op;		  /* 0 if it only lists the columns for discovery to read */
	const struct EodRule *rule; /* the op again, with any bounds */

	/*
	 * The EodConditions that make a row new, if the question is only about the
	 * breaks that new rows have brought; otherwise NIL.
	 */
	List *new_rows;
} EodDependency;

/* The first column of Y. */
static inline Form_pg_attribute
eod_y_column(const EodDependency *dependency)
{
	return dependency->relation->columns[dependency->rhs.terms[0].column];
}

/* Has the column's type a default ordering, as ORDER BY needs? */
extern bool eod_column_has_ordering(const EodRelation *relation, int column);

/* Copy a list, so that its terms can be changed. */
extern EodTerms eod_copy_terms(EodTerms terms);

/* Return a copy of a list with one more item at its end. */
extern EodTerms eod_terms_with(EodTerms terms, EodTerm term);

/* Add the columns of a list to a set. */
extern void eod_add_terms(EodSet *set, EodTerms terms);

/* Add the columns of a list's strict terms to a set. */
extern void eod_add_strict_terms(EodSet *set, EodTerms terms);

/* Set "embedding" and "required", after a change to a list or to "named". */
extern void eod_derive_embedding(EodDependency *dependency);

/*
 * The columns that the argument "embedding" adds to those which lhs and rhs put
 * in the embedding anyway.
 */
extern EodSet eod_further_columns(const EodDependency *dependency);

/* The columns of partition_by, lhs and rhs. */
extern EodSet eod_compared_columns(const EodDependency *dependency);

/*
 * The columns by which we show a row to the user: the primary key if it is
 * readable, and the compared columns.
 */
extern EodSet eod_witness_columns(const EodDependency *dependency);

/* Write a list as SQL would, so that it can be resolved again. */
extern char *eod_format_terms(const EodRelation *relation, EodTerms terms);

/* Write a set of columns as such a list, in table order. */
extern char *eod_format_set(const EodRelation *relation, const EodWord *set);

/* Write the conditions as a list; "" if there are none. */
extern char *eod_format_conditions(const EodDependency *dependency);

/*
 * Write the argument "embedding" so that it can be resolved again: the columns
 * that it names, and then its conditions.  The result is "" if it has neither.
 */
extern char *eod_format_embedding(const EodDependency *dependency);

/* The plain op with a name like "<=", or 0 if there is none. */
extern EodOp eod_op_from_name(const char *name);

/* The name of one of the four plain ops.  A rule has its own text instead. */
extern const char *eod_op_name(EodOp op);

#endif
