/*
 * describe.h
 *		Rows, dependencies and violations, in the words of messages.
 */
#ifndef EOD_DESCRIBE_H
#define EOD_DESCRIBE_H

#include "access/htup.h"

#include "question/dependency.h"
#include "scan/fetch.h"
#include "series/breaks.h"

/* Return the word for one violation, like "swap". */
extern const char *eod_violation_name(EodViolation violation);

/*
 * Name a dependency by its lists, like "year, month -> total for each origin".
 */
extern char *eod_describe_lists(const char *lhs, const char *rhs,
								const char *partition_by);

/* Name a dependency by its lists, any rule, and any conditions. */
extern char *eod_describe_dependency(const EodDependency *dependency);

/* Write a value of a tuple as its type prints it, or "null". */
extern char *eod_value_text(HeapTuple tuple, TupleDesc desc, int attnum);

/*
 * Write some columns of a fetched tuple, like "(id, x)=(1, 2)".  Long values
 * are cut.
 */
extern char *eod_describe_tuple(EodFetcher *fetcher, HeapTuple tuple,
								const EodSet *columns);

/*
 * Fetch a row by its row id, and write its values for a list, like "2021, 3".
 * Long values are cut, and so is a long list.
 */
extern char *eod_describe_values(EodFetcher *fetcher, EodWord id,
								 EodTerms terms);

/* Return the op or the rule, as it was given. */
extern const char *eod_op_text(const EodDependency *dependency);

/*
 * Write a step between two values of a type, like "-3 days".  A long time is
 * rounded.
 */
extern char *eod_describe_step(EodNumber step, const EodStepType *type);

/*
 * Write a sentence on how large a step or a gap is, and how large the rule lets
 * it be.  The measurement must break the bounds.
 */
extern char *eod_describe_excess(const EodStepBounds *bounds,
								 EodMeasurement measured);

/*
 * Write a sentence that says why two rows are a swap, a split or a merge.  The
 * lists and the rows are given as text.
 */
extern char *eod_describe_violation(EodViolation violation, const char *lhs,
									const char *rhs, const char *first,
									const char *second);

/*
 * Set the schema, table and constraint fields of an error, within ereport().
 * "constraint" may be NULL.
 */
extern int eod_errtable(Oid relation, const char *constraint);

#endif
