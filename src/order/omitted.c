/*
 * omitted.c
 *		Count the rows that are omitted from a set of sorted rows.
 *
 * Their number is in the stored rows around them, and their NULL patterns are
 * tallied apart from those.
 */
#include "postgres.h"

#include "order/omitted.h"

int64
eod_count_rows(const EodRows *rows, EodReadBuffer *buffer, EodRange range)
{
	const EodLayout *layout = &rows->layout;
	int64 count = range.end - range.first;

	for (int64 at = range.first; eod_may_omit_rows(layout) && at < range.end;
		 at++)
	{
		count += (int64) (eod_omission_word(layout,
											eod_row_at(buffer, layout, at)) >>
						  EOD_OMITTED_COUNT_SHIFT);
		eod_job_tick_at(rows->job, at);
	}
	return count;
}

int64
eod_count_omitted(const EodRows *rows, const EodWord *added)
{
	int nwords = eod_pattern_words(&rows->layout);
	EodCursor cursor = {0};
	const EodWord *entry;
	int64 count = 0;

	if (rows->omitted == NULL)
		return 0;
	cursor.stream = eod_spool_rows(rows->omitted, nwords + 1);
	while ((entry = eod_cursor_next(&cursor)) != NULL)
		if (!eod_set_overlaps(entry, added, nwords))
			count += (int64) entry[nwords];
	pfree(cursor.stream);
	return count;
}
