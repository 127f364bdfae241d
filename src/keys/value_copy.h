/*
 * value_copy.h
 *		A buffer for the copy of one value after another.
 */
#ifndef EOD_VALUE_COPY_H
#define EOD_VALUE_COPY_H

#include "job.h"

/* Initialize to zeros. */
typedef struct EodValueCopy
{
	char *buffer;
	size_t capacity;
} EodValueCopy;

/* Room for so many bytes, in place of what was held before. */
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

/* Copy a value that is passed by reference there. */
static inline Datum
eod_copy_value(EodJob *job, EodValueCopy *copy, Datum value, size_t size)
{
	return PointerGetDatum(memcpy(eod_reserve_copy(job, copy, size),
								  DatumGetPointer(value), size));
}

#endif
