/*
 * value_spool.c
 *		The values of one column, kept in a spool until they can be ranked.
 *
 * Values can differ in length, so one cannot be found from its index alone.  To
 * allow a sample all the same, we remember the offsets of some evenly spaced
 * values as they are added.  Their number is bounded however many values come.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "keys/value_spool.h"

/* The most offsets that are remembered, and how far apart they are at first. */
#define MAX_SAMPLES 512
#define FIRST_STRIDE 32

/* The state of an iterator from eod_values_as_added(). */
typedef struct AsAdded
{
	EodValueOrder order;
	const EodValueSpool *values;
	EodReadBuffer buffer;
	uint64 index; /* of the next value */
	uint64 offset;
} AsAdded;

void
eod_value_spool_init(EodValueSpool *values, EodJob *job, const EodKey *key,
					 size_t memory)
{
	*values =
		(EodValueSpool){.key = key,
						.spool = eod_spool_begin(job, memory),
						.sample_offsets = eod_job_alloc(job, sizeof(uint64)),
						.stride = FIRST_STRIDE};
	get_typlenbyval(key->type, &values->length, &values->by_value);
}

/*
 * Remember the offset of the value that is about to be added.  When the array
 * is full, every other offset is dropped and the stride doubles, so the offsets
 * stay evenly spread.
 */
static void
add_sample(EodValueSpool *values)
{
	if (values->nsamples == MAX_SAMPLES)
	{
		values->nsamples /= 2;
		values->stride *= 2;
		for (int i = 0; i < values->nsamples; i++)
			values->sample_offsets[i] = values->sample_offsets[2 * i];
	}
	Assert(values->count - 1 == values->nsamples * values->stride);
	values->sample_offsets =
		repalloc(values->sample_offsets,
				 pg_nextpower2_32(values->nsamples + 1) * sizeof(uint64));
	values->sample_offsets[values->nsamples++] = eod_spool_size(values->spool);
}

void
eod_value_spool_add(EodValueSpool *values, Datum value)
{
	if (unlikely((values->count++ & (values->stride - 1)) == 0))
		add_sample(values);
	eod_append_padded(values->spool,
					  values->by_value ? (Pointer) &value
									   : DatumGetPointer(value),
					  eod_value_size(values, value));
}

/* The "next" function of an iterator from eod_values_as_added(). */
static bool
next_as_added(EodValueOrder *order, EodIndexedValue *next)
{
	AsAdded *self = (AsAdded *) order;

	if (self->index == self->values->count)
		return false;
	*next = (EodIndexedValue){
		.value = eod_value_at(self->values, &self->buffer, self->offset),
		.index = self->index++,
		.offset = self->offset};
	self->offset += EOD_WORD_ALIGN(eod_value_size(self->values, next->value));
	return true;
}

EodValueOrder *
eod_values_as_added(EodJob *job, const EodValueSpool *values)
{
	AsAdded *self = eod_job_alloc(job, sizeof(AsAdded));

	*self = (AsAdded){.order = {.next = next_as_added, .spool = values->spool},
					  .values = values,
					  .buffer =
						  eod_read_buffer(job, values->spool, EOD_BLOCK_BYTES)};
	return &self->order;
}
