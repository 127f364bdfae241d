/*
 * array.h
 *		Memory for arrays that may become large.
 *
 * An array counts against its job's budget, and ends with the job at the
 * latest.  It must not be given to pfree() or repalloc().
 */
#ifndef EOD_ARRAY_H
#define EOD_ARRAY_H

#include "job.h"

extern void *eod_array_alloc(EodJob *job, size_t size);
extern void *eod_array_resize(void *array, size_t size);
extern void eod_array_free(void *array);

/* What an array that is being filled should grow to, limits aside. */
extern size_t eod_array_next_size(size_t size);

#endif
