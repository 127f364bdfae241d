/*
 * dependency.h
 *		A question, with its column lists resolved against the relation.
 */
#ifndef EOD_DEPENDENCY_H
#define EOD_DEPENDENCY_H

#include "order/row.h"
#include "question/list_syntax.h"
#include "question/relation.h"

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

static inline EodTerm
eod_plain_term(const EodRelation *relation, int column)
{
	return (EodTerm){.column = column,
					 .collation = relation->columns[column]->attcollation};
}

typedef struct EodTerms
{
	int count;
	EodTerm *terms;
} EodTerms;

typedef struct EodDependency
{
	EodRelation *relation;
	EodTerms partition;
	EodTerms lhs;
	EodTerms rhs;
	EodSet named;	  /* the columns of the argument "embedding" */
	EodSet embedding; /* E, which has the strict columns of all three lists */
	EodSet required;  /* E without the columns that only partition_by names */
	EodOp op;		  /* 0 if it only lists the columns for discovery to read */
	const struct EodRule *rule; /* the op again, with any bounds */
} EodDependency;

/* The first column of Y. */
static inline Form_pg_attribute
eod_y_column(const EodDependency *dependency)
{
	return dependency->relation->columns[dependency->rhs.terms[0].column];
}

extern bool eod_column_has_ordering(const EodRelation *relation, int column);

extern EodTerms eod_copy_terms(EodTerms terms);

extern void eod_add_terms(EodSet *set, EodTerms terms);

/* The same for those that are strict: that give NULL no place. */
extern void eod_add_strict_terms(EodSet *set, EodTerms terms);

/* Set "embedding" and "required", after a change to a list or to "named". */
extern void eod_derive_embedding(EodDependency *dependency);

/* The named columns that are not in the embedding for being in lhs or rhs. */
extern EodSet eod_further_columns(const EodDependency *dependency);

/* The columns of partition_by, lhs and rhs. */
extern EodSet eod_compared_columns(const EodDependency *dependency);

/* What identifies a row: the primary key if readable, and what is compared. */
extern EodSet eod_witness_columns(const EodDependency *dependency);

/* Lists as SQL would write them, ready to be resolved again. */
extern char *eod_format_terms(const EodRelation *relation, EodTerms terms);
extern char *eod_format_set(const EodRelation *relation, const EodWord *set);

/* An op from its name, or 0, and back. */
extern EodOp eod_op_from_name(const char *name);
extern const char *eod_op_name(EodOp op);

#endif
