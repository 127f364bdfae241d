/*
 * parallel.h
 *		Share a pass over a relation with parallel workers.
 */
#ifndef EOD_PARALLEL_H
#define EOD_PARALLEL_H

#include "scan/reader.h"

typedef struct EodParallel EodParallel;

/*
 * Start the workers of the reader's strategy, and read the leader's share.
 * "memory" is for each worker and its queue, and must exceed EOD_QUEUE_BYTES.
 *
 * The leader first reads EOD_HEAD_BLOCKS alone.  If the pass stops within
 * those, no worker is started, and the result is NULL.  Otherwise the backend
 * is in parallel mode until eod_parallel_end().
 */
extern EodParallel *eod_parallel_read(EodReader *reader, size_t memory);

/*
 * Stream what a worker sends, in rows of "width" words.  Workers are numbered
 * from 0, and the result is NULL for a number that none has.
 */
extern EodStream *eod_worker_stream(EodParallel *parallel, int worker,
									int width);

/*
 * Merge the workers' sorted rows with the leader's own.  No key may be a rank
 * or a code, since those do not compare between processes; see
 * can_share_blocks() in strategy.c.
 */
extern EodStream *eod_parallel_merge(EodParallel *parallel, EodStream *own);

/*
 * Wait for the workers, whose streams need not have been read to their ends.
 * Only once this returns is it known that no worker failed, and are the counts
 * of the pass final.
 */
extern void eod_parallel_end(EodParallel *parallel);

#endif
