/*
 * merge.h
 *		Make one sorted stream out of several.
 */
#ifndef EOD_MERGE_H
#define EOD_MERGE_H

#include "job.h"
#include "order/stream.h"

/*
 * The inputs are sorted on their first "nkeys" words.  It takes about one block
 * of the job's memory for each.
 *
 * Unless "inversions" is NULL, all words must be keys.  Once the stream has
 * ended, the pairs in which the row from the earlier input is the greater have
 * been added to it.
 */
extern EodStream *eod_merge(EodJob *job, EodStream **inputs, int ninputs,
							int nkeys, int64 *inversions);

#endif
