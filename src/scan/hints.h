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
	uint32 first;
	uint32 count : 31;
	uint32 whole : 1;
	EodWord clear_from; /* none has a first word of X from here */
	EodWord clear_to;	/* to before here */
} EodGroupHints;

extern EodGroupHints eod_group_hints(const EodHints *all, uint32 hash);

/* The rest of the function that follows. */
extern bool eod_search_hints(const EodHints *all, EodGroupHints *hints,
							 const EodWord *lower, const EodWord *higher);

/* Does a hint keep two values of X from being in one streak? */
static inline bool
eod_hints_part(const EodHints *all, EodGroupHints *hints, const EodWord *lower,
			   const EodWord *higher)
{
	return unlikely(*lower < hints->clear_from || *higher >= hints->clear_to) &&
		   eod_search_hints(all, hints, lower, higher);
}

#endif
