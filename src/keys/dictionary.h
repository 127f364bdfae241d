/*
 * dictionary.h
 *		Keys for a column whose values have no key of their own.
 *
 * While the relation is read, each value is exchanged for a code.  Then the
 * values are sorted, and each code is exchanged for its value's rank, which is
 * the key.  So a value takes part in one sort only, whatever follows.
 */
#ifndef EOD_DICTIONARY_H
#define EOD_DICTIONARY_H

#include "job.h"
#include "keys/key.h"

typedef struct EodDictionary EodDictionary;

/* It holds no more than "memory", except while it finishes. */
extern EodDictionary *eod_dictionary_begin(EodJob *job, const EodKey *key,
										   size_t memory);

/* Codes and ranks are never 0. */
extern EodWord eod_dictionary_code(EodDictionary *dictionary, Datum value);

/* Has each distinct string of bytes had a single code so far? */
extern bool eod_dictionary_codes_are_keys(const EodDictionary *dictionary);

/* No more values will come. */
extern void eod_dictionary_close(EodDictionary *dictionary);

/* Sort the values, with up to "spare" bytes more. */
extern void eod_dictionary_finish(EodDictionary *dictionary, size_t spare);

/* Codes must be handed back in the order in which they were handed out. */
extern EodWord eod_dictionary_rank(EodDictionary *dictionary, EodWord code);

#endif
