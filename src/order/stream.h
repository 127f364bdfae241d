/*
 * stream.h
 *		Rows handed over a block at a time, from wherever they are.
 *
 * A stream hides whether rows come from memory, a file, a merge or another
 * process.  It costs one indirect call for each block, and the consumer loops
 * over the block as a plain array.  A producer makes EodStream the first field
 * of its own struct.
 */
#ifndef EOD_STREAM_H
#define EOD_STREAM_H

#include "order/set.h"

#define EOD_BLOCK_BYTES ((size_t) 64 * 1024)

typedef struct EodStream
{
	/*
	 * Point *rows at the next block and return its number of rows: at most
	 * eod_block_rows(), and 0 at the end.  A block lasts until the next call.
	 */
	size_t (*next)(struct EodStream *stream, const EodWord **rows);
	int width; /* words in a row */
} EodStream;

static inline size_t
eod_row_bytes(int width)
{
	return (size_t) width * sizeof(EodWord);
}

/* Return the most rows in a block: at least one, however wide they are. */
static inline size_t
eod_block_rows(int width)
{
	return Max(EOD_BLOCK_BYTES / eod_row_bytes(width), 1);
}

/* Reads a stream a row at a time.  Initialize as {.stream = ...}. */
typedef struct EodCursor
{
	EodStream *stream;
	const EodWord *next; /* the rest of the current block */
	size_t left;		 /* the rows in that */
} EodCursor;

/* The next row, which lasts until the next call, or NULL at the end. */
static inline const EodWord *
eod_cursor_next(EodCursor *cursor)
{
	const EodWord *row;

	if (unlikely(cursor->left == 0))
	{
		cursor->left = cursor->stream->next(cursor->stream, &cursor->next);
		if (cursor->left == 0)
			return NULL;
	}
	row = cursor->next;
	cursor->next += cursor->stream->width;
	cursor->left--;
	return row;
}

#endif
