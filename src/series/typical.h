/*
 * typical.h
 *		The typical step of a series: the median of its nearest rises.
 *
 * The judge calls a rise steep, or a fall deep, by comparing it with the
 * typical step at that place.  We keep the latest few rises twice: in a ring,
 * in order to know which is the oldest, and sorted by size, for the median.
 * The judge adds rises ahead of the row that it weighs, until that row is in
 * their middle.
 */
#ifndef EOD_TYPICAL_H
#define EOD_TYPICAL_H

/*
 * How many rises we keep.  That is enough for a median that a few jumps do not
 * move, and few enough to follow a series whose pace changes.
 */
#define EOD_RISES 16

/* The latest rises that were added.  With both counts at 0, it is empty. */
typedef struct EodRises
{
	int64 count;  /* of all rises that were ever added */
	int64 passed; /* of those known to be before the row being weighed */
	int64 rows[EOD_RISES];	  /* a ring: the row to which each rise leads */
	double sizes[EOD_RISES];  /* the same ring: the size of each */
	double sorted[EOD_RISES]; /* those sizes in rising order */
} EodRises;

/*
 * Add the rise that leads to a row, in place of the oldest if the ring is full.
 */
static inline void
eod_add_rise(EodRises *rises, int64 row, double size)
{
	int slot = (int) (rises->count % EOD_RISES);
	int at = slot;

	/*
	 * The oldest size leaves a hole in "sorted", or else the hole is at its
	 * end.  Move the hole up or down to where the new size belongs.
	 */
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
 * Are at least EOD_RISES / 2 of the rises at or after a row?  Rows must be
 * asked for in rising order.
 */
static inline bool
eod_rises_surround(EodRises *rises, int64 row)
{
	while (rises->passed < rises->count &&
		   rises->rows[rises->passed % EOD_RISES] < row)
		rises->passed++;
	return rises->count - rises->passed >= EOD_RISES / 2;
}

/* Return the median of the rises, or the lower of the middle two. */
static inline double
eod_median_rise(const EodRises *rises)
{
	Assert(rises->count > 0);
	return rises->sorted[(Min(rises->count, EOD_RISES) - 1) / 2];
}

#endif
