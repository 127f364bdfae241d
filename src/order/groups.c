/*
 * groups.c
 *		Go through the groups of sorted rows, and count the faults of each.
 *
 * The rows of a group are together, so a group ends where two neighbours differ
 * in their group keys.  Marks are in the order of the rows and never span two
 * groups, so one cursor on each set of marks keeps pace with the groups.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "order/groups.h"
#include "order/omitted.h"

EodRange
eod_group_at(const EodRows *rows, EodReadBuffer *buffer, int64 first)
{
	const EodLayout layout = rows->layout;
	size_t row_bytes = eod_row_bytes(layout.width);
	int64 end = layout.x == 0 ? rows->stored : first + 1;

	Assert(first < rows->stored);
	for (; end < rows->stored; end++)
	{
		const EodWord *pair = (const EodWord *) eod_buffered_bytes(
			buffer, (end - 1) * row_bytes, 2 * row_bytes);

		if (!eod_same_group(&layout, pair, pair + layout.width))
			break;
		eod_job_tick_at(rows->job, end);
	}
	return (EodRange){first, end};
}

/* Count the marked rows of a group. */
static int64
count_marked(EodMarkCursor *cursor, EodRange group)
{
	int64 count = 0;

	for (int64 at = group.first; (at = eod_next_marked(cursor, at)) < group.end;
		 at = cursor->mark.rows.end)
	{
		Assert(cursor->mark.rows.end <= group.end);
		count += cursor->mark.rows.end - at;
		CHECK_FOR_INTERRUPTS();
	}
	return count;
}

void
eod_visit_groups(const EodRows *rows, const EodMarks *breaks,
				 const EodMarks *faults, EodGroupVisitor visitor, void *arg)
{
	EodJob *job = eod_subjob_begin(rows->job, 0);
	EodReadBuffer buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES);
	EodMarkCursor at_breaks = eod_mark_cursor(job, breaks);
	EodMarkCursor at_faults = eod_mark_cursor(job, faults);
	EodGroup group = {0};

	Assert(rows->layout.id < rows->layout.width);
	for (uint64 i = 0; group.rows.end < rows->stored; i++)
	{
		EodWord id =
			eod_row_at(&buffer, &rows->layout, group.rows.end)[rows->layout.id];

		group = (EodGroup){.rows = eod_group_at(rows, &buffer, group.rows.end),
						   .id = id};
		group.size = eod_count_rows(rows, &buffer, group.rows);
		group.breaks = count_marked(&at_breaks, group.rows);
		group.faults = count_marked(&at_faults, group.rows);
		visitor(arg, &group);
		eod_job_tick_at(job, i);
	}
	eod_subjob_end(job);
}
