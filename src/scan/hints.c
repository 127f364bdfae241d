/*
 * hints.c
 *		Which rows a sieve must let through, because an earlier one did not.
 */
#include "postgres.h"

#include "scan/hints.h"

static uint32
count_below(const EodHints *all, EodWord word)
{
	return (uint32) eod_count_below(all->words, all->count, &word, 1,
									all->width, false);
}

EodGroupHints
eod_group_hints(const EodHints *all, uint32 hash)
{
	EodWord word = eod_hint_word(hash, false);
	uint32 first = count_below(all, word);

	return (EodGroupHints){
		.first = first,
		.count = count_below(all, word + 1) - first,
		.whole = count_below(all, eod_hint_word(hash, true)) < first};
}

bool
eod_search_hints(const EodHints *all, EodGroupHints *hints,
				 const EodWord *lower, const EodWord *higher)
{
	int width = all->width;
	const EodWord *xs;
	size_t next;

	if (hints->count == 0)
	{
		hints->clear_to = PG_UINT64_MAX;
		return false;
	}
	xs = all->words + (size_t) hints->first * width + 1;
	next = eod_count_below(xs, hints->count, lower, width - 1, width, false);
	hints->clear_from =
		next > 0 ? Max(xs[(next - 1) * width], xs[(next - 1) * width] + 1) : 0;
	hints->clear_to = next < hints->count ? xs[next * width] : PG_UINT64_MAX;
	return next < hints->count &&
		   eod_compare_words(xs + next * width, higher, 0, width - 1) <= 0;
}
