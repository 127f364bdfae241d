/*
 * presort.c
 *		Put values cheaply in an order that is probably nearly right.
 *
 * There are three guesses at the order.  From the cheapest, they are the order
 * in which the values came, the order of their bytes, and that of their
 * collation's sort keys.  We try the first two on a sample, and take the first
 * that works there.  If neither does, we take the third untried, provided that
 * the values have sort keys.  A bad choice costs only time, since ranks.c
 * checks the order that it is given.
 *
 * Fast path: without a guess, distinct texts under libc take 14 times as long.
 */
#include "postgres.h"

#include "utils/datum.h"

#include "keys/presort.h"
#include "keys/string_radix.h"
#include "keys/string_sorter.h"

/* A guess works if at most one sampled value in so many is out of place. */
#define TOLERANCE 16

/* Fewer values than this are sorted before a sample could pay. */
#define MIN_VALUES 256

/* Copies of some of the values. */
typedef struct Sample
{
	Datum *values;
	int count;
} Sample;

/*
 * Copy evenly spaced values, each with the one added after it, until "memory"
 * is used up.  Such pairs show disorder both between neighbours and over long
 * distances.
 */
static Sample
take_sample(const EodValueSpool *values, EodReadBuffer *buffer, size_t memory)
{
	Sample sample = {palloc(2 * values->nsamples * sizeof(Datum)), 0};
	size_t used = 0;

	for (int i = 0; i < values->nsamples && used < memory; i++)
	{
		uint64 offset = values->sample_offsets[i];

		for (int j = 0; j < 2 && offset < eod_spool_size(values->spool); j++)
		{
			Datum value = eod_value_at(values, buffer, offset);
			size_t size = eod_value_size(values, value);

			sample.values[sample.count++] =
				datumCopy(value, values->by_value, values->length);
			offset += EOD_WORD_ALIGN(size);
			used += 2 * size;
		}
	}
	return sample;
}

/*
 * Would ranks.c set aside few enough of the sample's values, in their present
 * order?  This mimics check_order() there.
 */
static bool
is_nearly_sorted(Sample sample, EodComparator *comparator)
{
	Datum *kept = palloc(sample.count * sizeof(Datum));
	int nkept = 0;
	int misplaced = 0;

	for (int i = 0; i < sample.count && misplaced * TOLERANCE <= sample.count;
		 i++)
		if (nkept == 0 ||
			eod_compare(comparator, kept[nkept - 1], sample.values[i]) <= 0)
			kept[nkept++] = sample.values[i];
		else
		{
			nkept--;
			misplaced += 2;
		}
	return misplaced * TOLERANCE <= sample.count;
}

/* Compare two Datums that are varlenas by their bytes, for qsort(). */
static int
compare_by_bytes(const void *a, const void *b)
{
	return eod_compare_bytes(DatumGetPointer(*(const Datum *) a),
							 DatumGetPointer(*(const Datum *) b));
}

EodValueOrder *
eod_presort(EodJob *job, const EodValueSpool *values, EodComparator *comparator,
			size_t memory)
{
	EodJob *scratch;
	EodReadBuffer buffer;
	Sample sample;
	bool as_added;
	bool by_bytes = false;

	if (values->count < MIN_VALUES)
		return values->length < 0 ? eod_sort_strings(job, values, false, memory)
								  : eod_values_as_added(job, values);

	/* Try the sample as it is, and then, if it has varlenas, by its bytes. */
	scratch = eod_job_begin_scratch(job);
	buffer = eod_read_buffer(scratch, values->spool, 0);
	sample = take_sample(values, &buffer, memory);
	as_added = is_nearly_sorted(sample, comparator);
	if (!as_added && values->length < 0)
	{
		qsort(sample.values, sample.count, sizeof(Datum), compare_by_bytes);
		by_bytes = is_nearly_sorted(sample, comparator);
	}
	eod_job_end_scratch(scratch);

	if (as_added)
		return eod_values_as_added(job, values);
	if (by_bytes || eod_has_sort_keys(values->key))
		return eod_sort_strings(job, values, !by_bytes, memory);
	return NULL;
}
