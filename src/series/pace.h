/*
 * pace.h
 *		How a group counts on the whole: which way, how fast, and how often.
 */
#ifndef EOD_PACE_H
#define EOD_PACE_H

#include "series/breaks.h"

/*
 * Unless its rule has a bound, a counter can gain this many large steps at
 * once.  Real use is bursty, as when a pool is filled, but stays far below.
 */
#define EOD_MAX_BURST 1000

/*
 * Where no rule tells of jumps, no mended value is drawn across a rise of more
 * than this many large steps for each row, since it may be one.
 */
#define EOD_MAX_BRIDGED 100

typedef struct EodPace
{
	bool counts_down; /* nearly all of its moves are falls */
	double large;	  /* three in four of its steps are no larger; 0 if none */
	double spacing;	  /* the usual distance in X of two rows; 0 if unknown */
} EodPace;

/*
 * Measure a group, all of whose rows must be stored.  "scratch" is from
 * eod_job_begin_scratch(), and is reset.
 */
extern EodPace eod_measure_pace(EodJob *scratch, const EodBreakFinder *finder,
								EodReadBuffer *buffer, EodRange group);

/*
 * A "range of rises" is two words, with the bits of two doubles: no rise was
 * smaller than the first, or larger than the second.  It starts as zeros.  A
 * sieve keeps one for each group if the finder infers a bound, in the last two
 * words of the rows that it lets pass.
 */
#define EOD_RANGE_WORDS 2

/* Widen a range of rises.  Doubles above 0 compare as their bits do. */
static inline void
eod_widen_range(EodWord *range, const EodWord *other)
{
	range[0] = Min(range[0] - 1, other[0] - 1) + 1;
	range[1] = Max(range[1], other[1]);
}

/* Widen a range by the rise between two rows, if their Y differs. */
static pg_attribute_always_inline void
eod_note_rise(EodWord *range, const EodBreakFinder *finder,
			  const EodWord *lower, const EodWord *higher)
{
	double from = eod_approximate_value(&finder->y, lower);
	double to = eod_approximate_value(&finder->y, higher);
	double margin = (fabs(from) + fabs(to)) * finder->float_bounds.error;
	double sizes[EOD_RANGE_WORDS] = {fabs(to - from) - margin,
									 fabs(to - from) + margin};
	EodWord words[EOD_RANGE_WORDS];

	if (unlikely(!(sizes[0] > FLT_MIN)))
	{
		if (eod_compare_y(&finder->layout, lower, higher) == 0)
			return;
		sizes[0] = FLT_MIN;
		sizes[1] = INFINITY;
	}
	memcpy(words, sizes, sizeof(words));
	eod_widen_range(range, words);
}

/*
 * Are a group's rises so unlike that one may be a jump?  That is never so
 * unless the finder infers a bound.  The group may have omitted rows.
 */
extern bool eod_has_uneven_rises(EodJob *job, const EodBreakFinder *finder,
								 EodReadBuffer *buffer, EodRange group);

#endif
