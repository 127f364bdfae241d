/*
 * spool.c
 *		An append-only array of bytes: in memory up to a limit, then in a file.
 *
 * A spool starts as an array that grows.  When it would pass its limit, its
 * content moves to a file, and from then on a small array gathers the latest
 * bytes between writes.  So the content is always what is in the file, followed
 * by what is in the array.
 *
 * The file is one of PostgreSQL's temporary files, so it obeys temp_tablespaces
 * and temp_file_limit and vanishes on abort.  It is used without BufFile, which
 * would copy each block and write it in 8 kB pieces.
 */
#include "postgres.h"

#include "array.h"
#include "order/spool.h"

#define FIRST_CAPACITY ((size_t) 1024)

/* The state of a stream from eod_spool_stream(). */
typedef struct SpoolStream
{
	EodStream stream;
	EodSpool *spool;
	uint64 offset;						  /* of the next row */
	uint64 left;						  /* rows */
	EodWord block[FLEXIBLE_ARRAY_MEMBER]; /* only for a spool in a file */
} SpoolStream;

EodSpool *
eod_spool_begin(EodJob *job, size_t limit)
{
	EodSpool *spool =
		eod_spool_adopt(job, eod_array_alloc(job, FIRST_CAPACITY), 0);

	spool->capacity = FIRST_CAPACITY;
	spool->limit = Max(limit, FIRST_CAPACITY);
	return spool;
}

EodSpool *
eod_spool_adopt(EodJob *job, void *memory, size_t size)
{
	EodSpool *spool = eod_job_alloc0(job, sizeof(EodSpool));

	spool->job = job;
	spool->file = -1;
	spool->bytes = memory;
	spool->used = spool->capacity = size;
	spool->limit = Max(size, FIRST_CAPACITY);
	return spool;
}

void
eod_spool_end(EodSpool *spool)
{
	if (!eod_spool_in_memory(spool))
		eod_job_close_file(spool->job, spool->file);
	eod_array_free(spool->bytes);
	pfree(spool);
}

/* Append bytes to the part of the spool that is in its file. */
static void
write_to_file(EodSpool *spool, const char *data, size_t size)
{
	eod_job_write_file(spool->job, spool->file, spool->flushed, data, size);
	spool->flushed += size;
}

/* Move the bytes that are in memory to the end of the file. */
static void
flush(EodSpool *spool)
{
	write_to_file(spool, spool->bytes, spool->used);
	spool->used = 0;
}

void
eod_spool_evict(EodSpool *spool)
{
	if (eod_spool_in_memory(spool))
		spool->file = eod_job_open_file(spool->job);
	flush(spool);
	eod_array_free(spool->bytes);
	spool->capacity = FIRST_CAPACITY;
	spool->bytes = eod_array_alloc(spool->job, spool->capacity);
}

void
eod_spool_trim(EodSpool *spool)
{
	if (spool->capacity > spool->used + EOD_BLOCK_BYTES)
	{
		spool->capacity = spool->used + EOD_BLOCK_BYTES;
		spool->bytes = eod_array_resize(spool->bytes, spool->capacity);
	}
}

/*
 * Try to make room in memory for "size" more bytes, by growing the array or by
 * writing it to the file.  Afterwards either they fit, or the array is empty
 * and they must go straight to the file.
 */
static void
make_room(EodSpool *spool, size_t size)
{
	size_t needed = spool->used + size;
	size_t capacity = Max(needed, eod_array_next_size(spool->capacity));

	if (eod_spool_in_memory(spool) && needed > spool->limit)
		eod_spool_evict(spool);
	if (!eod_spool_in_memory(spool))
	{
		flush(spool);
		capacity = EOD_BLOCK_BYTES;
	}
	capacity = Min(capacity, spool->limit);
	if (capacity != spool->capacity)
		spool->bytes = eod_array_resize(spool->bytes, capacity);
	spool->capacity = capacity;
}

void
eod_spool_append_slow(EodSpool *spool, const void *data, size_t size)
{
	make_room(spool, size);
	Assert(spool->used + size <= spool->capacity ||
		   (spool->used == 0 && !eod_spool_in_memory(spool)));
	if (size > spool->capacity)
		write_to_file(spool, data, size);
	else
	{
		memcpy(spool->bytes + spool->used, data, size);
		spool->used += size;
	}
}

void
eod_spool_read(EodSpool *spool, uint64 offset, void *data, size_t size)
{
	size_t in_file =
		offset < spool->flushed ? Min(size, spool->flushed - offset) : 0;

	Assert(offset + size <= eod_spool_size(spool));
	eod_job_read_file(spool->file, offset, data, in_file);
	if (in_file < size)
		memcpy((char *) data + in_file,
			   spool->bytes + (offset + in_file - spool->flushed),
			   size - in_file);
}

void
eod_refill_buffer(EodReadBuffer *buffer, uint64 offset, size_t size)
{
	uint64 available = eod_spool_size(buffer->spool);

	if (offset + size > available)
		elog(ERROR, "attempt to read past the end of a spool");

	/*
	 * If the reader is moving backwards, read mostly what comes before the
	 * offset.  A quarter is left for what follows, in case it turns again.
	 */
	if (offset < buffer->start &&
		buffer->start - offset <= buffer->read_ahead &&
		size < buffer->read_ahead / 4)
		offset -= Min(offset, TYPEALIGN_DOWN(sizeof(EodWord),
											 buffer->read_ahead / 4 * 3));
	size = Min(Max(size, buffer->read_ahead), available - offset);
	if (size > buffer->capacity)
	{
		if (buffer->bytes != NULL)
			pfree(buffer->bytes);
		buffer->bytes = eod_job_alloc(buffer->job, size);
		buffer->capacity = size;
	}
	eod_spool_read(buffer->spool, offset, buffer->bytes, size);
	buffer->start = offset;
	buffer->end = offset + size;
}

/* The "next" function of a stream on a spool.  It copies only from a file. */
static size_t
next_block(EodStream *stream, const EodWord **rows)
{
	SpoolStream *self = (SpoolStream *) stream;
	size_t count = Min(self->left, eod_block_rows(stream->width));
	size_t size = count * eod_row_bytes(stream->width);

	eod_job_tick(self->spool->job);
	if (eod_spool_in_memory(self->spool))
		*rows = (const EodWord *) (self->spool->bytes + self->offset);
	else
	{
		eod_spool_read(self->spool, self->offset, self->block, size);
		*rows = self->block;
	}
	self->offset += size;
	self->left -= count;
	return count;
}

EodStream *
eod_spool_stream(EodSpool *spool, int width, uint64 offset, uint64 count)
{
	size_t size = offsetof(SpoolStream, block);
	SpoolStream *self;

	Assert(offset + count * eod_row_bytes(width) <= eod_spool_size(spool));
	if (!eod_spool_in_memory(spool))
		size += Min(count, eod_block_rows(width)) * eod_row_bytes(width);
	self = eod_job_alloc(spool->job, size);
	self->stream.next = next_block;
	self->stream.width = width;
	self->spool = spool;
	self->offset = offset;
	self->left = count;
	return &self->stream;
}

uint64
eod_spool_append_stream(EodSpool *spool, EodStream *stream)
{
	const EodWord *rows;
	size_t count;
	uint64 total = 0;

	while ((count = stream->next(stream, &rows)) > 0)
	{
		eod_spool_append(spool, rows, count * eod_row_bytes(stream->width));
		eod_job_advance(spool->job, EOD_CHECKING, (int64) count);
		total += count;
	}
	return total;
}
