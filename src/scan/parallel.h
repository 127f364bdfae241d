/*
 * parallel.h
 *		Share a reading with parallel workers.
 */
#ifndef EOD_PARALLEL_H
#define EOD_PARALLEL_H

#include "scan/reading.h"

/* The leader reads so many blocks alone, which is often all that it takes. */
#define EOD_HEAD_BLOCKS 32

/* A worker's queue, and the least memory that is worth giving it. */
#define EOD_QUEUE_BYTES (16 * EOD_BLOCK_BYTES)
#define EOD_MIN_MEMORY_EACH (4 * EOD_QUEUE_BYTES)

typedef struct EodParallel EodParallel;

/*
 * Read the relation with workers that have "memory" each.  Returns NULL if the
 * reading stopped before they were needed.  Otherwise the backend is in
 * parallel mode until eod_parallel_end().
 */
extern EodParallel *eod_parallel_read(EodReading *reading, int nworkers,
									  size_t memory);

/*
 * What a worker sends, in rows of so many words; NULL if there is no such
 * worker.
 */
extern EodStream *eod_worker_stream(EodParallel *parallel, int worker,
									int width);

/* Merge the workers' sorted rows with our own. */
extern EodStream *eod_parallel_merge(EodParallel *parallel, EodStream *own);

/*
 * The stream need not have been read to its end.  Only once this returns is it
 * known that no worker failed, and is the reading's tally final.
 */
extern void eod_parallel_end(EodParallel *parallel);

#endif
