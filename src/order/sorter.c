/*
 * sorter.c
 *		Sort any number of rows within a memory limit.
 *
 * This is an external merge sort.  Rows gather in one array, which grows as
 * they arrive.  Each time it reaches the limit, it is sorted (radix.c) and
 * appended to a file as a sorted run.  All runs but the last have the same
 * length, so no list of them is needed.
 *
 * At the end the runs are merged (merge.c), in several levels if one block of
 * each would not fit in memory.  Rows that came in order need no merge: their
 * runs, one after another, are the result.
 */
#include "postgres.h"

#include "array.h"
#include "order/inversions.h"
#include "order/merge.h"
#include "order/row.h"
#include "order/sorter.h"

/*
 * The first size of the array.  An aggregate has a sorter for each group, so
 * this is small enough to fit in the first block of a memory context.
 */
#define FIRST_BYTES ((size_t) 1024)

/* However little memory there is, a merge may take so many runs at once. */
#define MIN_FAN_IN 4

EodSorter *
eod_sorter_begin(EodJob *job, int width, int nkeys, size_t memory)
{
	EodJob *subjob = eod_subjob_begin(job, memory);
	EodSorter *sorter = eod_job_alloc0(subjob, sizeof(EodSorter));
	size_t row_bytes = eod_row_bytes(width);

	sorter->job = subjob;
	sorter->width = width;
	sorter->nkeys = nkeys;
	sorter->radix = eod_radix_begin(subjob, width, nkeys);
	sorter->max_count = Max(memory / row_bytes, 2);
	sorter->capacity = Min(FIRST_BYTES / row_bytes + 1, sorter->max_count);
	sorter->rows = eod_array_alloc(subjob, sorter->capacity * row_bytes);
	sorter->run_rows = sorter->max_count;
	return sorter;
}

EodSorter *
eod_sorter_begin_counting(EodJob *job, int width, size_t memory,
						  int64 *inversions)
{
	/* eod_sort_inversions() needs half as much memory again as the rows. */
	EodSorter *sorter = eod_sorter_begin(job, width, width, memory / 3 * 2);

	sorter->inversions = inversions;
	return sorter;
}

void
eod_sorter_end(EodSorter *sorter)
{
	eod_subjob_end(sorter->job);
}

void
eod_sorter_sort_memory(EodSorter *sorter)
{
	if (sorter->inversions != NULL)
		*sorter->inversions += eod_sort_inversions(
			sorter->job, sorter->rows, sorter->count, sorter->width);
	else if (sorter->nkeys > 0)
		eod_radix_sort(sorter->radix, sorter->rows, sorter->count);
}

void
eod_sorter_drop_runs(EodSorter *sorter)
{
	if (sorter->runs != NULL)
		eod_subjob_end(sorter->runs->job);
	sorter->runs = NULL;
	sorter->overlapping = false;
}

/*
 * Sort the rows in memory, append them to the file as a run, and empty the
 * array.  This also finds out whether the runs will need a merge.
 */
static void
write_run(EodSorter *sorter)
{
	if (sorter->count == 0)
		return;
	Assert(sorter->count <= sorter->run_rows);
	eod_sorter_sort_memory(sorter);
	if (sorter->runs == NULL)
	{
		/* The runs and the buffers that merge them share a subjob. */
		sorter->runs = eod_spool_begin(eod_subjob_begin(sorter->job, 0), 0);
		sorter->last =
			eod_job_alloc(sorter->runs->job, eod_row_bytes(sorter->width));
	}
	else if (eod_compare_words(sorter->rows, sorter->last, 0, sorter->nkeys) <
			 0)
		sorter->overlapping = true;
	eod_copy_words(sorter->last,
				   sorter->rows + (sorter->count - 1) * sorter->width,
				   sorter->nkeys);
	eod_spool_append(sorter->runs, sorter->rows,
					 sorter->count * eod_row_bytes(sorter->width));
	sorter->count = 0;
}

/* Give the array room for exactly so many rows. */
static void
resize(EodSorter *sorter, size_t capacity)
{
	Assert(capacity >= sorter->count);
	sorter->capacity = capacity;
	sorter->rows =
		eod_array_resize(sorter->rows, capacity * eod_row_bytes(sorter->width));
}

void
eod_sorter_make_room(EodSorter *sorter)
{
	size_t row_bytes = eod_row_bytes(sorter->width);

	if (eod_sorter_is_full(sorter))
		write_run(sorter);
	else
		resize(sorter, Min(eod_array_next_size(sorter->capacity * row_bytes) /
							   row_bytes,
						   sorter->max_count));
}

/*
 * Begin to merge the runs that make up the file's rows from "first" to before
 * "end".  A stream on each run is left in "inputs", with a NULL after the last.
 */
static EodStream *
merge_runs(EodSorter *sorter, EodJob *job, EodStream **inputs, uint64 first,
		   uint64 end)
{
	int ninputs = 0;

	for (; first < end; first += sorter->run_rows)
		inputs[ninputs++] = eod_spool_stream(
			sorter->runs, sorter->width, first * eod_row_bytes(sorter->width),
			Min(sorter->run_rows, end - first));
	inputs[ninputs] = NULL;
	return eod_merge(job, inputs, ninputs, sorter->nkeys, sorter->inversions);
}

/*
 * Merge each "fan_in" successive runs into one longer run, in a new file that
 * replaces the old.  "total" is the number of rows in all runs.
 */
static void
merge_level(EodSorter *sorter, EodStream **inputs, size_t fan_in, uint64 total)
{
	EodSpool *merged = eod_spool_begin(sorter->runs->job, 0);
	uint64 run_rows = sorter->run_rows * fan_in;

	for (uint64 first = 0; first < total; first += run_rows)
	{
		EodJob *subjob = eod_subjob_begin(sorter->job, 0);

		eod_spool_append_stream(merged,
								merge_runs(sorter, subjob, inputs, first,
										   Min(first + run_rows, total)));
		for (int i = 0; inputs[i] != NULL; i++)
			pfree(inputs[i]);
		eod_subjob_end(subjob);
	}
	eod_spool_end(sorter->runs);
	sorter->runs = merged;
	sorter->run_rows = run_rows;
}

/* Write out the remaining rows, and free the array's memory for a merge. */
static void
write_last_run(EodSorter *sorter)
{
	write_run(sorter);
	eod_array_free(sorter->rows);
	eod_radix_end(sorter->radix);
}

/* Merge runs until few enough are left, and return the merge of those. */
static EodStream *
merge_all_runs(EodSorter *sorter)
{
	/* An input takes a block for itself and another in the merge. */
	size_t fan_in =
		Max(sorter->job->budget / (2 * EOD_BLOCK_BYTES), MIN_FAN_IN);
	EodStream **inputs =
		eod_job_alloc(sorter->job, (fan_in + 1) * sizeof(EodStream *));
	uint64 total = eod_spool_size(sorter->runs) / eod_row_bytes(sorter->width);

	while (sorter->run_rows * fan_in < total)
		merge_level(sorter, inputs, fan_in, total);
	return merge_runs(sorter, sorter->runs->job, inputs, 0, total);
}

/* Sort rows that all fit in memory, and turn their array into a spool. */
static EodSpool *
finish_in_memory(EodSorter *sorter)
{
	size_t row_bytes = eod_row_bytes(sorter->width);

	eod_sorter_sort_memory(sorter);
	eod_radix_end(sorter->radix);
	if ((sorter->capacity - sorter->count) * row_bytes > EOD_BLOCK_BYTES)
		resize(sorter, sorter->count + eod_block_rows(sorter->width));
	return eod_spool_adopt(sorter->job, sorter->rows,
						   sorter->count * row_bytes);
}

EodStream *
eod_sorter_stream(EodSorter *sorter)
{
	if (sorter->runs == NULL)
		return eod_spool_rows(finish_in_memory(sorter), sorter->width);
	write_last_run(sorter);
	return sorter->overlapping ? merge_all_runs(sorter)
							   : eod_spool_rows(sorter->runs, sorter->width);
}

EodSpool *
eod_sorter_spool(EodSorter *sorter)
{
	EodSpool *sorted;

	if (sorter->runs == NULL)
		return finish_in_memory(sorter);

	write_last_run(sorter);
	if (!sorter->overlapping)
		return sorter->runs;

	sorted = eod_spool_begin(sorter->job, 0);
	eod_spool_append_stream(sorted, merge_all_runs(sorter));
	eod_sorter_drop_runs(sorter);
	return sorted;
}
