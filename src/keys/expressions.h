/*
 * expressions.h
 *		Make records of the values of expressions, for X and Y.
 *
 * A value of the anonymous type "record", which ROW() makes, is a list: each of
 * its fields gets a key, and the row is left out if one of them is NULL.  Which
 * fields those are is known only once there is a value.
 */
#ifndef EOD_EXPRESSIONS_H
#define EOD_EXPRESSIONS_H

#include "keys/collector.h"

typedef struct EodExpression
{
	Oid type;
	Oid collation;
	Oid less; /* the operator that sorts it; InvalidOid for the type's own */
	bool open_end; /* a list's last field may be NULL, which sorts last */
} EodExpression;

typedef struct EodExpressions EodExpressions;

#define EOD_MAX_EXPRESSIONS 3

/*
 * The last operand is Y, and the others make X.  It lasts as long as the
 * context. Raises 42883 for a type without ordering.
 */
extern EodExpressions *eod_expressions(MemoryContext context,
									   const EodExpression *each, int count,
									   bool with_ids);

/*
 * The record for values that are not NULL, or NULL if the row is left out.  It
 * lasts until the next call, or until the current context is reset.
 */
extern EodInputRow *eod_expressions_input(EodExpressions *expressions,
										  const Datum *values);

/* Only once there has been a record. */
extern const EodRowFormat *
eod_expressions_format(const EodExpressions *expressions);

#endif
