/*
 * operands.h
 *		Make records of the values of expressions, for X and Y.
 *
 * A value of the anonymous type "record", which ROW() makes, is a list: each of
 * its fields gets a key, and the row is left out if one of them is NULL.  Which
 * fields those are is known only once there is a value.
 */
#ifndef EOD_OPERANDS_H
#define EOD_OPERANDS_H

#include "keys/collector.h"

typedef struct EodOperand
{
	Oid type;
	Oid collation;
	Oid less; /* the operator that sorts it; InvalidOid for the type's own */
	bool open_end; /* a list's last field may be NULL, which sorts last */
} EodOperand;

typedef struct EodOperands EodOperands;

#define EOD_MAX_OPERANDS 3

/*
 * The last operand is Y, and the others make X.  It lasts as long as the
 * context. Raises 42883 for a type without ordering.
 */
extern EodOperands *eod_operands(MemoryContext context, const EodOperand *each,
								 int count, bool with_ids);

/*
 * The record for values that are not NULL, or NULL if the row is left out.  It
 * lasts until the next call, or until the current context is reset.
 */
extern EodInputRow *eod_operands_input(EodOperands *operands,
									   const Datum *values);

/* Only once there has been a record. */
extern const EodRowFormat *eod_operands_format(const EodOperands *operands);

#endif
