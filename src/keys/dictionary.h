/*
 * dictionary.h
 *		Give codes, and later ranks, to the values of one column.
 *
 * This is for a column whose keys cannot be computed, such as a text.  While
 * the relation is read, each value is exchanged for a code, a number that
 * stands for it.  Then the values are sorted, and each code is exchanged for
 * its value's rank, which is the key.  So a value takes part in one sort only,
 * whatever follows.
 *
 * The functions are called in the order in which they are declared here.  A
 * caller who needs only equality, and for whom equal values have equal bytes,
 * can stop at the codes as long as eod_dictionary_codes_are_keys() says so.
 */
#ifndef EOD_DICTIONARY_H
#define EOD_DICTIONARY_H

#include "job.h"
#include "keys/key.h"

typedef struct EodDictionary EodDictionary;

/*
 * Begin an empty dictionary, which lasts as long as the job.  It keeps to
 * "memory", except during eod_dictionary_finish().
 */
extern EodDictionary *eod_dictionary_begin(EodJob *job, const EodKey *key,
										   size_t memory);

/* Return a code for a value that is not NULL.  Codes and ranks are never 0. */
extern EodWord eod_dictionary_code(EodDictionary *dictionary, Datum value);

/* Is it still certain that values with the same bytes get the same code? */
extern bool eod_dictionary_codes_are_keys(const EodDictionary *dictionary);

/* Say that no more values will come, which frees the hash table. */
extern void eod_dictionary_close(EodDictionary *dictionary);

/* Sort the values and find their ranks, with up to "spare" bytes more. */
extern void eod_dictionary_finish(EodDictionary *dictionary, size_t spare);

/*
 * Return the rank for a code.  Ask in the order in which the codes were handed
 * out, or else each call may have to read from a file.
 */
extern EodWord eod_dictionary_rank(EodDictionary *dictionary, EodWord code);

#endif
