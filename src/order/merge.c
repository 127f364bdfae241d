/*
 * merge.c
 *		Make one sorted stream out of several.
 *
 * The merge works in rounds.  Among the current blocks of the inputs, take the
 * one whose last row is least, and call that row the "bound".  No row still to
 * come sorts before the bound, so all rows up to it can be gathered and radix
 * sorted in the cache.  Unlike a heap, this costs the same for each row however
 * many inputs there are, and inputs that do not interleave are passed through
 * without a copy.
 *
 * Inversions within a round are counted by its sort.  For those between rounds,
 * we see to it that of equal rows, those of an earlier input never come in a
 * later round.  Then a row is greater than all that later inputs gave in
 * earlier rounds, and forms an inversion with exactly those.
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
	EodWord *gathered;	  /* room for a block of each input */
	const EodWord *ready; /* sorted rows not yet handed on */
	size_t nready;
} Merge;

/* Return the last row of an input's current block, which must have one. */
static const EodWord *
last_row(const Merge *merge, const Input *input)
{
	return input->rows + (input->count - 1) * merge->stream.width;
}

/*
 * Give each input that has used up its block the next one.  Returns the first
 * input whose last row is least, or NULL if all have ended.
 */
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

/*
 * Work out how many rows of each input are due in the next round, and count
 * their inversions with earlier rounds.  Returns false if no rows are left.
 */
static bool
plan_round(Merge *merge)
{
	const Input *bound = find_bound(merge);
	int64 smaller = 0; /* rows that later inputs gave in earlier rounds */

	for (int i = merge->ninputs - 1; bound != NULL && i >= 0; i--)
	{
		Input *input = &merge->inputs[i];

		/*
		 * The bound's input may have more rows that equal the bound in its next
		 * block, so later inputs must hold back their own.
		 */
		input->due =
			eod_count_below(input->rows, input->count, last_row(merge, bound),
							merge->nkeys, merge->stream.width, input <= bound);
		merge->nready += input->due;
		if (merge->inversions != NULL)
			*merge->inversions += (int64) input->due * smaller;
		smaller += input->given;
		input->given += (int64) input->due;
	}
	Assert(bound == NULL || bound->due == bound->count);
	return bound != NULL;
}

/* Make the rows of the next round ready, or none if all inputs have ended. */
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

		/* If one input has all rows of the round, they need no copy or sort. */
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

/* The "next" function of the merged stream.  A round can fill many blocks. */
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

	Assert(inversions == NULL || nkeys == width);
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
