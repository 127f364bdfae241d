/*
 * distinct_keys.h
 *		The sorted rows, reduced to what counts and outliers depend on.
 *
 * Rows with equal keys become one point, and Y becomes a rank.  The ranks of a
 * partition all lie above those of the one before it, so points of different
 * partitions never look like a violation, and partitions need no more thought.
 */
#ifndef EOD_DISTINCT_KEYS_H
#define EOD_DISTINCT_KEYS_H

#include "order/rows.h"

#define EOD_POINT_NEW_PARTITION 1
#define EOD_POINT_NEW_X 2 /* set for a new partition too */
#define EOD_POINT_KEPT 4  /* see chain.h */

typedef struct EodPoint
{
	uint32 y; /* from 1 */
	uint32 rows;
} EodPoint;

typedef struct EodPoints
{
	EodJob *job;
	int64 rows;
	uint32 count;
	EodPoint *at; /* in the order of the rows */
	uint8 *flags; /* for each point */
	uint32 max_y;
	int64 splits;
	int64 merges;
} EodPoints;

/* Cannot spill: it refuses unless there is memory for this and for chain.h. */
extern EodPoints *eod_points(const EodRows *rows);
extern void eod_points_end(EodPoints *points);

extern int64 eod_count_swaps(const EodPoints *points);

/* Reads the rows beside their points.  Initialize with eod_points_walk(). */
typedef struct EodWalk
{
	EodCursor cursor;
	const EodPoints *points;
	uint32 point; /* of the row last returned */
	uint32 seen;  /* of that point's rows */
} EodWalk;

static inline EodWalk
eod_points_walk(const EodPoints *points, const EodRows *rows)
{
	return (EodWalk){{.stream = eod_rows_stream(rows)}, points, 0, 0};
}

static inline const EodWord *
eod_walk_next(EodWalk *walk)
{
	const EodWord *row = eod_cursor_next(&walk->cursor);

	if (row != NULL && walk->seen++ == walk->points->at[walk->point].rows)
	{
		walk->point++;
		walk->seen = 1;
	}
	return row;
}

#endif
