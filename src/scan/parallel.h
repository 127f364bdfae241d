/*
 * parallel.h
 *		Share a reading with parallel workers.
 */
#ifndef EOD_PARALLEL_H
#define EOD_PARALLEL_H

#include "scan/reading.h"

typedef struct EodParallel EodParallel;

/* How many workers the settings and the relation allow; often 0. */
extern int eod_parallel_workers(const EodRelation *relation,
								const EodPlan *plan, size_t memory);

/*
 * Read the relation with workers that have "memory" each.  Returns NULL if the
 * reading stopped before they were needed.  Otherwise the backend is in
 * parallel mode until eod_parallel_end().
 */
extern EodParallel *eod_parallel_read(EodReading *reading, int nworkers,
									  size_t memory);

/* Merge the workers' sorted rows with our own. */
extern EodStream *eod_parallel_merge(EodParallel *parallel, EodStream *own);

/*
 * The stream need not have been read to its end.  Only once this returns is it
 * known that no worker failed, and is the reading's tally final.
 */
extern void eod_parallel_end(EodParallel *parallel);

#endif
