/*
 * pair_list.c
 *		List the violating pairs of sorted rows.
 *
 * We take the rows in order, and find each one's "partners": the earlier rows
 * with which it forms a violation.  For that, the earlier rows of the group are
 * kept in a list in the order of Y, as in an insertion sort.  A new row sinks
 * from the top to its place, and each row that it passes is a swap, so the work
 * is paid for by the output.  The rows just below its place that have its Y but
 * not its X are its merges.  Its splits are in a second list, of the earlier
 * rows with its X.
 *
 * Both lists are paged arrays, so they need not fit in memory.  All that a row
 * looks at lies at their ends, or is paid for by the output too.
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
	EodJob *job; /* a subjob */
	const EodRows *rows;
	const EodLayout *layout;
	EodPairVisitor visitor;
	void *arg;
	int64 pairs_left; /* that may still be visited */
	EodWord *moved;	  /* a row on its way from one place to another */

	RowList by_y;	/* the group's earlier rows, in rising order of Y */
	RowList same_x; /* the earlier rows with the current X */

	/*
	 * Rows with equal keys have the same partners, so those are counted only
	 * for the first of them.  From its top, by_y then has "swaps" rows,
	 * "equals" rows and "merges" rows.
	 */
	uint64 equals; /* earlier rows with the keys of the current one */
	uint64 swaps;
	uint64 merges;
} Lister;

/* Return a row of a list.  It lasts until the list is next used. */
static inline const EodWord *
row_at(RowList *list, uint64 i)
{
	return eod_paged_at(&list->rows, i, false);
}

/* Write row "i" of a list.  The caller keeps the list's count. */
static inline void
put_row(RowList *list, uint64 i, const EodWord *row)
{
	eod_copy_words(eod_paged_at(&list->rows, i, true), row, list->rows.width);
}

/*
 * Copy a row within a list.  It goes by way of another place, because getting
 * at one row of a paged array can evict the other.
 */
static void
move_row(Lister *lister, RowList *list, uint64 to, uint64 from)
{
	eod_copy_words(lister->moved, row_at(list, from), lister->layout->width);
	put_row(list, to, lister->moved);
}

/*
 * Count the swaps and merges of a row whose keys differ from those of the row
 * before.  Counting stops beyond the pairs that may still be listed, since the
 * listing will end there.
 */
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

/*
 * Visit the pairs of a row with "count" partners, which lie in a list from
 * "first" on, in the direction 1 or -1.  Returns false if one of those pairs is
 * beyond the limit, and so do the functions below.
 */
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

/* Visit a row's swaps and merges, and insert the row in the list by Y. */
static bool
list_swaps_and_merges(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->by_y;
	int64 top = (int64) list->count - 1;

	Assert(lister->swaps + lister->equals + lister->merges <= list->count);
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

/* Visit a row's splits, and append the row to the list of its X. */
static bool
list_splits(Lister *lister, const EodWord *row)
{
	RowList *list = &lister->same_x;

	Assert(lister->equals <= list->count);
	if (!visit(lister, EOD_SPLIT, list, 0, 1, list->count - lister->equals,
			   row))
		return false;
	put_row(list, list->count++, row);
	return true;
}

/*
 * Visit the pairs whose second row is "row".  "previous" is the row before it,
 * or NULL for the first of all.
 */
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
