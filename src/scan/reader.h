/*
 * reader.h
 *		One process's share of one pass over a relation.
 */
#ifndef EOD_READER_H
#define EOD_READER_H

#include "port/atomics.h"

#include "scan/fetch.h"
#include "scan/receiver.h"
#include "sieve/sieve.h"

/* What one pass reads, and how.  All of its processes have the same. */
typedef struct EodPass
{
	EodRelation *relation;
	const EodScanSpec *spec;
	EodStrategy strategy;
	const EodSievePlan *sieve; /* NULL unless the strategy sieves */
} EodPass;

/* What the processes of a pass count together; it may be in shared memory. */
typedef struct EodPassCounts
{
	pg_atomic_uint32 stops;		/* the bits of EodStop that any has found */
	pg_atomic_uint64 rows;		/* that have been read */
	pg_atomic_uint64 unmatched; /* those of them that fail a condition */

	/* The rows that were left out only for a NULL in partition_by. */
	pg_atomic_uint64 null_groups;

	/* The columns that are NULL in some row that was left out. */
	pg_atomic_uint64 null_columns[EOD_SET_WORDS];
} EodPassCounts;

/* Initialize counts as a copy of others, or at zero if "from" is NULL. */
extern void eod_init_pass_counts(EodPassCounts *counts, EodPassCounts *from);

typedef struct EodReader
{
	EodSink sink; /* first, so that the sink's functions can find the rest */
	EodJob *job;
	const EodPass *pass;
	EodFetcher *fetcher; /* NULL in a worker, and if rows have no ids */

	EodPassCounts
		*counts; /* own_counts, or the shared ones while workers run */
	EodPassCounts own_counts;
	int64 reported;	   /* rows of those counts that the job has been told of */
	uint32 own_stops;  /* the reasons to stop that this process found */
	uint64 next_block; /* the one after the range that was last read */

	/* The rows go to one of these two. */
	EodSieve *sieve;
	EodCollector *collector;

	/* Some runs of rows are also checked on their own; see reader.c. */
	EodCollector *spot_check; /* NULL between those runs */
	size_t spot_memory;
	int64 spot_rows; /* the length of the present or the next run */
	int64 spot_edge; /* the value of "collected" at which it ends or starts */
	int64 collected; /* rows so far; counted only if the pass stops early */
} EodReader;

/* Begin a process's share of a pass, which may take so much memory. */
extern EodReader *eod_reader_begin(EodJob *job, const EodPass *pass,
								   EodFetcher *fetcher, size_t memory);

/*
 * Read a range of blocks, or all rows if "blocks" is NULL.  Returns false if
 * any process of the pass has found a reason to stop.
 */
extern bool eod_reader_read(EodReader *reader, const EodBlocks *blocks);

/*
 * For a pass without a sieve: return a sorter with the rows that were read, and
 * set *format to theirs, in which a key may have become a rank.  After a stop
 * the sorter has only some rows that contain the violation, if this process
 * found one, and otherwise none.
 */
extern EodSorter *eod_reader_finish(EodReader *reader,
									const EodRowFormat **format);

/* For a pass with a sieve: return what passed, or after a stop nothing. */
extern EodStream *eod_reader_passed_rows(EodReader *reader);

/* The reasons to stop that any process of the pass has found so far. */
static inline uint32
eod_reader_stops(const EodReader *reader)
{
	return pg_atomic_read_u32(&reader->counts->stops);
}

/* The rows that all processes of the pass have read so far. */
static inline int64
eod_reader_rows(const EodReader *reader)
{
	return (int64) pg_atomic_read_u64(&reader->counts->rows);
}

#endif
