/*
 * reading.h
 *		One process's share of one reading of a relation.
 */
#ifndef EOD_READING_H
#define EOD_READING_H

#include "port/atomics.h"

#include "scan/receiver.h"
#include "scan/sieve.h"

/* Reasons to stop reading, as bits. */
#define EOD_STOP_VIOLATION 1 /* one that no candidate removes */

/* After these the relation must be read again, in another way. */
#define EOD_STOP_UNSETTLED 2  /* the plan does not go with the snapshot */
#define EOD_STOP_REDIRECTED 4 /* rows did not come straight from the leaves */
#define EOD_STOP_PROJECTED 8  /* they did not come as stored tuples */
#define EOD_STOP_UNSHARED                                                      \
	16						 /* workers cannot divide the rows, or rank them   \
							  */
#define EOD_STOP_UNSIFTED 32 /* a sieve gave way */

/* What the processes of a reading have in common. */
typedef struct EodTally
{
	pg_atomic_uint32 stops;
	pg_atomic_uint64 rows;
	pg_atomic_uint64 null_groups; /* left out for a NULL in partition_by */
	pg_atomic_uint64
		null_columns[EOD_SET_WORDS]; /* of rows that were left out */
} EodTally;

/* Start a tally as a copy of another, or at zero for NULL. */
extern void eod_tally_init(EodTally *tally, EodTally *from);

typedef struct EodReading
{
	EodSink sink;
	EodJob *job;
	EodRelation *relation;
	const EodPlan *plan;
	const EodRowFormat *format; /* of the rows, once it has finished */
	EodTally *tally;			/* own_tally, until others join */
	EodTally own_tally;
	int64 reported;	   /* rows of the tally that the job knows about */
	uint32 stops;	   /* the reasons that this process found */
	bool shared;	   /* with other processes */
	uint64 next_block; /* after those that were last read */
	EodSieve
		*sieve; /* with one of these, there is no collector until the end */
	EodCollector *collector;
	int64 collected;

	/* A window of the rows, which is checked on its own. */
	EodCollector *probe;
	size_t probe_memory;
	int64 window_rows;
	int64 window_edge; /* where one opens or closes, in rows collected */
} EodReading;

/* "fetcher" is for rows without an address, and may be NULL without any. */
extern EodReading *eod_reading_begin(EodJob *job, EodRelation *relation,
									 const EodPlan *plan, EodFetcher *fetcher,
									 size_t memory, bool shared);

/*
 * Read some blocks, or all for NULL; returns whether there is no reason to
 * stop.
 */
extern bool eod_reading_read(EodReading *reading, const EodBlocks *blocks);

/*
 * The rows that were read.  After a stop they are only some rows that contain
 * the violation, if this process found one, and otherwise none.
 */
extern EodSorter *eod_reading_finish(EodReading *reading);

/*
 * In place of that, with a sieve: what it let through, or after a stop nothing.
 */
extern EodStream *eod_reading_sifted(EodReading *reading);

static inline uint32
eod_reading_stops(const EodReading *reading)
{
	return pg_atomic_read_u32(&reading->tally->stops);
}

static inline int64
eod_reading_rows(const EodReading *reading)
{
	return (int64) pg_atomic_read_u64(&reading->tally->rows);
}

#endif
