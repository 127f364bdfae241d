/*
 * operands.h
 *		Make records of the values of two expressions, X and Y.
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
} EodOperand;

typedef struct EodOperands EodOperands;

/*
 * It lasts as long as the context.  Raises 42883 for a type without ordering.
 */
extern EodOperands *eod_operands(MemoryContext context, EodOperand x,
								 EodOperand y, bool with_ids);

/*
 * The record for two values that are not NULL, or NULL if the row is left out.
 * It lasts until the next call, or until the current context is reset.
 */
extern EodRecord *eod_operands_record(EodOperands *operands, Datum x, Datum y);

/* Only once there has been a record. */
extern const EodRowFormat *eod_operands_format(const EodOperands *operands);

#endif
