/*
 * marks.h
 *		Which of some sorted rows are at fault, and how.
 *
 * A mark is a range of successive rows with the same fault, and marks are kept
 * in a spool in the order of their rows.  Outliers, breaks and kinds are all
 * found as marks, so one cursor serves to list, count or draw any of them.
 */
#ifndef EOD_MARKS_H
#define EOD_MARKS_H

#include "order/rows.h"

/* Successive rows of one group that have the same fault. */
typedef struct EodMark
{
	EodRange rows;
	int64 before; /* the row against which they are measured, or -1 */
	int64 what;	  /* never 0; the maker of the marks defines it */
} EodMark;

/* All marks of one sort on some rows.  They last as long as the rows' job. */
typedef struct EodMarks
{
	int64 count;	 /* of marked rows, not of marks */
	EodSpool *spool; /* of EodMark, in the order of the rows */
} EodMarks;

/* Begin without marks.  They may take an eighth of the job's spare memory. */
static inline EodMarks
eod_marks_begin(const EodRows *rows)
{
	return (EodMarks){0,
					  eod_spool_begin(rows->job, eod_job_spare(rows->job) / 8)};
}

/* Append a mark, whose rows must follow those of all earlier marks. */
static inline void
eod_add_mark(EodMarks *marks, EodMark mark)
{
	Assert(mark.what != 0 && mark.rows.first < mark.rows.end);
	eod_spool_append(marks->spool, &mark, sizeof(mark));
	marks->count += mark.rows.end - mark.rows.first;
}

/* Finds marks by position, which must be asked for in rising order. */
typedef struct EodMarkCursor
{
	EodReadBuffer buffer;
	uint64 offset; /* of the next mark */
	EodMark mark;  /* the last one that was found */
} EodMarkCursor;

/* Make a cursor that stands before the first mark. */
static inline EodMarkCursor
eod_mark_cursor(EodJob *job, const EodMarks *marks)
{
	return (EodMarkCursor){
		.buffer = eod_read_buffer(job, marks->spool, EOD_BLOCK_BYTES)};
}

#define EOD_NO_MARK PG_INT64_MAX

/*
 * Return the first marked row at or after a position, or EOD_NO_MARK.  The mark
 * of that row is left in cursor->mark.
 */
static inline int64
eod_next_marked(EodMarkCursor *cursor, int64 position)
{
	while (cursor->mark.rows.end <= position)
	{
		if (cursor->offset == eod_spool_size(cursor->buffer.spool))
			return EOD_NO_MARK;
		cursor->mark = *(const EodMark *) eod_buffered_bytes(
			&cursor->buffer, cursor->offset, sizeof(EodMark));
		cursor->offset += sizeof(EodMark);
	}
	return Max(position, cursor->mark.rows.first);
}

/* Return the "what" of the mark on the row at a position, or 0 for none. */
static inline int
eod_mark_at(EodMarkCursor *cursor, int64 position)
{
	return eod_next_marked(cursor, position) == position
			   ? (int) cursor->mark.what
			   : 0;
}

/* Loop over the positions of the marked rows, declaring "at". */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define eod_foreach_marked(at, cursor)                                         \
	for (int64 at = 0; ((at) = eod_next_marked(cursor, at)) != EOD_NO_MARK;    \
		 (at)++)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
