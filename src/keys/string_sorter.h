/*
 * string_sorter.h
 *		Sort any number of varlena values by their bytes or their sort keys.
 */
#ifndef EOD_STRING_SORTER_H
#define EOD_STRING_SORTER_H

#include "keys/value_spool.h"

/* Does the key compare strings by a collation that can make sort keys? */
extern bool eod_has_sort_keys(const EodKey *key);

/*
 * Sort varlena values by their own bytes, or by those of their collation's sort
 * keys.  The iterator keeps to "memory", and lasts as long as the job.
 */
extern EodValueOrder *eod_sort_strings(EodJob *job, const EodValueSpool *values,
									   bool by_sort_keys, size_t memory);

#endif
