/*
 * patience_sort.c
 *		Patience sorting: the longest subsequence of keys that never falls.
 *
 * Keys that are nearly in order make many piles, but touch few except the last.
 * Keys in no order touch all piles, but make few.  Either way a paged array
 * serves well.  A wild key among many piles costs one page.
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

	while (high - low > 1)
	{
		uint64 middle = (low + high) / 2;

		if (eod_compare_words(eod_paged_at(&piles->page_firsts, middle, false),
							  key, 0, width) <= 0)
			low = middle;
		else
			high = middle;
	}
	page = eod_paged_at(&piles->tops, low << shift, false);
	count = Min(piles->count - (low << shift), UINT64CONST(1) << shift);
	return (low << shift) +
		   (width == 1 ? eod_count_below(page, count, key, 1, 1, true)
					   : eod_count_below(page, count, key, width, width, true));
}
