/*
 * held.h
 *		A buffer for the copy of one value after another.
 */
#ifndef EOD_HELD_H
#define EOD_HELD_H

#include "job.h"

/* Initialize to zeros. */
typedef struct EodHeld
{
	char *buffer;
	size_t capacity;
} EodHeld;

/* Room for so many bytes, in place of what was held before. */
static inline char *
eod_hold_room(EodJob *job, EodHeld *held, size_t size)
{
	if (unlikely(held->buffer == NULL || size > held->capacity))
	{
		if (held->buffer != NULL)
			pfree(held->buffer);
		held->capacity = size + size / 8;
		held->buffer = eod_job_alloc(job, held->capacity);
	}
	return held->buffer;
}

/* Copy a value that is passed by reference there. */
static inline Datum
eod_hold(EodJob *job, EodHeld *held, Datum value, size_t size)
{
	return PointerGetDatum(
		memcpy(eod_hold_room(job, held, size), DatumGetPointer(value), size));
}

#endif
