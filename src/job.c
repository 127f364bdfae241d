/*
 * job.c
 *		The memory, temporary files and progress reports of one call.
 *
 * Jobs form a tree that mirrors the tree of their memory contexts, and each
 * EodJob lies in its own context.  So deleting a job's context frees all its
 * subjobs too, and only the files must be closed one by one.  The memory in use
 * is not counted here, but asked of the contexts.
 *
 * Progress needs no timer.  Long loops call eod_job_tick(), which looks at the
 * clock and sends a NOTICE if eod.progress_interval has passed since the last.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "commands/tablespace.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "job.h"

/*
 * The least that eod_job_spare() returns.  Less than this would only trade a
 * little memory for very many files.
 */
#define MIN_SPARE ((size_t) 256 * 1024)

/* One read or write is at most this long, so that a cancel is noticed. */
#define MAX_TRANSFER ((size_t) 1024 * 1024)

/* How far a call has come.  A job shares this with its subjobs. */
typedef struct EodProgress
{
	EodPhase phase;
	int64 done;		 /* in the unit of the phase */
	int64 expected;	 /* an estimate of the total, or 0 */
	int interval;	 /* milliseconds; 0 for never */
	TimestampTz due; /* the time for the next notice */
} EodProgress;

/* The words for each phase in a progress notice. */
static const struct
{
	const char *activity;
	const char *unit;
} phases[] = {
	[EOD_READING] = {"reading", "rows"},
	[EOD_RANKING] = {"ranking", "values"},
	[EOD_SORTING] = {"sorting", "rows"},
	[EOD_CHECKING] = {"checking", "rows"},
	[EOD_SEARCHING] = {"searching", "steps"},
	[EOD_COUNTING] = {"counting", "rows"},
	[EOD_JUDGING] = {"judging", "rows"},
	[EOD_LISTING] = {"listing", "rows"},
	[EOD_DISCOVERING] = {"discovering", "dependencies"},
};

/* Make a job in a new context of its own.  The caller sets its progress. */
static EodJob *
make_job(MemoryContext above, size_t budget)
{
	MemoryContext context =
		AllocSetContextCreate(above, "eod", ALLOCSET_DEFAULT_MINSIZE,
							  ALLOCSET_DEFAULT_INITSIZE, (Size) 128 * 1024);
	EodJob *job = MemoryContextAllocZero(context, sizeof(EodJob));

	job->context = context;
	job->budget = budget;
	dlist_init(&job->mappings);
	return job;
}

/* Close the temporary files of a job and of all its subjobs. */
static void
close_files(EodJob *job)
{
	ListCell *cell;

	foreach (cell, job->subjobs)
		close_files(lfirst(cell));
	foreach (cell, job->files)
		FileClose(lfirst_int(cell));
}

EodJob *
eod_job_create(MemoryContext above)
{
	EodJob *job = make_job(above, (size_t) maintenance_work_mem * 1024);

	job->progress = MemoryContextAllocZero(job->context, sizeof(EodProgress));

	/* Of the processes of a parallel scan, only the leader sends notices. */
	job->progress->interval = IsParallelWorker() ? 0 : eod_progress_interval;
	job->progress->due = TimestampTzPlusMilliseconds(
		GetCurrentTimestamp(), (int64) job->progress->interval);
	return job;
}

void
eod_job_destroy(EodJob *job)
{
	close_files(job);
	MemoryContextDelete(job->context);
}

EodJob *
eod_job_begin(void)
{
	EodJob *job;

	/* A view can call us while we read it, to any depth. */
	check_stack_depth();

	job = eod_job_create(CurrentMemoryContext);
	job->caller = MemoryContextSwitchTo(job->context);
	return job;
}

void
eod_job_use_snapshot(EodJob *job, Snapshot snapshot)
{
	while (job->parent != NULL)
		job = job->parent;
	PushActiveSnapshot(snapshot);
	job->snapshots++;
}

void
eod_job_end(EodJob *job)
{
	Assert(job->parent == NULL && job->caller != NULL);
	while (job->snapshots-- > 0)
		PopActiveSnapshot();
	MemoryContextSwitchTo(job->caller);
	eod_job_destroy(job);
}

EodJob *
eod_subjob_begin(EodJob *parent, size_t budget)
{
	MemoryContext old = MemoryContextSwitchTo(parent->context);
	EodJob *subjob = make_job(parent->context, budget);

	subjob->parent = parent;
	subjob->progress = parent->progress;
	parent->subjobs = lappend(parent->subjobs, subjob);
	MemoryContextSwitchTo(old);
	return subjob;
}

EodJob *
eod_subjob_begin_quiet(EodJob *parent, size_t budget)
{
	EodJob *subjob = eod_subjob_begin(parent, budget);

	/* This progress has an interval of 0, so it is never reported. */
	subjob->progress = eod_job_alloc0(subjob, sizeof(EodProgress));
	return subjob;
}

void
eod_subjob_end(EodJob *subjob)
{
	Assert(subjob->parent != NULL);
	subjob->parent->subjobs = list_delete_ptr(subjob->parent->subjobs, subjob);
	eod_job_destroy(subjob);
}

EodJob *
eod_job_begin_scratch(EodJob *parent)
{
	EodJob *scratch = eod_subjob_begin(parent, 0);

	scratch->scratch_context = AllocSetContextCreate(
		scratch->context, "eod scratch", ALLOCSET_DEFAULT_SIZES);
	scratch->caller = MemoryContextSwitchTo(scratch->scratch_context);
	return scratch;
}

void
eod_job_reset_scratch(EodJob *scratch)
{
	bool was_used = !scratch->scratch_context->isReset;

	MemoryContextReset(scratch->scratch_context);
	if (was_used)
		eod_job_tick(scratch);
}

void
eod_job_end_scratch(EodJob *scratch)
{
	Assert(scratch->scratch_context != NULL);
	MemoryContextSwitchTo(scratch->caller);
	eod_job_tick(scratch);
	eod_subjob_end(scratch);
}

void *
eod_job_alloc(EodJob *job, size_t size)
{
	return MemoryContextAllocHuge(job->context, size);
}

void *
eod_job_alloc0(EodJob *job, size_t size)
{
	const size_t chunk = (size_t) 16 * 1024 * 1024;
	char *memory = eod_job_alloc(job, size);

	/* Clearing gigabytes takes long enough to delay a cancel. */
	for (size_t done = 0; done < size; done += chunk)
	{
		CHECK_FOR_INTERRUPTS();
		memset(memory + done, 0, Min(chunk, size - done));
	}
	return memory;
}

/* Sum what array.c has mapped for a job and all its subjobs. */
static size_t
mapped_bytes(const EodJob *job)
{
	size_t bytes = job->mapped;
	ListCell *cell;

	foreach (cell, job->subjobs)
		bytes += mapped_bytes(lfirst(cell));
	return bytes;
}

size_t
eod_job_used(const EodJob *job)
{
	return MemoryContextMemAllocated(job->context, true) + mapped_bytes(job);
}

size_t
eod_job_spare(const EodJob *job)
{
	size_t used = eod_job_used(job);

	return used + MIN_SPARE < job->budget ? job->budget - used : MIN_SPARE;
}

File
eod_job_open_file(EodJob *job)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);
	File file;

	PrepareTempTablespaces();
	file = OpenTemporaryFile(false);
	job->files = lappend_int(job->files, file);
	MemoryContextSwitchTo(old);
	return file;
}

void
eod_job_close_file(EodJob *job, File file)
{
	Assert(list_member_int(job->files, file));
	job->files = list_delete_int(job->files, file);
	FileClose(file);
}

void
eod_job_write_file(EodJob *job, File file, uint64 offset, const void *data,
				   size_t size)
{
	for (size_t done = 0; done < size;)
	{
		int written =
			(int) FileWrite(file, (char *) unconstify(void *, data) + done,
							(int) Min(size - done, MAX_TRANSFER),
							(off_t) (offset + done), WAIT_EVENT_BUFFILE_WRITE);

		if (written <= 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not write to file \"%s\": %m",
						   FilePathName(file)));
		done += written;
		eod_job_tick(job);
	}
}

void
eod_job_read_file(File file, uint64 offset, void *data, size_t size)
{
	for (size_t done = 0; done < size;)
	{
		int got = (int) FileRead(
			file, (char *) data + done, (int) Min(size - done, MAX_TRANSFER),
			(off_t) (offset + done), WAIT_EVENT_BUFFILE_READ);

		/* The file ended too soon, for which FileRead() sets no errno. */
		if (got == 0)
			errno = EIO;
		if (got <= 0)
			ereport(
				ERROR, errcode_for_file_access(),
				errmsg("could not read file \"%s\": %m", FilePathName(file)));
		done += got;
	}
}

void
eod_job_phase(EodJob *job, EodPhase phase, int64 expected)
{
	job->progress->phase = phase;
	job->progress->done = 0;
	job->progress->expected = expected;
}

void
eod_job_advance(EodJob *job, EodPhase phase, int64 amount)
{
	if (job->progress->phase == phase)
		job->progress->done += amount;
	eod_job_tick(job);
}

/*
 * Send a progress notice, with a percentage if there is an estimate of the
 * total that the work has not yet exceeded.
 */
static void
report_progress(const EodProgress *progress)
{
	const char *activity = phases[progress->phase].activity;
	const char *unit = phases[progress->phase].unit;

	if (progress->expected >= Max(progress->done, 1))
		ereport(NOTICE,
				errmsg("eod is %s: %lld of about %lld %s (%d%%)", activity,
					   (long long) progress->done,
					   (long long) progress->expected, unit,
					   (int) (progress->done * 100 / progress->expected)));
	else
		ereport(NOTICE, errmsg("eod is %s: %lld %s so far", activity,
							   (long long) progress->done, unit));
}

void
eod_job_tick(EodJob *job)
{
	EodProgress *progress = job->progress;
	TimestampTz now;

	CHECK_FOR_INTERRUPTS();
	if (progress->interval == 0)
		return;

	now = GetCurrentTimestamp();
	if (now >= progress->due)
	{
		report_progress(progress);
		progress->due =
			TimestampTzPlusMilliseconds(now, (int64) progress->interval);
	}
}
