/*
 * search.h
 *		Find columns to add to an embedding so that the dependency holds.
 *
 * Adding a column leaves out the rows that have a NULL in it, and does nothing
 * else.  So some embedding works exactly when the one with all candidates does.
 * Every search here takes rows whose NULL patterns have no columns but
 * candidates, and returns only what a sweep has confirmed.
 *
 * "The paper" in this folder is the one on embedded order dependencies that the
 * README cites.
 */
#ifndef EOD_SEARCH_H
#define EOD_SEARCH_H

#include "order/rows.h"

typedef struct EodEmbedding
{
	EodSet added; /* the columns to add to the dependency's own embedding */
	int64 kept;	  /* the rows that have no NULL in them */
} EodEmbedding;

/* The naive search may sweep the rows 2^n times for n candidates. */
#define EOD_MAX_NAIVE_CANDIDATES 20

/*
 * Search by one of the paper's two algorithms, and return whether an embedding
 * exists.  The naive one finds an embedding with the fewest columns.  ValidEOD
 * is fast, but may add more columns than are needed.
 */
extern bool eod_search_naive(const EodRows *rows, const EodWord *candidates,
							 EodEmbedding *result);
extern bool eod_search_valideod(const EodRows *rows, EodEmbedding *result);

/* How a search ended, from the best outcome to the worst. */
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
 * Find the best "max_results" minimal embeddings that keep at least "min_kept"
 * rows: most rows first, then fewest columns, then earliest columns.  A search
 * that ends early gives the best that it found, and no worse than ValidEOD's.
 */
extern EodBest eod_search_best(const EodRows *rows, const EodWord *candidates,
							   int max_results, int64 min_kept);

#endif
