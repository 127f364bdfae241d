/*
 * ranker.h
 *		Keys for a column whose values have no key of their own.
 *
 * While the relation is read, each value is exchanged for a code.  Then the
 * values are sorted, and each code is exchanged for its value's rank, which is
 * the key.  So a value takes part in one sort only, whatever follows.
 */
#ifndef EOD_RANKER_H
#define EOD_RANKER_H

#include "job.h"
#include "keys/key.h"

typedef struct EodRanker EodRanker;

/* It holds no more than "memory", except while it finishes. */
extern EodRanker *eod_ranker_begin(EodJob *job, const EodKey *key,
								   size_t memory);

/* Codes and ranks are never 0. */
extern EodWord eod_ranker_code(EodRanker *ranker, Datum value);

/* Has each distinct string of bytes had a single code so far? */
extern bool eod_ranker_codes_are_keys(const EodRanker *ranker);

/* No more values will come. */
extern void eod_ranker_close(EodRanker *ranker);

/* Sort the values, with up to "spare" bytes more. */
extern void eod_ranker_finish(EodRanker *ranker, size_t spare);

/* Codes must be handed back in the order in which they were handed out. */
extern EodWord eod_ranker_rank(EodRanker *ranker, EodWord code);

#endif
