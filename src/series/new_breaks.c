/*
 * new_breaks.c
 *		Tell the breaks that new rows have brought from those that were there.
 *
 * We follow the definition.  The old rows are copied, and their breaks are
 * found by the same code as those of all rows.  A break is new if its row is
 * new, or is not among those.
 *
 * The copy is right even if a scan has omitted rows, because it omits only rows
 * that are as new or as old as the two stored rows around them.  Kinds
 * go by whole groups, but so does the scan wherever a group has a break.
 */
#include "postgres.h"

#include "order/omitted.h"
#include "series/new_breaks.h"

static const EodWord new_row = EOD_NEW_ROW;

EodMarks
eod_find_new_breaks(const EodSeries *series, const EodBreakFinder *finder,
					const EodMarks *breaks)
{
	const EodRows *rows = &series->rows;
	EodMarks marks = eod_marks_begin(rows);
	EodJob *job;
	EodSeries old = *series;
	EodMarks old_kinds;
	EodMarks old_breaks;
	EodMarkCursor in_all;
	EodMarkCursor in_old;
	EodPairCursor pair;
	int64 old_at = 0; /* the position of the next old row in the copy */

	if (breaks->count == 0)
		return marks;

	job = eod_subjob_begin_quiet(rows->job, eod_job_spare(rows->job) / 2);
	old.rows = eod_rows_kept(job, rows, &new_row);
	old_breaks = eod_find_all_breaks(&old, finder, &old_kinds);
	in_all = eod_mark_cursor(job, breaks);
	in_old = eod_mark_cursor(job, &old_breaks);
	pair = eod_pair_cursor(job, rows);
	for (int64 at = 0; eod_pair_cursor_next(&pair); at++)
	{
		bool is_new = eod_row_removed(&rows->layout, pair.row, &new_row);

		if (eod_mark_at(&in_all, at) != 0 &&
			(is_new || eod_mark_at(&in_old, old_at) == 0))
			eod_add_mark(
				&marks,
				(EodMark){{at, at + 1}, in_all.mark.before, in_all.mark.what});
		old_at += !is_new;
		eod_job_tick_at(job, at);
	}
	eod_subjob_end(job);
	return marks;
}

int64
eod_count_new_rows(const EodRows *rows, bool *compared)
{
	const EodLayout *layout = &rows->layout;
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);
	int64 count = 0;

	*compared = false;
	for (uint64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		if (eod_row_removed(layout, pair.row, &new_row))
			count += 1 + (int64) (eod_omission_word(layout, pair.row) >>
								  EOD_OMITTED_COUNT_SHIFT);
		if (!*compared && pair.previous != NULL)
			*compared = eod_same_group(layout, pair.previous, pair.row) &&
						(eod_row_removed(layout, pair.row, &new_row) ||
						 eod_row_removed(layout, pair.previous, &new_row));
		eod_job_tick_at(rows->job, i);
	}
	return count;
}
