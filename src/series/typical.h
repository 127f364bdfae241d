/*
 * typical.h
 *		The typical step of a series: the median of its nearest rises.
 */
#ifndef EOD_TYPICAL_H
#define EOD_TYPICAL_H

/*
 * Enough for a median that a few jumps do not move, and few enough to be local.
 */
#define EOD_RISES 16

/* The latest rises that were added.  It starts as zeros. */
typedef struct EodRises
{
	int64 count;  /* of all that were added */
	int64 passed; /* those that are known to be behind us */
	int64 rows[EOD_RISES];
	double sizes[EOD_RISES];
	double sorted[EOD_RISES];
} EodRises;

/* Add the rise to a row, in place of the oldest if there is no room. */
static inline void
eod_add_rise(EodRises *rises, int64 row, double size)
{
	int slot = (int) (rises->count % EOD_RISES);
	int at = slot;

	if (rises->count >= EOD_RISES)
	{
		at = 0;
		while (rises->sorted[at] != rises->sizes[slot])
			at++;
		for (; at < EOD_RISES - 1 && rises->sorted[at + 1] < size; at++)
			rises->sorted[at] = rises->sorted[at + 1];
	}
	for (; at > 0 && rises->sorted[at - 1] > size; at--)
		rises->sorted[at] = rises->sorted[at - 1];
	rises->sorted[at] = size;
	rises->rows[slot] = row;
	rises->sizes[slot] = size;
	rises->count++;
}

/*
 * Are half of them at or after a row?  Rows must be asked for in rising order.
 */
static inline bool
eod_rises_surround(EodRises *rises, int64 row)
{
	while (rises->passed < rises->count &&
		   rises->rows[rises->passed % EOD_RISES] < row)
		rises->passed++;
	return rises->count - rises->passed >= EOD_RISES / 2;
}

/* There must be a rise. */
static inline double
eod_median_rise(const EodRises *rises)
{
	return rises->sorted[(Min(rises->count, EOD_RISES) - 1) / 2];
}

#endif
