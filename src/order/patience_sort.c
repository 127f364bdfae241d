/*
 * patience_sort.c
 *		Search the piles of a patience sort, which need not fit in memory.
 *
 * The tops of the piles are in a paged array.  Keys that are nearly in order
 * make many piles, but touch few except the last.  Keys in no order touch all
 * piles, but make few.  Either way the pages in use mostly fit in memory.
 *
 * A plain binary search would load a page at nearly each probe.  So we first
 * search a much smaller array that has the first top of each page, and then the
 * one page that it leads to.  A wild key among many piles costs one page.
 */
#include "postgres.h"

#include "order/patience_sort.h"

void
eod_piles_init(EodPiles *piles, EodJob *job, int width, size_t memory)
{
	piles->count = 0;
	piles->last = eod_job_alloc(job, eod_row_bytes(width));
	eod_paged_init(&piles->tops, job, width, memory - memory / 8);
	eod_paged_init(&piles->page_firsts, job, width, memory / 8);
}

uint64
eod_piles_search(EodPiles *piles, const EodWord *key)
{
	int width = piles->tops.width;
	int shift = piles->tops.shift;
	uint64 low = 0; /* the last page that starts at or below the key, or 0 */
	uint64 high = ((piles->count - 1) >> shift) + 1;
	const EodWord *page;
	size_t count;

	Assert(piles->count > 0);
	Assert(eod_compare_words(key, piles->last, 0, width) < 0);
	while (high - low > 1)
	{
		uint64 middle = (low + high) / 2;

		if (eod_compare_words(eod_paged_at(&piles->page_firsts, middle, false),
							  key, 0, width) <= 0)
			low = middle;
		else
			high = middle;
	}

	/* The pile is in that page, or else is the first of the next page. */
	page = eod_paged_at(&piles->tops, low << shift, false);
	count = Min(piles->count - (low << shift), UINT64CONST(1) << shift);
	return (low << shift) +
		   (width == 1 ? eod_count_below(page, count, key, 1, 1, true)
					   : eod_count_below(page, count, key, width, width, true));
}
