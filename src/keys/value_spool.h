/*
 * value_spool.h
 *		The values of one column, kept in a spool until they can be ranked.
 *
 * Each value is stored as a Datum would point to it, detoasted and padded to
 * whole words, so it can be compared where it lies.  A value's "index" is the
 * number of values that were added before it, and its "offset" is the byte at
 * which it starts in a spool.
 */
#ifndef EOD_VALUE_SPOOL_H
#define EOD_VALUE_SPOOL_H

#include "compat.h"
#include "keys/key.h"
#include "keys/value_copy.h"
#include "order/spool.h"

typedef struct EodValueSpool
{
	const EodKey *key; /* gives the type and its order */
	int16 length;	   /* the type's typlen */
	bool by_value;
	EodSpool *spool;
	uint64 count;

	/*
	 * The offsets of the values whose index is a multiple of "stride", which is
	 * a power of two.  presort.c takes its sample there.
	 */
	uint64 *sample_offsets;
	int nsamples;
	uint64 stride;
} EodValueSpool;

/* A value with the index that its rank is to be filed under. */
typedef struct EodIndexedValue
{
	Datum value; /* lasts until the next one is asked for */
	uint64 index;
	uint64 offset; /* in the spool of the order that it comes from */
	bool repeats;  /* in an exact order: it equals the one before */
} EodIndexedValue;

/*
 * An iterator over all the values, in some order.  "next" returns false after
 * the last one.
 */
typedef struct EodValueOrder
{
	bool (*next)(struct EodValueOrder *order, EodIndexedValue *next);
	EodSpool *spool; /* where the values can be found again by offset */
	bool exact;		 /* the order is sure to be the type's own */
} EodValueOrder;

/* Begin an empty spool of values, which goes to a file beyond "memory". */
extern void eod_value_spool_init(EodValueSpool *values, EodJob *job,
								 const EodKey *key, size_t memory);

/* Append a value.  It must not be toasted, but may have a short header. */
extern void eod_value_spool_add(EodValueSpool *values, Datum value);

/*
 * Iterate in the order of the indexes.  The iterator lasts as long as the job.
 */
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

/* Append bytes to a spool, and pad them with zeros to whole words. */
static inline void
eod_append_padded(EodSpool *spool, const void *data, size_t size)
{
	static const EodWord zeros = 0;

	eod_spool_append(spool, data, size);
	eod_spool_append(spool, &zeros, EOD_WORD_ALIGN(size) - size);
}

/*
 * Return the varlena that is stored at an offset.  Its first word is read
 * first, for the length; the padding ensures that there is a whole word.
 */
static inline const char *
eod_varlena_at(EodReadBuffer *buffer, uint64 offset)
{
	const char *header = eod_buffered_bytes(buffer, offset, sizeof(EodWord));

	return eod_buffered_bytes(buffer, offset, VARSIZE_ANY(header));
}

/* Return the value at an offset.  It lasts until the buffer is next used. */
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
