/*
 * keep_list.c
 *		The rows that an earlier sieve omitted, and the next must let pass.
 *
 * The list is sorted by hash and then by X, so both lookups are binary
 * searches: one when a group first arrives, and one whenever its rows leave the
 * range of X that the last search found to be free of entries.
 */
#include "postgres.h"

#include "sieve/keep_list.h"
#include "sieve/streak.h"

/* Count the entries whose first word is less than the given one. */
static uint32
count_below(const EodKeepList *all, EodWord word)
{
	return (uint32) eod_count_below(all->words, all->count, &word, 1,
									all->width, false);
}

EodGroupKeepList
eod_group_keep_list(const EodKeepList *all, uint32 hash)
{
	EodWord word = eod_keep_word(hash, false);
	uint32 first;

	if (all == NULL)
		return (EodGroupKeepList){0};
	first = count_below(all, word);
	return (EodGroupKeepList){
		.first = first,
		.count = count_below(all, word + 1) - first,
		.whole = count_below(all, eod_keep_word(hash, true)) < first};
}

bool
eod_is_listed(const EodKeepList *keep, const EodLayout *layout,
			  const EodWord *row)
{
	uint32 hash = eod_group_hash_of(layout, row);
	size_t next = count_below(keep, eod_keep_word(hash, true));

	return next < keep->count &&
		   keep->words[next * keep->width] <= eod_keep_word(hash, false);
}

bool
eod_search_keep_list(const EodKeepList *all, EodGroupKeepList *group,
					 const EodWord *lower, const EodWord *higher)
{
	const EodWord *xs;
	size_t next;
	int width;

	if (group->count == 0)
	{
		group->clear_to = PG_UINT64_MAX;
		return false;
	}

	/* Find the group's first entry whose X is not below the lower row's. */
	width = all->width;
	xs = all->words + (size_t) group->first * width + 1;
	next = eod_count_below(xs, group->count, lower, width - 1, width, false);

	/*
	 * The range between its neighbours is clear.  Max() keeps + 1 from
	 * wrapping.
	 */
	group->clear_from =
		next > 0 ? Max(xs[(next - 1) * width], xs[(next - 1) * width] + 1) : 0;
	group->clear_to = next < group->count ? xs[next * width] : PG_UINT64_MAX;
	return next < group->count &&
		   eod_compare_words(xs + next * width, higher, 0, width - 1) <= 0;
}
