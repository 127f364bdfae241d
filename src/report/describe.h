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

extern const char *eod_violation_name(EodViolation violation);

/* Like "year, month -> total for each origin". */
extern char *eod_describe_lists(const char *lhs, const char *rhs,
								const char *partition_by);

/* A value as its type prints it, or "null". */
extern char *eod_value_text(HeapTuple tuple, TupleDesc desc, int attnum);

/*
 * Some columns of a fetched tuple, like "(id, x)=(1, 2)", with long values cut.
 */
extern char *eod_describe_tuple(EodFetcher *fetcher, HeapTuple tuple,
								const EodSet *columns);

/* The values that a row has for a list, like "2021, 3". */
extern char *eod_describe_values(EodFetcher *fetcher, EodWord id,
								 EodTerms terms);

/* The op or the rule, as it was given. */
extern const char *eod_op_text(const EodDependency *dependency);

/* A difference of a type's positions, roughly if it is long, like "-3 days". */
extern char *eod_describe_step(EodNumber step, const EodStepType *type);

/*
 * A sentence on how large a step or a gap is, and how large the rule lets it
 * be.
 */
extern char *eod_describe_excess(const EodStepBounds *bounds,
								 EodMeasurement measured);

/* A sentence that says why two rows so described are a violation. */
extern char *eod_describe_violation(EodViolation violation, const char *lhs,
									const char *rhs, const char *first,
									const char *second);

/* For use in ereport(): sets the schema, table and constraint fields. */
extern int eod_errtable(Oid relation, const char *constraint);

#endif
