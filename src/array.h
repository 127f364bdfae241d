/*
 * array.h
 *		Memory for arrays that may become large.
 *
 * An array counts against its job's budget, and ends with the job at the
 * latest.  It may be a mapping of its own and not a palloc'd chunk (see
 * array.c), so it must not be given to pfree() or repalloc().
 */
#ifndef EOD_ARRAY_H
#define EOD_ARRAY_H

#include "job.h"

/* Allocate an array of "size" bytes, whose content is undefined. */
extern void *eod_array_alloc(EodJob *job, size_t size);

/* Grow or shrink an array.  It keeps its content, but may move. */
extern void *eod_array_resize(void *array, size_t size);

/* Free an array before its job ends. */
extern void eod_array_free(void *array);

/*
 * Return the size to which a full array of "size" bytes should grow.  That can
 * be far more than twice as much, so the caller must apply its own limit.
 */
extern size_t eod_array_next_size(size_t size);

#endif
