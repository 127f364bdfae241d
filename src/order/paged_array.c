/*
 * paged_array.c
 *		An array of any number of rows, of which only a part is in memory.
 *
 * It starts as a plain array that grows.  At its limit, the memory becomes a
 * direct-mapped cache of a temporary file: page p can only be in frame p modulo
 * the number of frames, and takes turns there with other pages.  That needs no
 * search and no list of recent pages, and suits users that mostly touch one
 * stretch of the array.
 */
#include "postgres.h"

#include "array.h"
#include "order/paged_array.h"

#define PAGE_BYTES ((size_t) 4096)

void
eod_paged_init(EodPagedArray *paged, EodJob *job, int width, size_t memory)
{
	size_t row_bytes = eod_row_bytes(width);
	int shift = pg_leftmost_one_pos64(Max(PAGE_BYTES / row_bytes, 1));

	*paged = (EodPagedArray){
		.job = job,
		.width = width,
		.shift = shift,
		.nframes = pg_prevpower2_64(Max(memory / (row_bytes << shift), 2))};
}

static size_t
page_bytes(const EodPagedArray *paged)
{
	return eod_row_bytes(paged->width) << paged->shift;
}

/* Enlarge the plain array until it has row "i", or has reached its limit. */
static void
grow(EodPagedArray *paged, uint64 i)
{
	uint64 npages = Max(paged->plain_rows >> paged->shift, 1);

	while (npages <= i >> paged->shift && npages < paged->nframes)
		npages = Min(eod_array_next_size(npages * page_bytes(paged)) /
						 page_bytes(paged),
					 paged->nframes);
	paged->memory =
		paged->memory == NULL
			? eod_array_alloc(paged->job, npages * page_bytes(paged))
			: eod_array_resize(paged->memory, npages * page_bytes(paged));
	paged->plain_rows = npages << paged->shift;
}

/*
 * Turn the plain array, which has reached its limit, into a cache.  No row
 * moves, since page p already lies in frame p.
 */
static void
become_cache(EodPagedArray *paged)
{
	Assert(paged->plain_rows == paged->nframes << paged->shift);
	paged->plain_rows = 0;
	paged->file = eod_job_open_file(paged->job);
	paged->frames =
		eod_job_alloc(paged->job, paged->nframes * sizeof(EodFrame));
	for (uint64 i = 0; i < paged->nframes; i++)
		paged->frames[i] = (EodFrame){i, true};
}

/*
 * Bring a page into the frame with the given number, after writing out the page
 * that is there if it was changed.  A page beyond the end of the file has never
 * been written, so there is nothing to read.
 */
static pg_noinline void
load_page(EodPagedArray *paged, uint64 number, uint64 page)
{
	EodFrame *frame = &paged->frames[number];
	size_t size = page_bytes(paged);
	char *memory = (char *) paged->memory + number * size;

	Assert(page % paged->nframes == number);
	if (frame->dirty)
	{
		eod_job_write_file(paged->job, paged->file, (uint64) frame->page * size,
						   memory, size);
		paged->file_pages = Max(paged->file_pages, (uint64) frame->page + 1);
	}
	if (page < paged->file_pages)
		eod_job_read_file(paged->file, page * size, memory, size);
	*frame = (EodFrame){page, false};
}

EodWord *
eod_paged_at_slow(EodPagedArray *paged, uint64 i, bool write)
{
	uint64 page = i >> paged->shift;
	uint64 number = page & (paged->nframes - 1);

	if (unlikely(paged->frames == NULL))
	{
		grow(paged, i);
		if (i < paged->plain_rows)
			return paged->memory + i * paged->width;
		become_cache(paged);
	}
	if (unlikely(paged->frames[number].page != page))
		load_page(paged, number, page);
	if (write && !paged->frames[number].dirty)
		paged->frames[number].dirty = true;
	return paged->memory +
		   (i & ((paged->nframes << paged->shift) - 1)) * paged->width;
}
