/*
 * spool.c
 *		An append-only run of bytes: in memory up to a limit, then in a file.
 *
 * The file is one of PostgreSQL's temporary files, so it obeys
 * temp_tablespaces and temp_file_limit and vanishes on abort.  It is used
 * without BufFile, which would copy each block and write it in 8 kB pieces.
 */
#include "postgres.h"

#include "utils/wait_event.h"

#include "order/spool.h"

#define FIRST_CAPACITY ((size_t) 1024)

/* One read or write is at most this long, so that a cancel is noticed. */
#define MAX_TRANSFER ((size_t) 1024 * 1024)

typedef struct SpoolStream
{
	EodStream stream;
	EodSpool *spool;
	uint64 offset;
	uint64 left;
	EodWord block[FLEXIBLE_ARRAY_MEMBER]; /* only for a spool in a file */
} SpoolStream;

EodSpool *
eod_spool_begin(EodJob *job, size_t limit)
{
	EodSpool *spool =
		eod_spool_adopt(job, eod_job_alloc(job, FIRST_CAPACITY), 0);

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
	spool->buffer = memory;
	spool->used = spool->capacity = size;
	spool->limit = Max(size, FIRST_CAPACITY);
	return spool;
}

void
eod_spool_end(EodSpool *spool)
{
	if (!eod_spool_in_memory(spool))
		eod_job_close_file(spool->job, spool->file);
	pfree(spool->buffer);
	pfree(spool);
}

static void
write_to_file(EodSpool *spool, const char *data, size_t size)
{
	while (size > 0)
	{
		int written =
			(int) FileWrite(spool->file, unconstify(char *, data),
							(int) Min(size, MAX_TRANSFER),
							(off_t) spool->flushed, WAIT_EVENT_BUFFILE_WRITE);

		if (written <= 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not write to file \"%s\": %m",
						   FilePathName(spool->file)));
		spool->flushed += written;
		data += written;
		size -= written;
		eod_job_tick(spool->job);
	}
}

static void
flush(EodSpool *spool)
{
	write_to_file(spool, spool->buffer, spool->used);
	spool->used = 0;
}

void
eod_spool_evict(EodSpool *spool)
{
	if (eod_spool_in_memory(spool))
		spool->file = eod_job_open_file(spool->job);
	flush(spool);
	pfree(spool->buffer);
	spool->capacity = FIRST_CAPACITY;
	spool->buffer = eod_job_alloc(spool->job, spool->capacity);
}

void
eod_spool_trim(EodSpool *spool)
{
	if (spool->capacity > spool->used + EOD_BLOCK_BYTES)
	{
		spool->capacity = spool->used + EOD_BLOCK_BYTES;
		spool->buffer = eod_resize(spool->buffer, spool->capacity);
	}
}

static void
make_room(EodSpool *spool, size_t size)
{
	size_t needed = spool->used + size;
	size_t capacity = Max(needed, eod_next_size(spool->capacity));

	if (eod_spool_in_memory(spool) && needed > spool->limit)
		eod_spool_evict(spool);
	if (!eod_spool_in_memory(spool))
	{
		flush(spool);
		capacity = EOD_BLOCK_BYTES;
	}
	capacity = Min(capacity, spool->limit);
	if (capacity != spool->capacity)
		spool->buffer = eod_resize(spool->buffer, capacity);
	spool->capacity = capacity;
}

/* The rest of eod_spool_append(), for data that the buffer has no room for. */
void
eod_spool_append_beyond(EodSpool *spool, const void *data, size_t size)
{
	make_room(spool, size);
	if (size > spool->capacity)
		write_to_file(spool, data, size);
	else
	{
		memcpy(spool->buffer + spool->used, data, size);
		spool->used += size;
	}
}

void
eod_spool_read(EodSpool *spool, uint64 offset, void *data, size_t size)
{
	char *to = data;

	Assert(offset + size <= eod_spool_size(spool));
	while (size > 0 && offset < spool->flushed)
	{
		size_t wanted = Min(Min(size, MAX_TRANSFER), spool->flushed - offset);
		int got = (int) FileRead(spool->file, to, (int) wanted, (off_t) offset,
								 WAIT_EVENT_BUFFILE_READ);

		if (got == 0)
			errno = EIO;
		if (got <= 0)
			ereport(ERROR, errcode_for_file_access(),
					errmsg("could not read file \"%s\": %m",
						   FilePathName(spool->file)));
		offset += got;
		to += got;
		size -= got;
	}
	if (size > 0)
		memcpy(to, spool->buffer + (offset - spool->flushed), size);
}

void
eod_window_move(EodWindow *window, uint64 offset, size_t size)
{
	uint64 available = eod_spool_size(window->spool);

	if (offset + size > available)
		elog(ERROR, "attempt to read past the end of a spool");
	size = Min(Max(size, window->step), available - offset);
	if (size > window->capacity)
	{
		if (window->buffer != NULL)
			pfree(window->buffer);
		window->buffer = eod_job_alloc(window->job, size);
		window->capacity = size;
	}
	eod_spool_read(window->spool, offset, window->buffer, size);
	window->start = offset;
	window->end = offset + size;
}

static size_t
next_block(EodStream *stream, const EodWord **rows)
{
	SpoolStream *self = (SpoolStream *) stream;
	size_t count = Min(self->left, eod_block_rows(stream->width));
	size_t size = count * eod_row_bytes(stream->width);

	eod_job_tick(self->spool->job);
	if (eod_spool_in_memory(self->spool))
		*rows = (const EodWord *) (self->spool->buffer + self->offset);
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
