/*
 * spool.h
 *		An append-only array of bytes: in memory up to a limit, then in a file.
 */
#ifndef EOD_SPOOL_H
#define EOD_SPOOL_H

#include "job.h"
#include "order/stream.h"

typedef struct EodSpool
{
	EodJob *job;
	size_t limit;	/* the most that is held in memory */
	File file;		/* -1 while everything is in memory */
	uint64 flushed; /* bytes in the file */
	char *bytes;	/* the bytes after those */
	size_t used;
	size_t capacity;
} EodSpool;

/*
 * Begin an empty spool, which moves to a file when it outgrows "limit" bytes.
 * It ends with the job, unless eod_spool_end() frees it earlier.
 */
extern EodSpool *eod_spool_begin(EodJob *job, size_t limit);
extern void eod_spool_end(EodSpool *spool);

/*
 * Make a spool of the first "size" bytes of "memory", without a copy.  That
 * must be an array of the job (array.h), and the spool takes it over.
 */
extern EodSpool *eod_spool_adopt(EodJob *job, void *memory, size_t size);

/* The rest of eod_spool_append(), for data that the memory has no room for. */
extern void eod_spool_append_slow(EodSpool *spool, const void *data,
								  size_t size);

/* Append bytes.  This may move those that are in memory. */
static inline void
eod_spool_append(EodSpool *spool, const void *data, size_t size)
{
	if (unlikely(spool->used + size > spool->capacity))
		eod_spool_append_slow(spool, data, size);
	else
	{
		memcpy(spool->bytes + spool->used, data, size);
		spool->used += size;
	}
}

/* Copy bytes out of a spool, all of which must exist. */
extern void eod_spool_read(EodSpool *spool, uint64 offset, void *data,
						   size_t size);

/*
 * Keep only the first "size" bytes.  No stream may be open on the spool, and a
 * read buffer on it must be emptied, or it may return the old bytes.
 */
static inline void
eod_spool_truncate(EodSpool *spool, uint64 size)
{
	Assert(size <= spool->flushed + spool->used);
	spool->flushed = Min(spool->flushed, size);
	spool->used = size - spool->flushed;
}

/* Give back the memory that was allocated ahead of need. */
extern void eod_spool_trim(EodSpool *spool);

/* Move the content to a file.  No stream may be open on the spool. */
extern void eod_spool_evict(EodSpool *spool);

static inline uint64
eod_spool_size(const EodSpool *spool)
{
	return spool->flushed + spool->used;
}

/* Is all of the spool in spool->bytes?  Once false, this stays false. */
static inline bool
eod_spool_in_memory(const EodSpool *spool)
{
	return spool->file < 0;
}

/*
 * Stream "count" rows from byte "offset" on.  Nothing may be appended while
 * the stream is open.  pfree() closes it.
 */
extern EodStream *eod_spool_stream(EodSpool *spool, int width, uint64 offset,
								   uint64 count);

/* Stream all of a spool that holds nothing but rows. */
static inline EodStream *
eod_spool_rows(EodSpool *spool, int width)
{
	return eod_spool_stream(spool, width, 0,
							eod_spool_size(spool) / eod_row_bytes(width));
}

/*
 * A read buffer gives access to any bytes of a spool, and is quick for those
 * near the last ones asked for.  For a spool in a file, it reads ahead in
 * whichever direction it is moving.  For one in memory it copies nothing.
 */
typedef struct EodReadBuffer
{
	EodJob *job; /* for the buffer */
	EodSpool *spool;
	size_t read_ahead; /* bytes to read at a time */
	char *bytes;
	size_t capacity;
	uint64 start; /* the buffer has the spool's bytes from here ... */
	uint64 end;	  /* ... to before here */
} EodReadBuffer;

/* Make an empty read buffer.  It takes the job's memory only when needed. */
static inline EodReadBuffer
eod_read_buffer(EodJob *job, EodSpool *spool, size_t read_ahead)
{
	return (EodReadBuffer){
		.job = job, .spool = spool, .read_ahead = read_ahead};
}

/* The rest of eod_buffered_bytes(), for bytes that the buffer does not have. */
extern void eod_refill_buffer(EodReadBuffer *buffer, uint64 offset,
							  size_t size);

/*
 * Return the address of "size" bytes at an offset of the spool.  They last
 * until the next call, or until a spool in memory is changed.
 */
static inline const char *
eod_buffered_bytes(EodReadBuffer *buffer, uint64 offset, size_t size)
{
	if (eod_spool_in_memory(buffer->spool))
		return buffer->spool->bytes + offset;
	if (unlikely(offset < buffer->start || offset + size > buffer->end))
		eod_refill_buffer(buffer, offset, size);
	return buffer->bytes + (offset - buffer->start);
}

/* Append all that is left of a stream; returns the number of rows. */
extern uint64 eod_spool_append_stream(EodSpool *spool, EodStream *stream);

#endif
