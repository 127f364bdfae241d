/*
 * rows.c
 *		Share the memory between the sorted rows and work that cannot spill.
 */
#include "postgres.h"

#include "order/rows.h"

#define MEGABYTE ((size_t) 1024 * 1024)

void
eod_refuse_room(const EodJob *job, const char *work, size_t bytes)
{
	size_t megabytes = bytes / eod_room_in(MEGABYTE) + 1;

	ereport(
		ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		errmsg("%s needs %zu MB of memory", work, megabytes),
		errdetail(
			"This work cannot spill to disk, and maintenance_work_mem is %zu kB.",
			job->budget / 1024),
		errhint(
			"Run SET maintenance_work_mem = '%zuMB', or ask about fewer rows through a view.",
			megabytes));
}

void
eod_rows_make_room(const EodRows *rows, const char *work, size_t bytes)
{
	if (bytes > eod_room_in(rows->job->budget))
		eod_refuse_room(rows->job, work, bytes);
	if (bytes > eod_job_spare(rows->job))
		eod_spool_evict(rows->spool);
}
