/*
 * streak.h
 *		Sorted rows in which some stand for many.
 *
 * A streak is two or more successive rows of a group, none of which is a break
 * from the one before.  Rows that have been through the sieve (scan/sieve.c)
 * have only the lowest and the highest row of each streak, as neighbours; those
 * between are "skipped".  Such rows have one more word after their id.
 */
#ifndef EOD_STREAK_H
#define EOD_STREAK_H

#include "order/rows.h"

/* The low half of that word is a hash of the values that name the group. */
#define EOD_OPENS_STREAK (UINT64CONST(1) << 32)
#define EOD_CLOSES_STREAK (UINT64CONST(1) << 33)

/* One of a streak's two ends has the number of its skipped rows. */
#define EOD_SKIPPED_SHIFT 34
#define EOD_MAX_STREAK (1 << (64 - EOD_SKIPPED_SHIFT))

static inline bool
eod_is_sifted(const EodLayout *layout)
{
	return layout->width > layout->id + 1;
}

static inline EodWord
eod_streak_word(const EodLayout *layout, const EodWord *row)
{
	return eod_is_sifted(layout) ? row[layout->id + 1] : 0;
}

/* The rows that a range stands for, if it cuts no streak. */
extern int64 eod_count_rows(const EodRows *rows, EodWindow *window,
							EodRange range);

/* The skipped rows that have no NULL in "added". */
extern int64 eod_count_skipped(const EodRows *rows, const EodWord *added);

#endif
