/*
 * distinct_keys.c
 *		Reduce the sorted rows to points, and count the pairs of each kind.
 *
 * Splits are counted in the order of X and merges in the order of Y, from the
 * sizes of the groups.  Swaps are the inversions of Y, which a Fenwick tree
 * counts.
 */
#include "postgres.h"

#include "order/distinct_keys.h"
#include "order/sorter.h"

/* A point and its flags, and three numbers for it in chain.c. */
#define BYTES_PER_ROW (sizeof(EodPoint) + sizeof(uint8) + 3 * sizeof(uint32))

/* Which of its keys set a row apart from the one before: -1 for none. */
static inline int
flags_after(const EodLayout *layout, const EodWord *previous,
			const EodWord *row)
{
	if (!eod_same_partition(layout, previous, row))
		return EOD_POINT_NEW_PARTITION | EOD_POINT_NEW_X;
	if (eod_compare_x(layout, previous, row) != 0)
		return EOD_POINT_NEW_X;
	return eod_compare_y(layout, previous, row) != 0 ? 0 : -1;
}

/* Each point goes to "by_y" as: partition keys | Y keys | its number. */
static void
gather_points(EodPoints *points, const EodRows *rows, EodSorter *by_y)
{
	const EodLayout layout = rows->layout;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodWord *previous =
		eod_job_alloc0(by_y->job, eod_row_bytes(layout.pattern));
	const EodWord *row;
	int64 same_x = 0;

	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		int flags = points->count > 0
						? flags_after(&layout, previous, row)
						: EOD_POINT_NEW_PARTITION | EOD_POINT_NEW_X;

		if (flags >= 0)
		{
			EodWord *entry = eod_sorter_add(by_y);

			eod_copy_words(entry, row, layout.x);
			eod_copy_words(entry + layout.x, row + layout.y,
						   layout.pattern - layout.y);
			entry[by_y->width - 1] = points->count;
			eod_copy_words(previous, row, layout.pattern);
			points->flags[points->count] = (uint8) flags;
			points->at[points->count++] = (EodPoint){0, 0};
			if (flags & EOD_POINT_NEW_X)
				same_x = 0;
		}
		points->splits += same_x++ - points->at[points->count - 1].rows++;
	}
	pfree(cursor.stream);
}

static void
rank_points(EodPoints *points, EodSorter *by_y)
{
	int nkeys = by_y->width - 1;
	EodWord *previous = eod_job_alloc0(by_y->job, eod_row_bytes(nkeys));
	EodCursor cursor = {.stream = eod_sorter_stream(by_y)};
	const EodWord *entry;
	int64 same_y = 0;

	while ((entry = eod_cursor_next(&cursor)) != NULL)
	{
		EodPoint *point = &points->at[entry[nkeys]];

		if (points->max_y == 0 ||
			eod_compare_words(previous, entry, 0, nkeys) != 0)
		{
			eod_copy_words(previous, entry, nkeys);
			points->max_y++;
			same_y = 0;
		}
		point->y = points->max_y;
		points->merges += same_y * point->rows;
		same_y += point->rows;
	}
}

EodPoints *
eod_points(const EodRows *rows)
{
	const EodLayout *layout = &rows->layout;
	EodJob *job = rows->job;
	EodPoints *points = eod_job_alloc0(job, sizeof(EodPoints));
	EodSorter *by_y;

	if (rows->count > PG_INT32_MAX)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("cannot look for outliers among more than %d rows",
					   PG_INT32_MAX));
	eod_rows_make_room(rows, "looking for outliers",
					   rows->count * BYTES_PER_ROW);

	points->job = job;
	points->rows = rows->count;
	points->at = eod_job_alloc(job, rows->count * sizeof(EodPoint));
	points->flags = eod_job_alloc(job, rows->count * sizeof(uint8));
	by_y = eod_sorter_begin(job, layout->x + layout->pattern - layout->y + 1,
							eod_job_spare(job));

	eod_job_phase(job, EOD_SORTING, rows->count);
	gather_points(points, rows, by_y);
	rank_points(points, by_y);
	eod_sorter_end(by_y);
	return points;
}

void
eod_points_end(EodPoints *points)
{
	pfree(points->at);
	pfree(points->flags);
	pfree(points);
}

int64
eod_count_swaps(const EodPoints *points)
{
	/* Indexed from the greatest Y down, so that a prefix is "above". */
	uint32 size = points->max_y;
	uint32 *tree =
		eod_job_alloc0(points->job, ((size_t) size + 1) * sizeof(uint32));
	int64 swaps = 0;

	eod_job_phase(points->job, EOD_COUNTING, points->rows);
	for (uint32 i = 0; i < points->count; i++)
	{
		EodPoint point = points->at[i];
		int64 above = 0;

		for (uint32 node = size - point.y; node > 0; node &= node - 1)
			above += tree[node];
		for (uint32 node = size - point.y + 1; node <= size;
			 node += node & -node)
			tree[node] += point.rows;
		swaps += above * point.rows;
		eod_job_advance_at(points->job, EOD_COUNTING, i);
	}
	pfree(tree);
	return swaps;
}
