/*
 * merge.c
 *		Make one sorted stream out of several.
 *
 * Among the current blocks of the inputs, take the one whose last row is
 * least.  No row still to come sorts before that one, so all rows up to it can
 * be gathered and radix sorted in the cache.  Unlike a heap, this costs the
 * same for each row however many inputs there are, and inputs that do not
 * interleave are passed through without a copy.
 *
 * Of equal rows, those of an earlier input never come in a later round.  So a
 * row is greater than all that later inputs gave in earlier rounds, which is
 * how inversions are counted.
 */
#include "postgres.h"

#include "order/inversions.h"
#include "order/merge.h"
#include "order/radix.h"
#include "order/row.h"

typedef struct Input
{
	EodStream *stream;	 /* NULL once it has ended */
	const EodWord *rows; /* what is left of its current block */
	size_t count;
	size_t due;	 /* how many of them are in this round */
	int64 given; /* in earlier rounds */
} Input;

typedef struct Merge
{
	EodStream stream;
	EodJob *job;
	int nkeys;
	int64 *inversions;
	EodRadix *radix;
	Input *inputs;
	int ninputs;
	EodWord *gathered;
	const EodWord *ready; /* sorted rows not yet handed on */
	size_t nready;
} Merge;

static const EodWord *
last_row(const Merge *merge, const Input *input)
{
	return input->rows + (input->count - 1) * merge->stream.width;
}

/* Refill the inputs; return the first whose last row is least, or NULL. */
static const Input *
find_bound(Merge *merge)
{
	const Input *least = NULL;

	for (int i = 0; i < merge->ninputs; i++)
	{
		Input *input = &merge->inputs[i];

		if (input->count == 0 && input->stream != NULL)
			input->count = input->stream->next(input->stream, &input->rows);
		if (input->count == 0)
			input->stream = NULL;
		else if (least == NULL ||
				 eod_compare_words(last_row(merge, input),
								   last_row(merge, least), 0, merge->nkeys) < 0)
			least = input;
	}
	return least;
}

/* Say how many rows of each input are due; false if there are none. */
static bool
plan_round(Merge *merge)
{
	const Input *bound = find_bound(merge);
	int64 smaller = 0;

	for (int i = merge->ninputs - 1; bound != NULL && i >= 0; i--)
	{
		Input *input = &merge->inputs[i];

		input->due =
			eod_count_below(input->rows, input->count, last_row(merge, bound),
							merge->nkeys, merge->stream.width, input <= bound);
		merge->nready += input->due;
		if (merge->inversions != NULL)
			*merge->inversions += (int64) input->due * smaller;
		smaller += input->given;
		input->given += (int64) input->due;
	}
	return bound != NULL;
}

static void
merge_round(Merge *merge)
{
	int width = merge->stream.width;
	EodWord *end = merge->gathered;

	if (!plan_round(merge))
		return;

	merge->ready = merge->gathered;
	for (int i = 0; i < merge->ninputs; i++)
	{
		Input *input = &merge->inputs[i];

		if (input->due == 0)
			continue;
		if (input->due == merge->nready)
			merge->ready = input->rows;
		else
		{
			memcpy(end, input->rows, input->due * eod_row_bytes(width));
			end += input->due * width;
		}
		input->rows += input->due * width;
		input->count -= input->due;
	}
	if (merge->ready != merge->gathered)
		return;
	if (merge->inversions != NULL)
		*merge->inversions += eod_sort_inversions(merge->job, merge->gathered,
												  merge->nready, width);
	else
		eod_radix_sort(merge->radix, merge->gathered, merge->nready);
}

static size_t
next_block(EodStream *stream, const EodWord **rows)
{
	Merge *merge = (Merge *) stream;
	size_t count;

	if (merge->nready == 0)
		merge_round(merge);
	count = Min(merge->nready, eod_block_rows(stream->width));
	*rows = merge->ready;
	merge->ready += count * stream->width;
	merge->nready -= count;
	return count;
}

EodStream *
eod_merge(EodJob *job, EodStream **inputs, int ninputs, int nkeys,
		  int64 *inversions)
{
	int width = inputs[0]->width;
	Merge *merge = eod_job_alloc0(job, sizeof(Merge));

	merge->stream.next = next_block;
	merge->stream.width = width;
	merge->job = job;
	merge->nkeys = nkeys;
	merge->inversions = inversions;
	merge->radix = eod_radix_begin(job, width, nkeys);
	merge->ninputs = ninputs;
	merge->inputs = eod_job_alloc0(job, ninputs * sizeof(Input));
	for (int i = 0; i < ninputs; i++)
		merge->inputs[i].stream = inputs[i];
	merge->gathered = eod_job_alloc(job, ninputs * eod_block_rows(width) *
											 eod_row_bytes(width));
	merge->ready = merge->gathered;
	return &merge->stream;
}
