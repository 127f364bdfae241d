/*
 * search.h
 *		Find columns to add to an embedding so that the dependency holds.
 *
 * Adding a column only removes rows, so some embedding works exactly when the
 * one with all candidates does.  Every search here takes rows whose patterns
 * lie within "candidates", and returns only what a sweep has confirmed.
 */
#ifndef EOD_SEARCH_H
#define EOD_SEARCH_H

#include "order/rows.h"

typedef struct EodEmbedding
{
	EodSet added;
	int64 kept; /* rows */
} EodEmbedding;

/* The paper's two algorithms.  They return whether an embedding exists. */
#define EOD_MAX_NAIVE_CANDIDATES 20
extern bool eod_search_naive(const EodRows *rows, const EodWord *candidates,
							 EodEmbedding *result);
extern bool eod_search_valideod(const EodRows *rows, EodEmbedding *result);

typedef enum EodSearchEnd
{
	EOD_SEARCH_COMPLETE,
	EOD_SEARCH_OUT_OF_STEPS,   /* eod.search_budget ran out */
	EOD_SEARCH_MANY_EMBEDDINGS /* the results do not fit in memory */
} EodSearchEnd;

typedef struct EodBest
{
	EodSearchEnd end;
	int count;
	EodEmbedding *embeddings; /* in the rows' job */
} EodBest;

/*
 * The best "max_results" minimal embeddings that keep at least "min_kept"
 * rows: most rows first, then fewest columns, then earliest columns.  A search
 * that ends early gives the best that it found, and no worse than ValidEOD's.
 */
extern EodBest eod_search_best(const EodRows *rows, const EodWord *candidates,
							   int max_results, int64 min_kept);

#endif
