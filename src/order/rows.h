/*
 * rows.h
 *		The sorted rows of a dependency, which can be read again and again.
 *
 * EodRows is what a scan produces and every algorithm starts from.  The rows
 * lie in a spool, and so may be in memory or in a file.  They can be read as a
 * stream of blocks, in pairs of neighbours, or by "position", which is a row's
 * number in the sorted order, from 0.
 */
#ifndef EOD_ROWS_H
#define EOD_ROWS_H

#include "order/row.h"
#include "order/spool.h"

/*
 * Which of a relation's rows are sure to be among some sorted rows.  Each value
 * covers all that the later ones do.  To ask for less lets a scan omit rows
 * that have no fault, and so spare their sort; see omitted.h.
 */
typedef enum EodCoverage
{
	EOD_COVERS_ALL_ROWS,

	/*
	 * The rows of EOD_COVERS_FAILING_GROUPS, and if no group fails, all rows of
	 * the first largest group.
	 */
	EOD_COVERS_WORST_GROUP,

	/*
	 * The rows of EOD_COVERS_BREAKS, and all rows of each group with a break.
	 */
	EOD_COVERS_FAILING_GROUPS,

	/* Each break, the row before it, and each group's first and last row. */
	EOD_COVERS_BREAKS
} EodCoverage;

/* Do rows of one coverage include all those of another? */
static inline bool
eod_covers(EodCoverage have, EodCoverage needed)
{
	return have <= needed;
}

/* Sorted rows.  The struct does not own its spools, and may be copied. */
typedef struct EodRows
{
	EodJob *job; /* whose spare memory is for work on them */
	EodLayout layout;
	EodOp op;
	EodSpool *spool;
	int64 stored; /* rows in the spool, without any omitted ones */
	EodCoverage coverage;

	/* The NULL patterns of omitted rows, each followed by a count; or NULL. */
	EodSpool *omitted;
} EodRows;

/*
 * Raise an error unless the rows have the coverage that is needed.  Every
 * function that needs more than the breaks calls this first.  It is no Assert,
 * since an answer from too few rows could be a wrong "valid".
 */
static inline void
eod_require_coverage(const EodRows *rows, EodCoverage needed)
{
	if (!eod_covers(rows->coverage, needed))
		elog(ERROR, "sorted rows have coverage %d, where %d is needed",
			 (int) rows->coverage, (int) needed);
}

/*
 * Take the stored rows for all that there are.  This is for a caller who only
 * wants a bound, and knows that omitted rows cannot lower a count.
 */
static inline EodRows
eod_stored_rows_only(const EodRows *rows)
{
	EodRows stored = *rows;

	stored.coverage = EOD_COVERS_ALL_ROWS;
	stored.omitted = NULL;
	return stored;
}

/* The sorted rows from position "first" to before "end". */
typedef struct EodRange
{
	int64 first;
	int64 end;
} EodRange;

/* Describe a spool that holds nothing but sorted rows, none of them omitted. */
static inline EodRows
eod_rows_in(EodJob *job, EodSpool *spool, const EodLayout *layout, EodOp op)
{
	Assert(eod_spool_size(spool) % eod_row_bytes(layout->width) == 0);
	return (EodRows){.job = job,
					 .layout = *layout,
					 .op = op,
					 .spool = spool,
					 .stored = (int64) (eod_spool_size(spool) /
										eod_row_bytes(layout->width))};
}

/* Stream all stored rows.  pfree() closes the stream. */
static inline EodStream *
eod_rows_stream(const EodRows *rows)
{
	return eod_spool_stream(rows->spool, rows->layout.width, 0, rows->stored);
}

/*
 * Copy the rows that have no NULL in the columns of "added", into up to half of
 * the job's spare memory or else a file.  The caller ends the copy's spool.
 */
extern EodRows eod_rows_kept(EodJob *job, const EodRows *rows,
							 const EodWord *added);

/*
 * Return the row at a position, through a read buffer on the rows' spool.  The
 * row lasts until the buffer is next used.
 */
static inline const EodWord *
eod_row_at(EodReadBuffer *buffer, const EodLayout *layout, int64 position)
{
	size_t size = eod_row_bytes(layout->width);

	return (const EodWord *) eod_buffered_bytes(buffer, position * size, size);
}

/* Return the row id at a position.  Each call may read from a file. */
static inline EodWord
eod_id_at(const EodRows *rows, int64 position)
{
	EodWord id;

	Assert(rows->layout.id < rows->layout.width);
	Assert(position >= 0 && position < rows->stored);
	eod_spool_read(rows->spool,
				   (position * rows->layout.width + rows->layout.id) *
					   sizeof(EodWord),
				   &id, sizeof(id));
	return id;
}

/* Reads each row together with the one before it. */
typedef struct EodPairCursor
{
	EodReadBuffer buffer;
	size_t row_bytes;
	uint64 start;  /* these three are byte offsets in the spool */
	uint64 offset; /* of the next row */
	uint64 end;
	const EodWord *previous; /* NULL at the first row */
	const EodWord *row;
} EodPairCursor;

/*
 * Make a cursor that stands before the first row of a range.  If the rows are
 * in a file, it takes a block of the job's memory.
 */
static inline EodPairCursor
eod_pair_cursor_on(EodJob *job, const EodRows *rows, EodRange range)
{
	size_t row_bytes = eod_row_bytes(rows->layout.width);

	Assert(range.first <= range.end && range.end <= rows->stored);
	return (EodPairCursor){
		.buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES),
		.row_bytes = row_bytes,
		.start = range.first * row_bytes,
		.offset = range.first * row_bytes,
		.end = range.end * row_bytes};
}

/* Make a cursor that stands before the first of all stored rows. */
static inline EodPairCursor
eod_pair_cursor(EodJob *job, const EodRows *rows)
{
	return eod_pair_cursor_on(job, rows, (EodRange){0, rows->stored});
}

/*
 * Move to the next row, or return false if there is none.  The row and the one
 * before it last until the next call.
 */
static pg_attribute_always_inline bool
eod_pair_cursor_next(EodPairCursor *cursor)
{
	size_t back = cursor->offset > cursor->start ? cursor->row_bytes : 0;
	const char *bytes;

	if (cursor->offset == cursor->end)
		return false;
	bytes = eod_buffered_bytes(&cursor->buffer, cursor->offset - back,
							   back + cursor->row_bytes);
	cursor->previous = back > 0 ? (const EodWord *) bytes : NULL;
	cursor->row = (const EodWord *) (bytes + back);
	cursor->offset += cursor->row_bytes;
	return true;
}

#endif
