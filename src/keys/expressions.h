/*
 * expressions.h
 *		Make input rows of the values of SQL expressions.
 *
 * The aggregates and window functions get X and Y as arguments, and not from a
 * scan.  This module gives them what a collector needs: a row format, and an
 * input row for each set of values.
 *
 * A value of the anonymous type "record", which ROW() makes, is a list: each of
 * its fields gets a key, and the row is left out if one of them is NULL.
 */
#ifndef EOD_EXPRESSIONS_H
#define EOD_EXPRESSIONS_H

#include "keys/collector.h"

/* The type and the order of one expression. */
typedef struct EodExpression
{
	Oid type;
	Oid collation;
	Oid less; /* the operator that sorts it; InvalidOid for the type's own */
	bool open_end; /* a list's last field may be NULL, which sorts last */
} EodExpression;

/* The expressions of one call, with room for one input row; opaque. */
typedef struct EodExpressions EodExpressions;

#define EOD_MAX_EXPRESSIONS 3

/*
 * Prepare for the values of "count" expressions, of which the last is Y and the
 * others make X.  The result lasts as long as the context.  Raises an error
 * (42883) for a type without an ordering.
 */
extern EodExpressions *eod_expressions(MemoryContext context,
									   const EodExpression *each, int count,
									   bool with_ids);

/*
 * Make the input row for one value of each expression, none of them NULL.
 * Returns NULL if the row is left out for a NULL field of a list.  The row
 * lasts until the next call, or until the current context is reset.  If rows
 * have row ids, the caller sets that of this one.
 */
extern EodInputRow *eod_expressions_input(EodExpressions *expressions,
										  const Datum *values);

/*
 * Return the format of the rows.  It is known only once eod_expressions_input()
 * has been called.
 */
extern const EodRowFormat *
eod_expressions_format(const EodExpressions *expressions);

#endif
