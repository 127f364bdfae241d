/*
 * spool.h
 *		An append-only run of bytes: in memory up to a limit, then in a file.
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
	char *buffer;	/* the bytes after those */
	size_t used;
	size_t capacity;
} EodSpool;

extern EodSpool *eod_spool_begin(EodJob *job, size_t limit);
extern void eod_spool_end(EodSpool *spool);

/* A spool whose content is "memory", which must be the job's, and is taken. */
extern EodSpool *eod_spool_adopt(EodJob *job, void *memory, size_t size);

extern void eod_spool_append(EodSpool *spool, const void *data, size_t size);
extern void eod_spool_read(EodSpool *spool, uint64 offset, void *data,
						   size_t size);

/* Empty a spool that is in memory. */
static inline void
eod_spool_clear(EodSpool *spool)
{
	Assert(spool->file < 0);
	spool->used = 0;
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

/* Append all that is left of a stream; returns the number of rows. */
extern uint64 eod_spool_append_stream(EodSpool *spool, EodStream *stream);

#endif
