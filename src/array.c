/*
 * array.c
 *		Memory for arrays that may become large.
 *
 * The first touch of each page of a large array is costly, above all in a
 * virtual machine.  Linux's transparent huge pages make that cost small, so we
 * ask for them unless eod.huge_pages is off.
 *
 * The request cannot be withdrawn, and would pass to whatever malloc() put in
 * that place next.  So such an array is a mapping of its own, which we return
 * to the kernel.  All other arrays are palloc'd.
 *
 * Fast path: without huge pages, shuffled numbers take 5% to 8% longer, and
 * distinct texts 20%.
 */
#include "postgres.h"

#include <sys/mman.h>

#include "utils/memutils.h"

#include "array.h"

/* An array of at least this size gets a mapping of its own. */
#define LARGE_BYTES ((size_t) 1024 * 1024)

/* An array that grows to LARGE_BYTES is advised to reserve this much. */
#define RESERVED_BYTES ((size_t) 256 * 1024 * 1024)

/* The header that precedes each array, be it mapped or palloc'd. */
typedef struct Header
{
	EodJob *job;
	size_t size; /* with the header */
	bool mapped;
	dlist_node node; /* in the job's mappings */
} Header;

#define HEADER_BYTES TYPEALIGN(64, sizeof(Header))

static Header *
header_of(void *array)
{
	return (Header *) ((char *) array - HEADER_BYTES);
}

/* Take a mapping off its job's list, and out of the job's used memory. */
static void
forget_mapping(Header *header)
{
	dlist_delete(&header->node);
	header->job->mapped -= header->size;
}

/*
 * Return a mapping to the kernel.  This must not raise an error, since it also
 * runs during the cleanup after one.
 */
static void
unmap(Header *header)
{
	forget_mapping(header);
	if (munmap(header, header->size) != 0)
		elog(LOG, "could not unmap an array: %m");
}

#ifdef MADV_HUGEPAGE

/*
 * Unmap all arrays of a job.  This callback runs when the job's context is
 * deleted, and so after an error too.
 */
static void
unmap_all(void *arg)
{
	EodJob *job = arg;

	while (!dlist_is_empty(&job->mappings))
		unmap(dlist_head_element(Header, node, &job->mappings));
}

/* Fill in the header of a mapping, and make the job responsible for it. */
static void
note_mapping(EodJob *job, Header *header, size_t size)
{
	*header = (Header){.job = job, .size = size, .mapped = true};
	dlist_push_head(&job->mappings, &header->node);
	job->mapped += size;
	if (job->unmapper.func == NULL)
	{
		job->unmapper = (MemoryContextCallback){.func = unmap_all, .arg = job};
		MemoryContextRegisterResetCallback(job->context, &job->unmapper);
	}
}

/*
 * Map a new array, or resize the mapping "old".  Returns NULL, and leaves "old"
 * intact, if the array should not be mapped or the kernel refuses.
 */
static Header *
map(EodJob *job, Header *old, size_t size)
{
	void *memory;

	if (!eod_huge_pages || size < LARGE_BYTES)
		return NULL;
	if (old == NULL)
		memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
					  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	else
	{
		/* The job's list points into the header, which may move. */
		forget_mapping(old);
		memory = mremap(old, old->size, size, MREMAP_MAYMOVE);
		if (memory == MAP_FAILED)
			note_mapping(job, old, old->size);
	}
	if (memory == MAP_FAILED)
		return NULL;
	(void) madvise(memory, size, MADV_HUGEPAGE);
	note_mapping(job, memory, size);
	return memory;
}

#else
#define map(job, old, size) NULL
#endif

void *
eod_array_alloc(EodJob *job, size_t size)
{
	Header *header = map(job, NULL, HEADER_BYTES + size);

	if (header == NULL)
	{
		header = eod_job_alloc(job, HEADER_BYTES + size);
		*header = (Header){.job = job, .size = HEADER_BYTES + size};
	}
	return (char *) header + HEADER_BYTES;
}

void
eod_array_free(void *array)
{
	if (header_of(array)->mapped)
		unmap(header_of(array));
	else
		pfree(header_of(array));
}

void *
eod_array_resize(void *array, size_t size)
{
	Header *old = header_of(array);
	Header *header = NULL;
	void *copy;

	if (old->mapped)
		header = map(old->job, old, HEADER_BYTES + size);
	else if (!eod_huge_pages || HEADER_BYTES + size < LARGE_BYTES ||
			 old->size >= LARGE_BYTES)
	{
		header = repalloc_huge(old, HEADER_BYTES + size);
		header->size = HEADER_BYTES + size;
	}
	if (header != NULL)
		return (char *) header + HEADER_BYTES;

	/* The array changes between palloc'd and mapped, or mremap() failed. */
	copy = eod_array_alloc(old->job, size);
	memcpy(copy, array, Min(size, old->size - HEADER_BYTES));
	eod_array_free(array);
	return copy;
}

/*
 * A small array doubles.  A large one reserves much at once, because moving an
 * array breaks up its huge pages, while untouched pages cost nothing.
 */
size_t
eod_array_next_size(size_t size)
{
	return size * 2 < LARGE_BYTES ? size * 2 : Max(size * 2, RESERVED_BYTES);
}
