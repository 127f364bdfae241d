/*
 * string_sorter.h
 *		Any number of varlena values, in the order of their bytes or sort keys.
 */
#ifndef EOD_STRING_SORTER_H
#define EOD_STRING_SORTER_H

#include "keys/value_spool.h"

/* Does the key compare strings by a collation that can make sort keys? */
extern bool eod_has_sort_keys(const EodKey *key);

/* The order keeps to "memory", and lasts as long as the job. */
extern EodValueOrder *eod_sort_strings(EodJob *job, const EodValueSpool *values,
									   bool by_sort_keys, size_t memory);

#endif
