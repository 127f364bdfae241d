/*
 * value_spool.h
 *		The values of one column, kept in a spool until they can be ranked.
 *
 * Each is stored as a Datum would point to it, detoasted and padded to whole
 * words, so it can be compared where it lies.  A value's place is the number of
 * values before it, and its offset is where it starts in the spool.
 */
#ifndef EOD_VALUE_SPOOL_H
#define EOD_VALUE_SPOOL_H

#include "compat.h"
#include "keys/key.h"
#include "keys/value_copy.h"
#include "order/spool.h"

typedef struct EodValueSpool
{
	const EodKey *key;
	int16 length; /* of the type */
	bool by_value;
	EodSpool *spool;
	uint64 count;

	/*
	 * For taking a sample: the offset of every value whose place "stride"
	 * divides.
	 */
	uint64 *sample_offsets;
	int nsamples;
	uint64 stride;
} EodValueSpool;

/* A value on its way to a rank. */
typedef struct EodIndexedValue
{
	Datum value; /* lasts until the next one is asked for */
	uint64 index;
	uint64 offset; /* in the spool of the order that it comes from */
	bool repeats;  /* in an exact order: it equals the one before */
} EodIndexedValue;

/* All the values, one at a time, in some order. */
typedef struct EodValueOrder
{
	bool (*next)(struct EodValueOrder *order, EodIndexedValue *next);
	EodSpool *spool;
	bool exact; /* it was made by the very comparison that the type uses */
} EodValueOrder;

extern void eod_value_spool_init(EodValueSpool *values, EodJob *job,
								 const EodKey *key, size_t memory);

/* The value must not be toasted, but may have a short header. */
extern void eod_value_spool_add(EodValueSpool *values, Datum value);

/* The order in which they were added.  It lasts as long as the job. */
extern EodValueOrder *eod_values_as_added(EodJob *job,
										  const EodValueSpool *values);

#define EOD_WORD_ALIGN(size) TYPEALIGN(sizeof(EodWord), size)

/* The size of a value without its padding. */
static inline size_t
eod_value_size(const EodValueSpool *values, Datum value)
{
	if (values->length < 0)
		return VARSIZE_ANY(DatumGetPointer(value));
	return values->by_value ? sizeof(Datum) : (size_t) values->length;
}

/* Append bytes to a spool, and pad them. */
static inline void
eod_append_padded(EodSpool *spool, const void *data, size_t size)
{
	static const EodWord zeros = 0;

	eod_spool_append(spool, data, size);
	eod_spool_append(spool, &zeros, EOD_WORD_ALIGN(size) - size);
}

/* The varlena that is stored at an offset. */
static inline const char *
eod_varlena_at(EodReadBuffer *buffer, uint64 offset)
{
	const char *header = eod_buffered_bytes(buffer, offset, sizeof(EodWord));

	return eod_buffered_bytes(buffer, offset, VARSIZE_ANY(header));
}

/* The value that is stored at an offset; it lasts until the window moves. */
static inline Datum
eod_value_at(const EodValueSpool *values, EodReadBuffer *buffer, uint64 offset)
{
	if (values->length < 0)
		return PointerGetDatum(eod_varlena_at(buffer, offset));
	if (values->by_value)
		return *(const Datum *) eod_buffered_bytes(buffer, offset,
												   sizeof(Datum));
	return PointerGetDatum(eod_buffered_bytes(buffer, offset, values->length));
}

#endif
