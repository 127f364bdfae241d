/*
 * streak.h
 *		How a sieve marks the ends of the rows that it omits.
 *
 * A "streak" is two or more rows of one group that a sieve took for successive,
 * and of which none is a break from the one before.  The sieve lets only the
 * lowest and the highest row of a streak pass, and marks them as
 * order/omitted.h describes.  In the low half of that word, each row that
 * passes has the hash of its group's bytes (group_bytes.h).
 */
#ifndef EOD_STREAK_H
#define EOD_STREAK_H

#include "order/omitted.h"

#define EOD_OPENS_STREAK EOD_BEFORE_OMITTED
#define EOD_CLOSES_STREAK EOD_AFTER_OMITTED

/* The hash of the bytes under which a row's group arrived. */
static inline uint32
eod_group_hash_of(const EodLayout *layout, const EodWord *row)
{
	return (uint32) eod_omission_word(layout, row);
}

#endif
