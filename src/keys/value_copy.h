/*
 * value_copy.h
 *		A buffer for the copy of one value after another.
 *
 * Code that compares each value with the one before must copy it, since the
 * original does not last.  The buffer is used again for each copy, and is
 * allocated anew only for a value that does not fit.
 */
#ifndef EOD_VALUE_COPY_H
#define EOD_VALUE_COPY_H

#include "job.h"

/* The buffer.  Initialize it to zeros, and always use it with the same job. */
typedef struct EodValueCopy
{
	char *buffer;
	size_t capacity;
} EodValueCopy;

/* Return room for "size" bytes.  The previous copy is lost. */
static inline char *
eod_reserve_copy(EodJob *job, EodValueCopy *copy, size_t size)
{
	if (unlikely(copy->buffer == NULL || size > copy->capacity))
	{
		if (copy->buffer != NULL)
			pfree(copy->buffer);
		copy->capacity = size + size / 8;
		copy->buffer = eod_job_alloc(job, copy->capacity);
	}
	return copy->buffer;
}

/* Copy a value that is passed by reference into the buffer, and return it. */
static inline Datum
eod_copy_value(EodJob *job, EodValueCopy *copy, Datum value, size_t size)
{
	return PointerGetDatum(memcpy(eod_reserve_copy(job, copy, size),
								  DatumGetPointer(value), size));
}

#endif
