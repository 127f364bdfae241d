/*
 * job.h
 *		The memory, temporary files and progress reports of one call.
 *
 * A job owns a memory context and the temporary files opened for it, and ending
 * the job releases both.  After an error there is nothing to do: the context
 * goes with its parent, and the files with the resource owner.  No state is
 * global, so calls can nest.
 *
 * A job also has a budget of memory.  No allocation is refused for exceeding
 * it.  Code that can spill to a file asks eod_job_spare() how much is left, and
 * keeps to that.
 */
#ifndef EOD_JOB_H
#define EOD_JOB_H

#include "lib/ilist.h"
#include "nodes/pg_list.h"
#include "storage/fd.h"
#include "utils/snapshot.h"

#include "settings.h"

/* What a call is busy with, as its progress notices name it. */
typedef enum EodPhase
{
	EOD_READING,
	EOD_RANKING,
	EOD_SORTING,
	EOD_CHECKING,
	EOD_SEARCHING,
	EOD_COUNTING,
	EOD_JUDGING,
	EOD_LISTING,
	EOD_DISCOVERING
} EodPhase;

typedef struct EodJob
{
	MemoryContext context;
	size_t budget;				   /* bytes */
	MemoryContext caller;		   /* current when the job began */
	MemoryContext scratch_context; /* only in a scratch subjob */
	int snapshots;				   /* how many it has pushed */
	struct EodJob *parent;		   /* NULL unless this is a subjob */
	List *subjobs;				   /* those that have not ended */
	List *files;				   /* open temporary files */
	struct EodProgress *progress;  /* shared with subjobs, unless quiet */

	/* The memory that array.c has mapped for it, outside its context. */
	dlist_head mappings;
	size_t mapped;					/* bytes */
	MemoryContextCallback unmapper; /* unmaps them when the context goes */
} EodJob;

/*
 * Begin a call, with maintenance_work_mem as its budget.  The job's context is
 * current until eod_job_end().
 */
extern EodJob *eod_job_begin(void);
extern void eod_job_end(EodJob *job);

/*
 * Create a job that spans many calls, as an aggregate's does, under the context
 * "above"; and destroy it.  Neither function changes the current context.
 */
extern EodJob *eod_job_create(MemoryContext above);
extern void eod_job_destroy(EodJob *job);

/*
 * Make a snapshot the active one until eod_job_end() ends the whole call, even
 * if "job" is a subjob.  The snapshot that was active stays valid, for scans
 * that still use it.
 */
extern void eod_job_use_snapshot(EodJob *job, Snapshot snapshot);

/*
 * A subjob is a job within a job, for work whose memory and files are released
 * together.  Beginning one does not change the current context.  Its memory
 * counts toward its parent's, and it ends with its parent at the latest.  The
 * budget may be 0 if nothing will ask for it.
 */
extern EodJob *eod_subjob_begin(EodJob *parent, size_t budget);
extern void eod_subjob_end(EodJob *subjob);

/*
 * Begin a quiet subjob, whose phases are not reported and leave the progress of
 * its parent as it is.
 */
extern EodJob *eod_subjob_begin_quiet(EodJob *parent, size_t budget);

/*
 * Begin a scratch subjob, which catches the memory that called code leaks:
 * until it ends, the current context is one of its own.  A reset frees all that
 * is in that context, but not what eod_job_alloc() gave the subjob.  If there
 * was anything to free, the reset also calls eod_job_tick(), since work that
 * allocates can be slow on large values.
 */
extern EodJob *eod_job_begin_scratch(EodJob *parent);
extern void eod_job_reset_scratch(EodJob *scratch);
extern void eod_job_end_scratch(EodJob *scratch);

/* Allocate in the job's context; the size may exceed 1 GB. */
extern void *eod_job_alloc(EodJob *job, size_t size);
extern void *eod_job_alloc0(EodJob *job, size_t size);

/* Return the bytes of memory that a job and all its subjobs hold. */
extern size_t eod_job_used(const EodJob *job);

/* Return the unused part of the budget, but always enough to work with. */
extern size_t eod_job_spare(const EodJob *job);

/*
 * Open a temporary file, which is closed and deleted when the job ends, unless
 * eod_job_close_file() does so earlier.
 */
extern File eod_job_open_file(EodJob *job);
extern void eod_job_close_file(EodJob *job, File file);

/* Write or read all "size" bytes at an offset, or else raise an error. */
extern void eod_job_write_file(EodJob *job, File file, uint64 offset,
							   const void *data, size_t size);
extern void eod_job_read_file(File file, uint64 offset, void *data,
							  size_t size);

/* Enter a phase; "expected" is its estimated amount of work, or 0. */
extern void eod_job_phase(EodJob *job, EodPhase phase, int64 expected);

/*
 * Every long loop calls one of these two.  A "tick" honours a cancel request,
 * and sends a progress notice if one is due.  eod_job_advance() first adds to
 * the work done.  Work counts only while the phase that it names is the current
 * one, so a sort in the middle of reading does not count as rows read.
 */
extern void eod_job_advance(EodJob *job, EodPhase phase, int64 amount);
extern void eod_job_tick(EodJob *job);

/*
 * A loop whose turns are too short to be worth a look at the clock ticks only
 * once in so many turns.
 */
#define EOD_TURNS_PER_TICK 16384

/* Call eod_job_tick() now and then, given the number of a loop's turn. */
static inline void
eod_job_tick_at(EodJob *job, uint64 turn)
{
	if (unlikely((turn + 1) % EOD_TURNS_PER_TICK == 0))
		eod_job_tick(job);
}

/* Call eod_job_advance() now and then, with each turn as one unit of work. */
static inline void
eod_job_advance_at(EodJob *job, EodPhase phase, uint64 turn)
{
	if (unlikely((turn + 1) % EOD_TURNS_PER_TICK == 0))
		eod_job_advance(job, phase, EOD_TURNS_PER_TICK);
}

#endif
