/*
 * byte_order.h
 *		Any number of varlena values, in the order of their bytes or sort keys.
 */
#ifndef EOD_BYTE_ORDER_H
#define EOD_BYTE_ORDER_H

#include "keys/values.h"

/* Does the key compare strings by a collation that can make sort keys? */
extern bool eod_has_sort_keys(const EodKey *key);

/* The order keeps to "memory", and lasts as long as the job. */
extern EodValueOrder *eod_values_by_bytes(EodJob *job, const EodValues *values,
										  bool by_sort_keys, size_t memory);

#endif
