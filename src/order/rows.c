/*
 * rows.c
 *		Copy the sorted rows that an embedding keeps.
 *
 * A search for an embedding sweeps the same rows many times, and gains from a
 * copy without the rows that it has already left out.  The copy is filtered a
 * block at a time, and keeps the order of the rows.
 */
#include "postgres.h"

#include "array.h"
#include "order/rows.h"

/*
 * Copy those of "count" rows that have no NULL in the columns of "added".
 * Returns the bytes that were copied.
 */
static size_t
copy_kept(EodLayout layout, const EodWord *row, size_t count,
		  const EodWord *added, EodWord *copy)
{
	EodWord *end = copy;

	for (; count > 0; count--, row += layout.width)
		if (!eod_row_removed(&layout, row, added))
		{
			eod_copy_words(end, row, layout.width);
			end += layout.width;
		}
	return (end - copy) * sizeof(EodWord);
}

EodRows
eod_rows_kept(EodJob *job, const EodRows *rows, const EodWord *added)
{
	EodLayout layout = rows->layout;
	size_t block_rows =
		Min((size_t) rows->stored, eod_block_rows(layout.width));
	EodWord *copy =
		eod_array_alloc(job, block_rows * eod_row_bytes(layout.width));
	EodStream *stream = eod_rows_stream(rows);
	const EodWord *block;
	size_t count = stream->next(stream, &block);
	EodSpool *spool = eod_spool_adopt(
		job, copy, copy_kept(layout, block, count, added, copy));

	/* The first block became the spool's own memory.  Append any others. */
	if (count < (size_t) rows->stored)
	{
		spool->limit = Max(spool->limit, eod_job_spare(job) / 2);
		copy = eod_job_alloc(job, block_rows * eod_row_bytes(layout.width));
		while ((count = stream->next(stream, &block)) > 0)
			eod_spool_append(spool, copy,
							 copy_kept(layout, block, count, added, copy));
		eod_spool_trim(spool);
		pfree(copy);
	}
	pfree(stream);
	return eod_rows_in(job, spool, &layout, rows->op);
}
