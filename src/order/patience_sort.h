/*
 * patience_sort.h
 *		Find the length of the longest subsequence of keys that never falls.
 *
 * The method is called patience sorting, after the card game.  There is a row
 * of piles, and keys are added one by one.  Each goes on the first pile whose
 * top is greater, or else starts a new pile at the end.
 *
 * The top of pile p (from 0) is then always the lowest key with which a
 * subsequence of p + 1 keys can end.  So the tops never fall from one pile to
 * the next, a binary search finds a key's pile, and the number of piles is the
 * length of the longest subsequence.  When a key goes on pile p, the key before
 * it in its subsequence is the last one that went on pile p - 1.
 */
#ifndef EOD_PATIENCE_SORT_H
#define EOD_PATIENCE_SORT_H

#include "order/paged_array.h"
#include "order/row.h"

/* The piles, of which only the tops are stored. */
typedef struct EodPiles
{
	uint64 count; /* of piles; set it to 0 to start again */
	EodPagedArray tops;
	EodPagedArray page_firsts; /* the first top of each page of "tops" */
	EodWord *last;			   /* a copy of the top of the last pile */
} EodPiles;

/* Begin without piles, for keys of "width" words.  They end with the job. */
extern void eod_piles_init(EodPiles *piles, EodJob *job, int width,
						   size_t memory);

/* Find the first pile whose top is greater than the key; there must be one. */
extern uint64 eod_piles_search(EodPiles *piles, const EodWord *key);

/*
 * Add a key so many times, which puts it on as many successive piles.  Returns
 * the first of them.  "width" must be that of the piles; as an argument it can
 * be a constant.  A key that is in order starts a new pile without a search.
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
