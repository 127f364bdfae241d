/*
 * pass.h
 *		One process's share of one reading of a relation.
 */
#ifndef EOD_PASS_H
#define EOD_PASS_H

#include "port/atomics.h"

#include "scan/collector.h"

/* Reasons to stop reading, as bits. */
#define EOD_STOP_VIOLATION 1	/* one that no candidate removes */
#define EOD_STOP_MAX_ROWS 2		/* the request's limit */
#define EOD_STOP_PROJECTED 4	/* see EodCaution */
#define EOD_STOP_LONG_NUMERIC 8 /* likewise */

/* What the processes of a pass have in common. */
typedef struct EodTally
{
	pg_atomic_uint32 stops;
	pg_atomic_uint64 rows;
} EodTally;

typedef struct EodPass
{
	EodSink sink;
	EodJob *job;
	const EodRelation *relation;
	const EodPlan *plan;
	EodTally *tally; /* own_tally, until others join */
	EodTally own_tally;
	int64 reported; /* rows of the tally that the job knows about */
	uint32 stops;	/* the reasons that this process found */
	EodCollector *collector;
	int64 collected;

	/* A window of the rows, which is checked on its own. */
	EodCollector *probe;
	size_t probe_memory;
	int64 window_rows;
	int64 window_edge; /* where one opens or closes, in rows collected */
} EodPass;

/* "origins" is for rows without an address, and may be NULL if there are none.
 */
extern EodPass *eod_pass_begin(EodJob *job, const EodRelation *relation,
							   const EodPlan *plan, EodOrigins *origins,
							   size_t memory);

/* Read some blocks, or all for NULL; returns whether there is no reason to
 * stop. */
extern bool eod_pass_read(EodPass *pass, const EodBlocks *blocks);

/*
 * The rows that were read.  After a stop they are only some rows that contain
 * the violation, if this process found one, and otherwise none.
 */
extern EodSorter *eod_pass_finish(EodPass *pass);

static inline uint32
eod_pass_stops(const EodPass *pass)
{
	return pg_atomic_read_u32(&pass->tally->stops);
}

static inline int64
eod_pass_rows(const EodPass *pass)
{
	return (int64) pg_atomic_read_u64(&pass->tally->rows);
}

#endif
