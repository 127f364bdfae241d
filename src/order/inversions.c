/*
 * inversions.c
 *		Sort rows of words in memory, and count the pairs that change places.
 *
 * Such a pair is called an inversion.  There can be n^2 / 2 of them, but a
 * merge sort counts them in O(n log n) time: when a row of the right half is
 * merged, it passes all rows that remain in the left half, and each of those is
 * one inversion.
 *
 * Each merge first finds the part where the halves overlap, and leaves the rest
 * alone.  So rows that are nearly in order cost little more than a look.
 */
#include "postgres.h"

#include "array.h"
#include "order/inversions.h"
#include "order/row.h"
#include "order/stream.h"

/* The merging starts from ranges of so many rows; a power of two. */
#define INSERTION_ROWS 16

typedef struct MergeSort
{
	EodJob *job;
	EodWord *rows;
	size_t count;
	EodWord *spare; /* for the shorter side of a merge; NULL until needed */
	int64 inversions;
} MergeSort;

/* The functions are inlined, to get a version of them for each common width. */

/* Sort a few rows by exchanging neighbours.  Each exchange is one inversion. */
static pg_attribute_always_inline void
insertion_sort(MergeSort *sort, size_t first, size_t end, int width)
{
	EodWord *start = sort->rows + first * width;
	int64 inversions = 0;

	for (size_t i = first + 1; i < end; i++)
		for (EodWord *row = sort->rows + i * width;
			 row > start && eod_compare_words(row - width, row, 0, width) > 0;
			 row -= width)
		{
			for (int w = 0; w < width; w++)
			{
				EodWord displaced = row[w - width];

				row[w - width] = row[w];
				row[w] = displaced;
			}
			inversions++;
		}
	sort->inversions += inversions;
}

/*
 * Merge two sorted sides into the place where they lay.  "moved" is a copy of
 * one side, and "other" is the other side, still in place.  "direction" is 1 if
 * the left side was moved, to fill the place from its start, and -1 if the
 * right side was, to fill it from its end.  Either way no row of "other" is
 * overwritten before it is read.  All three pointers are at the first row in
 * that direction.
 */
static pg_attribute_always_inline void
merge_moved(MergeSort *sort, EodWord *to, const EodWord *moved, size_t nmoved,
			const EodWord *other, size_t nother, int direction, int width)
{
	ptrdiff_t stride = (ptrdiff_t) direction * width;
	int64 inversions = 0;

	for (; nmoved > 0; nmoved--, moved += stride, to += stride)
	{
		size_t before = nother;

		for (; nother > 0 &&
			   eod_compare_words(other, moved, 0, width) * direction < 0;
			 nother--, other += stride, to += stride)
			eod_copy_words(to, other, width);

		/* Each row taken from "other" has passed all moved rows that remain. */
		inversions += (int64) ((before - nother) * nmoved);
		eod_copy_words(to, moved, width);
		eod_job_tick_at(sort->job, nmoved);
	}
	sort->inversions += inversions;
}

/*
 * Merge the sorted rows from "first" to before "middle" with those from there
 * to before "end".
 */
static pg_attribute_always_inline void
merge(MergeSort *sort, size_t first, size_t middle, size_t end, int width)
{
	EodWord *right = sort->rows + middle * width;
	size_t nleft = middle - first;
	size_t nright;

	/* Narrow both sides to the rows that must move, if there are any. */
	if (eod_compare_words(right - width, right, 0, width) <= 0)
		return;
	nleft -= eod_count_below(right - nleft * width, nleft, right, width, width,
							 true);
	nright = eod_count_below(right, end - middle, right - width, width, width,
							 false);
	Assert(nleft > 0 && nright > 0);
	Assert(Min(nleft, nright) <= sort->count / 2);
	if (sort->spare == NULL)
		sort->spare = eod_array_alloc(sort->job, (sort->count / 2 + 1) *
													 eod_row_bytes(width));

	/* Move the shorter side out of the way, and merge from that side's end. */
	if (nleft <= nright)
	{
		memcpy(sort->spare, right - nleft * width,
			   nleft * eod_row_bytes(width));
		merge_moved(sort, right - nleft * width, sort->spare, nleft, right,
					nright, 1, width);
	}
	else
	{
		memcpy(sort->spare, right, nright * eod_row_bytes(width));
		merge_moved(sort, right + (nright - 1) * width,
					sort->spare + (nright - 1) * width, nright, right - width,
					nleft, -1, width);
	}
}

/*
 * Sort all rows, from left to right.  Two sorted ranges of equal length are
 * merged at once, while they are still in the cache.  So the sorted ranges
 * before "start" have the lengths of its binary digits, and the lowest set bit
 * gives the nearest.  After the last row, all ranges are merged.
 */
static pg_attribute_always_inline void
sort_rows(MergeSort *sort, int width)
{
	size_t count = sort->count;

	for (size_t first = 0; first < count; first += INSERTION_ROWS)
	{
		size_t end = Min(first + INSERTION_ROWS, count);
		size_t start = first;

		insertion_sort(sort, first, end, width);
		while (start > 0)
		{
			size_t length = start & -start; /* of the range before */

			if (end - start < length && end < count)
				break;
			merge(sort, start - length, start, end, width);
			start -= length;
		}
		eod_job_tick_at(sort->job, first + INSERTION_ROWS - 1);
	}
}

int64
eod_sort_inversions(EodJob *job, EodWord *rows, size_t count, int width)
{
	MergeSort sort = {.job = job, .rows = rows, .count = count};

	if (width == 1)
		sort_rows(&sort, 1);
	else if (width == 2)
		sort_rows(&sort, 2);
	else
		sort_rows(&sort, width);
	if (sort.spare != NULL)
		eod_array_free(sort.spare);
	return sort.inversions;
}
