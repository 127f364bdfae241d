/*
 * merge.c
 *		Make one sorted stream out of several.
 *
 * Among the current blocks of the inputs, take the one whose last row is
 * least.  No row still to come sorts before that one, so all rows up to it can
 * be gathered and radix sorted in the cache.  Unlike a heap, this costs the
 * same for each row however many inputs there are, and inputs that do not
 * interleave are passed through without a copy.
 */
#include "postgres.h"

#include "order/merge.h"
#include "order/radix.h"
#include "order/row.h"

typedef struct Input
{
	EodStream *stream;
	const EodWord *rows; /* what is left of its current block */
	size_t count;
	size_t due; /* how many of them are in this round */
} Input;

typedef struct Merge
{
	EodStream stream;
	EodRadix *radix;
	Input *inputs; /* those that have not ended */
	int ninputs;
	EodWord *gathered;
	const EodWord *ready; /* sorted rows not yet handed on */
	size_t nready;
} Merge;

/*
 * Refill the inputs; return the least of their last rows, or NULL at the end.
 */
static const EodWord *
find_bound(Merge *merge)
{
	int width = merge->stream.width;
	const EodWord *bound = NULL;

	for (int i = merge->ninputs - 1; i >= 0; i--)
	{
		Input *input = &merge->inputs[i];
		const EodWord *last;

		if (input->count == 0)
			input->count = input->stream->next(input->stream, &input->rows);
		if (input->count == 0)
		{
			*input = merge->inputs[--merge->ninputs];
			continue;
		}
		last = input->rows + (input->count - 1) * width;
		if (bound == NULL || eod_compare_words(last, bound, 0, width) < 0)
			bound = last;
	}
	return bound;
}

static size_t
count_up_to(const Input *input, const EodWord *bound, int width)
{
	size_t low = 0;
	size_t high = input->count;

	while (low < high)
	{
		size_t middle = (low + high) / 2;

		if (eod_compare_words(input->rows + middle * width, bound, 0, width) >
			0)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static void
merge_round(Merge *merge)
{
	int width = merge->stream.width;
	const EodWord *bound = find_bound(merge);
	EodWord *end = merge->gathered;

	if (bound == NULL)
		return;

	for (int i = 0; i < merge->ninputs; i++)
	{
		merge->inputs[i].due = count_up_to(&merge->inputs[i], bound, width);
		merge->nready += merge->inputs[i].due;
	}

	merge->ready = merge->gathered;
	for (int i = 0; i < merge->ninputs; i++)
	{
		Input *input = &merge->inputs[i];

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
	if (merge->ready == merge->gathered)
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
eod_merge(EodJob *job, EodStream **inputs, int ninputs)
{
	int width = inputs[0]->width;
	Merge *merge = eod_job_alloc0(job, sizeof(Merge));

	merge->stream.next = next_block;
	merge->stream.width = width;
	merge->radix = eod_radix_begin(job, width, width);
	merge->ninputs = ninputs;
	merge->inputs = eod_job_alloc0(job, ninputs * sizeof(Input));
	for (int i = 0; i < ninputs; i++)
		merge->inputs[i].stream = inputs[i];
	merge->gathered = eod_job_alloc(job, ninputs * eod_block_rows(width) *
											 eod_row_bytes(width));
	merge->ready = merge->gathered;
	return &merge->stream;
}
