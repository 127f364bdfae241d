/*
 * paged_array.h
 *		An array of any number of rows, of which only a part is in memory.
 *
 * Unlike a spool, a paged array can be changed anywhere.  Once it has outgrown
 * its memory, touching a row far from all recent ones costs a read and a write.
 */
#ifndef EOD_PAGED_ARRAY_H
#define EOD_PAGED_ARRAY_H

#include "job.h"
#include "order/stream.h"

/* Which page of the array a frame, a page-sized piece of the memory, holds. */
typedef struct EodFrame
{
	uint64 page : 63;
	uint64 dirty : 1; /* it must be written before it is replaced */
} EodFrame;

typedef struct EodPagedArray
{
	EodJob *job;
	int width; /* words in a row */
	int shift; /* a page has 2^shift rows */
	EodWord *memory;
	uint64 plain_rows; /* below this, row i is simply the i-th in memory */
	uint64 nframes;	   /* the most pages in memory; a power of two */
	EodFrame *frames;  /* NULL until the memory is outgrown */
	File file;
	uint64 file_pages; /* the length of the file */
} EodPagedArray;

/*
 * Begin an array, which lasts as long as the job.  It has no length: any row
 * may be written, and rows not yet written are undefined.
 */
extern void eod_paged_init(EodPagedArray *paged, EodJob *job, int width,
						   size_t memory);

/* The rest of eod_paged_at(), for a row that is not below plain_rows. */
extern EodWord *eod_paged_at_slow(EodPagedArray *paged, uint64 i, bool write);

/*
 * Return the address of row "i".  Pass "write" if the row will be changed.  The
 * address is good until the next call, and so is the rest of its page.
 */
static inline EodWord *
eod_paged_at(EodPagedArray *paged, uint64 i, bool write)
{
	if (likely(i < paged->plain_rows))
		return paged->memory + i * paged->width;
	return eod_paged_at_slow(paged, i, write);
}

#endif
