/*
 * streak.c
 *		Sorted rows in which some stand for many.
 */
#include "postgres.h"

#include "order/streak.h"

int64
eod_count_rows(const EodRows *rows, EodWindow *window, EodRange range)
{
	const EodLayout *layout = &rows->layout;
	int64 count = range.end - range.first;

	for (int64 at = range.first; eod_is_sifted(layout) && at < range.end; at++)
	{
		count +=
			(int64) (eod_streak_word(layout, eod_row_at(window, layout, at)) >>
					 EOD_SKIPPED_SHIFT);
		eod_job_tick_at(rows->job, at);
	}
	return count;
}

int64
eod_count_skipped(const EodRows *rows, const EodWord *added)
{
	int nwords = eod_pattern_words(&rows->layout);
	EodCursor cursor = {0};
	const EodWord *entry;
	int64 count = 0;

	if (rows->skipped == NULL)
		return 0;
	cursor.stream = eod_spool_rows(rows->skipped, nwords + 1);
	while ((entry = eod_cursor_next(&cursor)) != NULL)
		if (!eod_set_overlaps(entry, added, nwords))
			count += (int64) entry[nwords];
	pfree(cursor.stream);
	return count;
}
