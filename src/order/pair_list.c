/*
 * pair_list.c
 *		List the violating pairs of sorted rows.
 *
 * The earlier rows of a partition are kept in the order of Y.  A new row sinks
 * from the top to its place, and each row that it passes is a swap, so the work
 * is paid for by the output.  The rows just below its place are its merges.
 * Its splits are in a second list, of the earlier rows with its X.
 *
 * Both lists are paged arrays.  All that a row looks at lies at their ends, or
 * is paid for by the output too.
 */
#include "postgres.h"

#include "order/paged_array.h"
#include "order/pair_list.h"

typedef struct RowList
{
	EodPagedArray rows;
	uint64 count;
} RowList;

typedef struct Lister
{
	EodJob *job; /* a part */
	const EodRows *rows;
	const EodLayout *layout;
	EodPairVisitor visitor;
	void *arg;
	int64 pairs_left;
	EodWord *moved; /* a row on its way from one place to another */

	RowList by_y; /* in rising order of Y */
	RowList same_x;

	/* Rows with equal keys have the same partners. */
	uint64 equals; /* how many came before this row */
	uint64 swaps;
	uint64 merges;
} Lister;

static inline const EodWord *
row_at(RowList *list, uint64 i)
{
	return eod_paged_at(&list->rows, i, false);
}

static inline void
put_row(RowList *list, uint64 i, const EodWord *row)
{
	eod_copy_words(eod_paged_at(&list->rows, i, true), row, list->rows.width);
}

static void
move_row(Lister *lister, RowList *list, uint64 to, uint64 from)
{
	eod_copy_words(lister->moved, row_at(list, from), lister->layout->width);
	put_row(list, to, lister->moved);
}

/* There is no need to count beyond the pairs that will be listed. */
static void
count_partners(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->by_y;

	lister->equals = lister->swaps = lister->merges = 0;
	for (uint64 i = list->count;
		 i > 0 && lister->swaps + lister->merges <= (uint64) lister->pairs_left;
		 i--)
	{
		int order = eod_compare_y(lister->layout, row_at(list, i - 1), row);

		if (order > 0)
			lister->swaps++;
		else if (order == 0 && (lister->rows->op & EOD_MERGE))
			lister->merges++;
		else
			return;
		eod_job_tick_at(lister->job, i);
	}
}

/* Visit "count" partners, from the row at "first" on in steps of "step". */
static bool
visit(Lister *lister, EodViolation violation, RowList *list, int64 first,
	  int direction, uint64 count, const EodWord *row)
{
	for (int64 i = first; count > 0; count--, i += direction)
	{
		if (lister->pairs_left-- == 0)
			return false;
		if (i < 0 || (uint64) i >= list->count)
			elog(ERROR, "the partner of a row is missing");
		lister->visitor(lister->arg, violation, row_at(list, i), row);
		eod_job_tick(lister->job);
	}
	return true;
}

static bool
list_swaps_and_merges(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->by_y;
	int64 top = (int64) list->count - 1;

	if (!visit(lister, EOD_SWAP, list, top, -1, lister->swaps, row) ||
		!visit(lister, EOD_MERGE, list,
			   top - (int64) (lister->swaps + lister->equals), -1,
			   lister->merges, row))
		return false;

	for (uint64 i = 0; i < lister->swaps; i++)
		move_row(lister, list, list->count - i, list->count - i - 1);
	put_row(list, list->count++ - lister->swaps, row);
	return true;
}

static bool
list_splits(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->same_x;

	if (!visit(lister, EOD_SPLIT, list, 0, 1, list->count - lister->equals,
			   row))
		return false;
	put_row(list, list->count++, row);
	return true;
}

/* "previous" is NULL for the first row. */
static bool
list_row(Lister *lister, const EodWord *previous, const EodWord *row)
{
	const EodLayout *layout = lister->layout;
	EodOp op = lister->rows->op;
	bool same_group = previous != NULL && eod_same_group(layout, previous, row);
	bool same_x = same_group && eod_compare_x(layout, previous, row) == 0;

	if (!same_group)
		lister->by_y.count = 0;
	if (!same_x)
		lister->same_x.count = 0;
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
	size_t memory = eod_job_spare(rows->job) / 2;
	EodJob *job = eod_subjob_begin(rows->job, 0);
	Lister lister = {.job = job,
					 .rows = rows,
					 .layout = &rows->layout,
					 .visitor = visitor,
					 .arg = arg,
					 .pairs_left = max_pairs,
					 .moved = eod_job_alloc(job, row_bytes)};
	EodPairCursor cursor = eod_pair_cursor(job, rows);
	bool go_on = true;

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	eod_paged_init(&lister.by_y.rows, job, rows->layout.width, memory);
	eod_paged_init(&lister.same_x.rows, job, rows->layout.width, memory);
	eod_job_phase(job, EOD_LISTING, rows->stored);
	for (uint64 i = 0; go_on && eod_pair_cursor_next(&cursor); i++)
	{
		go_on = list_row(&lister, cursor.previous, cursor.row);
		eod_job_advance_at(job, EOD_LISTING, i);
	}
	eod_subjob_end(job);
	return go_on;
}
