/*
 * groups.c
 *		Go through the groups of sorted rows, and count the faults of each.
 */
#include "postgres.h"

#include "order/groups.h"

void
eod_visit_groups(const EodRows *rows, const EodOutliers *outliers,
				 EodGroupVisitor visitor, void *arg)
{
	const EodLayout layout = rows->layout;
	EodJob *job = eod_job_begin_part(rows->job, 0);
	EodPairCursor pair = eod_pair_cursor(job, rows);
	EodOutlierCursor cursor = eod_outlier_cursor(job, outliers);
	EodGroup group = {0};

	eod_job_phase(job, EOD_COUNTING, rows->count);
	for (int64 at = 0; eod_pair_cursor_next(&pair); at++)
	{
		if (pair.previous != NULL &&
			eod_same_partition(&layout, pair.previous, pair.row))
			group.breaks +=
				(eod_classify_rows(&layout, pair.previous, pair.row) &
				 rows->op) != 0;
		else
		{
			if (at > 0)
				visitor(arg, &group);
			group = (EodGroup){.rows.first = at, .id = pair.row[layout.id]};
		}
		group.rows.end = at + 1;
		group.outliers += eod_next_outlier(&cursor, at) == at;
		eod_job_advance_at(job, EOD_COUNTING, at);
	}
	if (rows->count > 0)
		visitor(arg, &group);
	eod_job_end_part(job);
}
