/*
 * merge.h
 *		Make one sorted stream out of several.
 */
#ifndef EOD_MERGE_H
#define EOD_MERGE_H

#include "job.h"
#include "order/stream.h"

/* Takes about one block of the job's memory for each input. */
extern EodStream *eod_merge(EodJob *job, EodStream **inputs, int ninputs);

#endif
