/*
 * hints.h
 *		Which rows a sieve must let through, because an earlier one did not.
 *
 * A hint is about the groups whose names have some hash.  It asks for all their
 * rows, or for those at an X and on either side of it.  A hint that is wrong or
 * missing can only cost time.
 */
#ifndef EOD_HINTS_H
#define EOD_HINTS_H

#include "order/row.h"

/* Each is the word from eod_hint_word() and then X.  They are sorted. */
typedef struct EodHints
{
	const EodWord *words;
	size_t count;
	int width;
} EodHints;

static inline EodWord
eod_hint_word(uint32 hash, bool whole)
{
	return (EodWord) hash << 1 | !whole;
}

/* Those for one group. */
typedef struct EodGroupHints
{
	const EodWord *words;
	uint32 count;
	uint32 next : 31; /* near the X that was last asked about */
	uint32 whole : 1;
} EodGroupHints;

static inline size_t
eod_count_hints_below(const EodHints *hints, EodWord word)
{
	return eod_count_below(hints->words, hints->count, &word, 1, hints->width,
						   false);
}

static inline EodGroupHints
eod_group_hints(const EodHints *hints, uint32 hash)
{
	EodWord word = eod_hint_word(hash, false);
	size_t first = eod_count_hints_below(hints, word);

	if (hints->count == 0)
		return (EodGroupHints){0};
	return (EodGroupHints){
		.words = hints->words + first * hints->width,
		.count = (uint32) (eod_count_hints_below(hints, word + 1) - first),
		.whole =
			eod_count_hints_below(hints, eod_hint_word(hash, true)) < first};
}

static inline int
eod_compare_hint(const EodGroupHints *hints, uint32 number,
				 const EodLayout *layout, const EodWord *row)
{
	int nwords = layout->y - layout->x;

	return eod_compare_words(hints->words + (size_t) number * (nwords + 1) + 1,
							 row + layout->x, 0, nwords);
}

/* Does a hint keep two rows from being in one streak? */
static pg_attribute_always_inline bool
eod_hints_part(EodGroupHints *hints, const EodLayout *layout,
			   const EodWord *lower, const EodWord *higher)
{
	uint32 next = hints->next;

	if (likely(hints->count == 0))
		return false;
	while (next > 0 && eod_compare_hint(hints, next - 1, layout, lower) >= 0)
		next--;
	while (next < hints->count &&
		   eod_compare_hint(hints, next, layout, lower) < 0)
		next++;
	hints->next = next;
	return next < hints->count &&
		   eod_compare_hint(hints, next, layout, higher) <= 0;
}

#endif
