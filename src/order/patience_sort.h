/*
 * patience_sort.h
 *		Patience sorting: the longest subsequence of keys that never falls.
 *
 * Keys are dealt one by one.  Each goes on the first pile whose top is greater,
 * or else starts a new pile at the end.  A key on pile p (from 0) then ends a
 * subsequence of p + 1 keys and no longer one, and the key before it in that
 * subsequence is the last one that went on pile p - 1.
 */
#ifndef EOD_PATIENCE_SORT_H
#define EOD_PATIENCE_SORT_H

#include "order/paged_array.h"
#include "order/row.h"

/* Only the top of each pile is kept.  The tops never fall. */
typedef struct EodPiles
{
	uint64 count; /* set it to 0 to start again */
	EodPagedArray tops;
	EodPagedArray page_firsts; /* the first top of each page, to search by */
	EodWord *last;			   /* the top of the last pile */
} EodPiles;

/* The piles last as long as the job. */
extern void eod_piles_init(EodPiles *piles, EodJob *job, int width,
						   size_t memory);

/* The first pile whose top is greater than the key; there must be one. */
extern uint64 eod_piles_search(EodPiles *piles, const EodWord *key);

/*
 * Deal a key so many times, which puts it on as many piles in a row.  Returns
 * the first of them.
 */
static pg_attribute_always_inline uint64
eod_piles_add(EodPiles *piles, const EodWord *key, int width, uint64 times)
{
	uint64 page_mask = (UINT64CONST(1) << piles->tops.shift) - 1;
	uint64 first =
		piles->count == 0 || eod_compare_words(key, piles->last, 0, width) >= 0
			? piles->count
			: eod_piles_search(piles, key);

	for (uint64 pile = first; pile < first + times; pile++)
	{
		eod_copy_words(eod_paged_at(&piles->tops, pile, true), key, width);
		if (unlikely((pile & page_mask) == 0))
			eod_copy_words(eod_paged_at(&piles->page_firsts,
										pile >> piles->tops.shift, true),
						   key, width);
	}
	if (first + times >= piles->count)
	{
		piles->count = first + times;
		eod_copy_words(piles->last, key, width);
	}
	return first;
}

#endif
