/*
 * pairs.c
 *		List the violating pairs of sorted rows.
 *
 * The earlier rows of a partition are kept in the order of Y.  A new row sinks
 * from the top to its place, and each row that it passes is a swap, so the work
 * is paid for by the output.  The rows just below its place are its merges.
 * Its splits are in a second list, of the earlier rows with its X.
 *
 * No row can need more partners than there are pairs to list, so both lists are
 * cut to that length.  They are also cut to what fits in memory, and we refuse
 * only if a partner turns out to be missing.
 */
#include "postgres.h"

#include "order/pairs.h"

#define WORK "listing these violations"

/* For each row of the limit: two places in one list, and one in the other. */
#define PLACES_PER_ROW 3

typedef struct RowList
{
	EodWord *rows;
	size_t count;
	size_t capacity;
} RowList;

typedef struct Lister
{
	const EodRows *rows;
	const EodLayout *layout;
	EodPairVisitor visitor;
	void *arg;
	int64 pairs_left;
	size_t limit;

	RowList by_y;		/* those with the greatest Y, in rising order */
	bool dropped;		/* some rows below those have been */
	EodWord *last_drop; /* the greatest of them */
	RowList same_x;		/* the first so many */
	size_t same_x_seen;

	/* Rows with equal keys have the same partners. */
	size_t equals; /* how many came before this row */
	size_t swaps;
	size_t merges;
} Lister;

static inline EodWord *
row_at(const Lister *lister, const RowList *list, size_t i)
{
	return list->rows + i * lister->layout->width;
}

static void
extend(const Lister *lister, RowList *list, size_t most)
{
	if (list->count++ < list->capacity)
		return;
	list->capacity = Min(list->capacity * 2, most);
	list->rows = repalloc_huge(
		list->rows, list->capacity * eod_row_bytes(lister->layout->width));
}

/* Could a row that was dropped be a partner of this one? */
static bool
may_miss_partner(const Lister *lister, const EodWord *row)
{
	int order = lister->dropped
					? eod_compare_y(lister->layout, lister->last_drop, row)
					: -1;

	return order > 0 || (order == 0 && (lister->rows->op & EOD_MERGE));
}

/* A partner that was dropped counts as one more than the list has. */
static void
count_partners(Lister *lister, const EodWord *row)
{
	const RowList *list = &lister->by_y;

	lister->equals = lister->swaps = lister->merges = 0;
	for (size_t i = list->count; i > 0; i--)
	{
		int order =
			eod_compare_y(lister->layout, row_at(lister, list, i - 1), row);

		if (order > 0)
			lister->swaps++;
		else if (order == 0 && (lister->rows->op & EOD_MERGE))
			lister->merges++;
		else
			return;
	}
	lister->merges += may_miss_partner(lister, row);
}

/* Visit "count" partners, from the row at "first" on in steps of "step". */
static bool
visit(Lister *lister, EodViolation violation, const RowList *list, int64 first,
	  int step, size_t count, const EodWord *row)
{
	for (int64 i = first; count > 0; count--, i += step)
	{
		if (lister->pairs_left-- == 0)
			return false;
		if (i < 0 || (size_t) i >= list->count)
			eod_refuse_room(lister->rows->job, WORK,
							lister->rows->count * PLACES_PER_ROW *
								eod_row_bytes(lister->layout->width));
		lister->visitor(lister->arg, violation, row_at(lister, list, i), row);
		eod_job_tick(lister->rows->job);
	}
	return true;
}

static bool
list_swaps_and_merges(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->by_y;
	int width = lister->layout->width;
	int64 top = (int64) list->count - 1;
	size_t place;

	if (!visit(lister, EOD_SWAP, list, top, -1, lister->swaps, row) ||
		!visit(lister, EOD_MERGE, list,
			   top - (int64) (lister->swaps + lister->equals), -1,
			   lister->merges, row))
		return false;

	place = list->count - lister->swaps;
	extend(lister, list, 2 * lister->limit);
	memmove(row_at(lister, list, place + 1), row_at(lister, list, place),
			lister->swaps * eod_row_bytes(width));
	eod_copy_words(row_at(lister, list, place), row, width);

	if (list->count == 2 * lister->limit)
	{
		list->count = lister->limit;
		lister->dropped = true;
		eod_copy_words(lister->last_drop, row_at(lister, list, list->count - 1),
					   width);
		memcpy(list->rows, row_at(lister, list, list->count),
			   list->count * eod_row_bytes(width));
	}
	return true;
}

static bool
list_splits(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->same_x;

	if (!visit(lister, EOD_SPLIT, list, 0, 1,
			   lister->same_x_seen++ - lister->equals, row))
		return false;
	if (list->count < lister->limit)
	{
		extend(lister, list, lister->limit);
		eod_copy_words(row_at(lister, list, list->count - 1), row,
					   lister->layout->width);
	}
	return true;
}

/* "previous" is NULL for the first row. */
static bool
list_row(Lister *lister, const EodWord *previous, const EodWord *row)
{
	const EodLayout *layout = lister->layout;
	EodOp op = lister->rows->op;
	bool same_partition =
		previous != NULL && eod_same_partition(layout, previous, row);
	bool same_x = same_partition && eod_compare_x(layout, previous, row) == 0;

	if (!same_partition)
	{
		lister->by_y.count = 0;
		lister->dropped = false;
	}
	if (!same_x)
		lister->same_x.count = lister->same_x_seen = 0;
	if (same_x && eod_compare_y(layout, previous, row) == 0)
		lister->equals++;
	else
		count_partners(lister, row);

	return (!(op & EOD_SWAP) || list_swaps_and_merges(lister, row)) &&
		   (!(op & EOD_SPLIT) || list_splits(lister, row));
}

bool
eod_list_pairs(const EodRows *rows, int64 max_pairs, EodPairVisitor visitor,
			   void *arg)
{
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	size_t fitting =
		eod_room_in(rows->job->budget) / (PLACES_PER_ROW * row_bytes);
	Lister lister = {.rows = rows,
					 .layout = &rows->layout,
					 .visitor = visitor,
					 .arg = arg,
					 .pairs_left = max_pairs};
	EodJob *job = eod_job_begin_part(rows->job, 0);
	EodWord *previous = eod_job_alloc0(job, row_bytes);
	EodCursor cursor = {0};
	const EodWord *row;

	lister.limit = Min((size_t) Min(max_pairs, rows->count) + 1, fitting);
	eod_rows_make_room(rows, WORK, lister.limit * PLACES_PER_ROW * row_bytes);
	lister.by_y = (RowList){eod_job_alloc(job, row_bytes), 0, 1};
	lister.same_x = (RowList){eod_job_alloc(job, row_bytes), 0, 1};
	lister.last_drop = eod_job_alloc(job, row_bytes);

	eod_job_phase(job, EOD_LISTING, rows->count);
	cursor.stream = eod_rows_stream(rows);
	for (uint64 i = 0; (row = eod_cursor_next(&cursor)) != NULL; i++)
	{
		if (!list_row(&lister, i > 0 ? previous : NULL, row))
			break;
		eod_copy_words(previous, row, rows->layout.pattern);
		eod_job_advance_at(job, EOD_LISTING, i);
	}
	pfree(cursor.stream);
	eod_job_end_part(job);
	return row == NULL;
}
