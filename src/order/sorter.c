/*
 * sorter.c
 *		Sort any number of rows within a memory limit.
 *
 * Rows gather in one array, which grows as they arrive.  Each time it reaches
 * the limit it is sorted and appended to a file as a run.  At the end the runs
 * are merged, in several passes if one block of each would not fit in memory.
 */
#include "postgres.h"

#include "order/merge.h"
#include "order/sorter.h"

#define FIRST_BYTES ((size_t) 4096)
#define MIN_FAN_IN 4

EodSorter *
eod_sorter_begin(EodJob *job, int width, size_t memory)
{
	EodJob *part = eod_job_begin_part(job, memory);
	EodSorter *sorter = eod_job_alloc0(part, sizeof(EodSorter));
	size_t row_bytes = eod_row_bytes(width);

	sorter->job = part;
	sorter->width = width;
	sorter->radix = eod_radix_begin(part, width, width);
	sorter->max_count = Max(memory / row_bytes, 2);
	sorter->capacity = Min(FIRST_BYTES / row_bytes + 1, sorter->max_count);
	sorter->rows = eod_job_alloc(part, sorter->capacity * row_bytes);
	sorter->run_rows = sorter->max_count;
	return sorter;
}

void
eod_sorter_end(EodSorter *sorter)
{
	eod_job_end_part(sorter->job);
}

void
eod_sorter_sort_memory(EodSorter *sorter)
{
	eod_radix_sort(sorter->radix, sorter->rows, sorter->count);
}

void
eod_sorter_drop_runs(EodSorter *sorter)
{
	if (sorter->runs != NULL)
		eod_job_end_part(sorter->runs->job);
	sorter->runs = NULL;
}

static void
write_run(EodSorter *sorter)
{
	/* The runs and the buffers that merge them share a part of the job. */
	if (sorter->runs == NULL)
		sorter->runs = eod_spool_begin(eod_job_begin_part(sorter->job, 0), 0);
	eod_sorter_sort_memory(sorter);
	eod_spool_append(sorter->runs, sorter->rows,
					 sorter->count * eod_row_bytes(sorter->width));
	sorter->count = 0;
}

static void
resize(EodSorter *sorter, size_t capacity)
{
	sorter->capacity = capacity;
	sorter->rows =
		eod_resize(sorter->rows, capacity * eod_row_bytes(sorter->width));
}

void
eod_sorter_make_room(EodSorter *sorter)
{
	size_t row_bytes = eod_row_bytes(sorter->width);

	if (eod_sorter_is_full(sorter))
		write_run(sorter);
	else
		resize(sorter,
			   Min(eod_next_size(sorter->capacity * row_bytes) / row_bytes,
				   sorter->max_count));
}

/* Merge the runs that make up the rows from "first" to before "end". */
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
	return eod_merge(job, inputs, ninputs);
}

/* Replace each "fan_in" runs by one. */
static void
merge_pass(EodSorter *sorter, EodStream **inputs, size_t fan_in, uint64 total)
{
	EodSpool *merged = eod_spool_begin(sorter->runs->job, 0);
	uint64 run_rows = sorter->run_rows * fan_in;

	for (uint64 first = 0; first < total; first += run_rows)
	{
		EodJob *part = eod_job_begin_part(sorter->job, 0);

		eod_spool_append_stream(merged,
								merge_runs(sorter, part, inputs, first,
										   Min(first + run_rows, total)));
		for (int i = 0; inputs[i] != NULL; i++)
			pfree(inputs[i]);
		eod_job_end_part(part);
	}
	eod_spool_end(sorter->runs);
	sorter->runs = merged;
	sorter->run_rows = run_rows;
}

static EodStream *
finish_in_files(EodSorter *sorter)
{
	/* An input takes a block for itself and another in the merge. */
	size_t fan_in =
		Max(sorter->job->budget / (2 * EOD_BLOCK_BYTES), MIN_FAN_IN);
	EodStream **inputs =
		eod_job_alloc(sorter->job, (fan_in + 1) * sizeof(EodStream *));
	uint64 total;

	write_run(sorter);
	pfree(sorter->rows);
	eod_radix_end(sorter->radix);

	total = eod_spool_size(sorter->runs) / eod_row_bytes(sorter->width);
	while (sorter->run_rows * fan_in < total)
		merge_pass(sorter, inputs, fan_in, total);
	return merge_runs(sorter, sorter->runs->job, inputs, 0, total);
}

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
	if (sorter->runs != NULL)
		return finish_in_files(sorter);
	return eod_spool_stream(finish_in_memory(sorter), sorter->width, 0,
							sorter->count);
}

EodSpool *
eod_sorter_spool(EodSorter *sorter)
{
	EodSpool *sorted;

	if (sorter->runs == NULL)
		return finish_in_memory(sorter);

	sorted = eod_spool_begin(sorter->job, 0);
	eod_spool_append_stream(sorted, finish_in_files(sorter));
	eod_sorter_drop_runs(sorter);
	return sorted;
}
