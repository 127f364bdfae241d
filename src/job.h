/*
 * job.h
 *		What one call may use: memory, temporary files and the user's patience.
 *
 * A job owns a memory context and the temporary files opened for it, and
 * ending the job releases both.  After an error there is nothing to do: the
 * context goes with its parent, and the files with the resource owner.  No
 * state is global, so calls can nest.
 */
#ifndef EOD_JOB_H
#define EOD_JOB_H

#include "lib/ilist.h"
#include "nodes/pg_list.h"
#include "storage/fd.h"
#include "utils/snapshot.h"

#include "settings.h"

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
	MemoryContext scratch_context; /* of a scratch part */
	int snapshots;				   /* pushed for it */
	struct EodJob *parent;		   /* NULL unless this is a part */
	List *subjobs;				   /* parts not yet ended */
	List *files;				   /* open temporary files */
	struct EodProgress *progress;  /* shared with the parts */

	/* The memory that array.c has mapped for it, outside its context. */
	dlist_head mappings;
	size_t mapped; /* bytes */
	MemoryContextCallback unmapper;
} EodJob;

/*
 * Begin a call, with maintenance_work_mem as its budget.  The job's context is
 * current until eod_job_end().
 */
extern EodJob *eod_job_begin(void);
extern void eod_job_end(EodJob *job);

/*
 * The same for a job that spans many calls.  The current context is left alone.
 */
extern EodJob *eod_job_create(MemoryContext above);
extern void eod_job_destroy(EodJob *job);

/*
 * Make a snapshot the active one, until the whole call ends.  The one that was
 * active stays valid, for those who still read by it.
 */
extern void eod_job_use_snapshot(EodJob *job, Snapshot snapshot);

/*
 * A part is a job within a job, for work whose memory and files are released
 * together.  It does not change the current context, and ends with its parent
 * at the latest.
 */
extern EodJob *eod_subjob_begin(EodJob *parent, size_t budget);
extern void eod_subjob_end(EodJob *subjob);

/* A part whose phases are its own, and are not reported. */
extern EodJob *eod_subjob_begin_quiet(EodJob *parent, size_t budget);

/*
 * A part that catches what others leak: until it ends, the current context is
 * one of its own.  A reset frees all that is in that.  If there was anything,
 * the reset also ticks, as work that allocates can be slow on large values.
 */
extern EodJob *eod_job_begin_scratch(EodJob *parent);
extern void eod_job_reset_scratch(EodJob *scratch);
extern void eod_job_end_scratch(EodJob *scratch);

/* Allocate in the job's context; the size may exceed 1 GB. */
extern void *eod_job_alloc(EodJob *job, size_t size);
extern void *eod_job_alloc0(EodJob *job, size_t size);

/* The memory of a job and all its parts. */
extern size_t eod_job_used(const EodJob *job);

/* The unused part of the budget, but always enough to make progress with. */
extern size_t eod_job_spare(const EodJob *job);

extern File eod_job_open_file(EodJob *job);
extern void eod_job_close_file(EodJob *job, File file);

/* Both transfer all of the bytes, or raise an error. */
extern void eod_job_write_file(EodJob *job, File file, uint64 offset,
							   const void *data, size_t size);
extern void eod_job_read_file(File file, uint64 offset, void *data,
							  size_t size);

/* Enter a phase; "expected" is its estimated amount of work, or 0. */
extern void eod_job_phase(EodJob *job, EodPhase phase, int64 expected);

/*
 * Every long loop calls one of these.  Both honour a cancel request and report
 * progress when it is due.  Work counts only toward the phase that it names,
 * so a sort in the middle of reading does not count as rows read.
 */
extern void eod_job_advance(EodJob *job, EodPhase phase, int64 amount);
extern void eod_job_tick(EodJob *job);

/* For loops whose turns are too short to be worth a look at the clock. */
#define EOD_TURNS_PER_TICK 16384

static inline void
eod_job_tick_at(EodJob *job, uint64 turn)
{
	if (unlikely((turn + 1) % EOD_TURNS_PER_TICK == 0))
		eod_job_tick(job);
}

static inline void
eod_job_advance_at(EodJob *job, EodPhase phase, uint64 turn)
{
	if (unlikely((turn + 1) % EOD_TURNS_PER_TICK == 0))
		eod_job_advance(job, phase, EOD_TURNS_PER_TICK);
}

#endif
