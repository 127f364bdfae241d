/*
 * values.c
 *		The values of one column, kept in a spool until they can be ranked.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "keys/values.h"

#define MAX_MARKS 512
#define FIRST_STRIDE 32

typedef struct AsAdded
{
	EodValueOrder order;
	const EodValues *values;
	EodReadBuffer buffer;
	uint64 place;
	uint64 offset;
} AsAdded;

void
eod_values_init(EodValues *values, EodJob *job, const EodKey *key,
				size_t memory)
{
	*values = (EodValues){.key = key,
						  .spool = eod_spool_begin(job, memory),
						  .marks = eod_job_alloc(job, sizeof(uint64)),
						  .stride = FIRST_STRIDE};
	get_typlenbyval(key->type, &values->length, &values->by_value);
}

/*
 * When the marks run out, every other one is dropped, so they stay evenly
 * spread.
 */
static void
add_mark(EodValues *values)
{
	if (values->nmarks == MAX_MARKS)
	{
		values->nmarks /= 2;
		values->stride *= 2;
		for (int i = 0; i < values->nmarks; i++)
			values->marks[i] = values->marks[2 * i];
	}
	values->marks = repalloc(
		values->marks, pg_nextpower2_32(values->nmarks + 1) * sizeof(uint64));
	values->marks[values->nmarks++] = eod_spool_size(values->spool);
}

void
eod_values_add(EodValues *values, Datum value)
{
	if (unlikely((values->count++ & (values->stride - 1)) == 0))
		add_mark(values);
	eod_append_padded(values->spool,
					  values->by_value ? (Pointer) &value
									   : DatumGetPointer(value),
					  eod_value_size(values, value));
}

static bool
next_as_added(EodValueOrder *order, EodPlaced *placed)
{
	AsAdded *self = (AsAdded *) order;

	if (self->place == self->values->count)
		return false;
	*placed = (EodPlaced){
		.value = eod_value_at(self->values, &self->buffer, self->offset),
		.place = self->place++,
		.offset = self->offset};
	self->offset += EOD_WORD_ALIGN(eod_value_size(self->values, placed->value));
	return true;
}

EodValueOrder *
eod_values_as_added(EodJob *job, const EodValues *values)
{
	AsAdded *self = eod_job_alloc(job, sizeof(AsAdded));

	*self = (AsAdded){.order = {.next = next_as_added, .spool = values->spool},
					  .values = values,
					  .buffer =
						  eod_read_buffer(job, values->spool, EOD_BLOCK_BYTES)};
	return &self->order;
}
