/*
 * patterns.h
 *		The distinct NULL patterns of the rows, and how many rows have each.
 *
 * That is all it takes to say how many rows an embedding keeps.
 */
#ifndef EOD_PATTERNS_H
#define EOD_PATTERNS_H

#include "order/rows.h"

typedef struct EodPatterns
{
	int nwords;
	size_t count;
	EodWord *entries; /* each a pattern, then its number of rows */
} EodPatterns;

/* False if they do not fit in the budget of the rows' job. */
extern bool eod_patterns_count(EodJob *job, const EodRows *rows,
							   EodPatterns *patterns);

static inline EodWord *
eod_pattern_at(const EodPatterns *patterns, size_t i)
{
	return patterns->entries + i * (patterns->nwords + 1);
}

static inline int64
eod_pattern_rows(const EodPatterns *patterns, const EodWord *pattern)
{
	return (int64) pattern[patterns->nwords];
}

/*
 * Among the first "count" patterns, move those that lack the column to the
 * front, and return how many they are.
 */
extern size_t eod_patterns_keep(EodJob *job, EodPatterns *patterns,
								size_t count, int column);

#endif
