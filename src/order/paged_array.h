/*
 * paged_array.h
 *		An array of rows of any length, of which only a part is in memory.
 *
 * Unlike a spool it can be changed anywhere.  Once it has outgrown its memory,
 * touching a row far from all recent ones costs a read and a write.
 */
#ifndef EOD_PAGED_ARRAY_H
#define EOD_PAGED_ARRAY_H

#include "job.h"
#include "order/stream.h"

/* Which page of the array a frame of the memory holds. */
typedef struct EodFrame
{
	uint64 page : 63;
	uint64 dirty : 1;
} EodFrame;

typedef struct EodPagedArray
{
	EodJob *job;
	int width;
	int shift; /* a page has 2^shift rows */
	EodWord *memory;
	uint64 plain_rows; /* below this, row i is simply the i-th in memory */
	uint64 nframes;	   /* a power of two */
	EodFrame *frames;  /* NULL until the memory is outgrown */
	File file;
	uint64 file_pages;
} EodPagedArray;

/* The array lasts as long as the job.  Rows not yet written are undefined. */
extern void eod_paged_init(EodPagedArray *paged, EodJob *job, int width,
						   size_t memory);

extern EodWord *eod_paged_at_slow(EodPagedArray *paged, uint64 i, bool write);

/* The address is good until the next call, and so is the rest of its page. */
static inline EodWord *
eod_paged_at(EodPagedArray *paged, uint64 i, bool write)
{
	if (likely(i < paged->plain_rows))
		return paged->memory + i * paged->width;
	return eod_paged_at_slow(paged, i, write);
}

#endif
