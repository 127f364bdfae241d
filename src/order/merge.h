/*
 * merge.h
 *		Make one sorted stream out of several.
 */
#ifndef EOD_MERGE_H
#define EOD_MERGE_H

#include "job.h"
#include "order/stream.h"

/*
 * Merge streams that are sorted on their first "nkeys" words.  This takes about
 * one block of the job's memory for each input.
 *
 * Unless "inversions" is NULL, all words must be keys.  By the time that the
 * stream ends, *inversions has then grown by the number of pairs of rows from
 * two inputs in which the row from the earlier input is the greater.
 */
extern EodStream *eod_merge(EodJob *job, EodStream **inputs, int ninputs,
							int nkeys, int64 *inversions);

#endif
