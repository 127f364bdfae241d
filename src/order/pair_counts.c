/*
 * pair_counts.c
 *		Count the swaps, splits and merges among sorted rows.
 *
 * There can be far too many pairs to look at each.  But the rows come in the
 * order of X and then Y, so rows that agree on X are together, and so are rows
 * that agree on both sides.  Among such rows, each forms a pair with all before
 * it, which makes those pairs easy to count.
 *
 * Then the Y keys are sorted.  The pairs that change places in that sort are
 * the swaps (inversions.c), and the rows that agree on Y end up together.  The
 * splits are the pairs that agree on X but not on both sides, and the merges
 * are those that agree on Y but not on both.
 */
#include "postgres.h"

#include "order/pair_counts.h"
#include "order/sorter.h"

/*
 * Small groups are sorted together, in batches of about so many rows.  Each Y
 * is preceded by its group's number, so no pair is counted across groups.
 */
#define BATCH_ROWS 8192

/* The pairs among more rows would not fit in a bigint. */
#define MAX_ROWS ((int64) PG_UINT32_MAX)

typedef struct Counter
{
	EodJob *job;
	size_t memory;
	int width; /* of an entry: a group's number if there are groups, and Y */
	EodSorter *by_y; /* NULL between batches */
	int64 inversions;

	/* The pairs that agree on X, on Y, and on both. */
	int64 same_x;
	int64 same_y;
	int64 same_both;
} Counter;

/*
 * Sort the batch's Y keys, which counts its swaps, and count the pairs that
 * agree on Y.  This ends the batch.
 */
static void
count_batch(Counter *counter)
{
	EodStream *stream = eod_sorter_stream(counter->by_y);
	int width = counter->width;
	EodWord *last = eod_job_alloc(counter->by_y->job, eod_row_bytes(width));
	const EodWord *previous = NULL;
	const EodWord *entry;
	int64 equals = 0;
	int64 pairs = 0;
	size_t count;

	while ((count = stream->next(stream, &entry)) > 0)
	{
		for (; count > 0; count--, previous = entry, entry += width)
		{
			equals = previous != NULL &&
							 eod_compare_words(previous, entry, 0, width) == 0
						 ? equals + 1
						 : 0;
			pairs += equals;
		}

		/* The next block may overwrite this one. */
		eod_copy_words(last, previous, width);
		previous = last;
	}
	counter->same_y += pairs;
	eod_sorter_end(counter->by_y);
	counter->by_y = NULL;
}

/*
 * Make a sorter ready for the next group.  A batch that is large enough is
 * counted first; a batch can end only between groups.
 */
static void
begin_group(Counter *counter)
{
	if (counter->by_y != NULL &&
		(counter->by_y->count >= BATCH_ROWS || counter->by_y->runs != NULL))
		count_batch(counter);
	if (counter->by_y == NULL)
		counter->by_y =
			eod_sorter_begin_counting(counter->job, counter->width,
									  counter->memory, &counter->inversions);
}

/*
 * Count the pairs that agree on X and on both sides, and put each row's Y into
 * a batch for the other counts.
 */
static void
count_rows(Counter *counter, const EodRows *rows)
{
	EodLayout layout = rows->layout;
	EodPairCursor cursor = eod_pair_cursor(counter->job, rows);
	int ny = layout.pattern - layout.y;
	EodWord group = 0;
	int64 same_x = 0; /* earlier rows that agree with this one */
	int64 same_both = 0;

	for (uint64 i = 0; eod_pair_cursor_next(&cursor); i++)
	{
		const EodWord *previous = cursor.previous;
		const EodWord *row = cursor.row;
		EodWord *entry;

		if (previous == NULL || !eod_same_group(&layout, previous, row))
		{
			begin_group(counter);
			group++;
			same_x = same_both = 0;
		}
		else if (eod_compare_x(&layout, previous, row) != 0)
			same_x = same_both = 0;
		else
		{
			same_both =
				eod_compare_y(&layout, previous, row) == 0 ? same_both + 1 : 0;
			counter->same_x += ++same_x;
			counter->same_both += same_both;
		}

		entry = eod_sorter_add(counter->by_y);
		if (layout.x > 0)
			*entry++ = group;
		eod_copy_words(entry, row + layout.y, ny);
		eod_job_advance_at(counter->job, EOD_COUNTING, i);
	}
	if (counter->by_y != NULL)
		count_batch(counter);
}

EodPairCounts
eod_count_pairs(const EodRows *rows)
{
	const EodLayout *layout = &rows->layout;
	Counter counter = {.memory = eod_job_spare(rows->job),
					   .width = (layout->x > 0) + layout->pattern - layout->y};

	eod_require_coverage(rows, EOD_COVERS_ALL_ROWS);
	if (rows->stored > MAX_ROWS)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("cannot count the pairs among more than %lld rows",
					   (long long) MAX_ROWS));

	counter.job = eod_subjob_begin(rows->job, 0);
	eod_job_phase(counter.job, EOD_COUNTING, rows->stored);
	count_rows(&counter, rows);
	eod_subjob_end(counter.job);
	Assert(counter.same_both <= Min(counter.same_x, counter.same_y));
	return (EodPairCounts){.swaps = counter.inversions,
						   .splits = counter.same_x - counter.same_both,
						   .merges = counter.same_y - counter.same_both};
}
