/*
 * string_radix.c
 *		Sort strings in memory by their bytes, seven at a time.
 *
 * Each entry is given a slice of its string: seven bytes, and then how many the
 * string has left from there.  Entries are radix sorted on that word.  Those
 * whose strings agree so far and go on get their next slices, and are sorted
 * again.
 */
#include "postgres.h"

#include "port/pg_bswap.h"

#include "keys/string_radix.h"
#include "order/radix.h"

#define SLICE_BYTES 7
#define GOES_ON (SLICE_BYTES + 1)
#define PREFETCH_DISTANCE 8

/* The entries before "end" are sorted on their slices at "depth". */
typedef struct Level
{
	uint32 end;
	uint32 depth;
} Level;

typedef struct StringRadix
{
	EodJob *job;
	const char *buffer;
	EodStringEntry *entries;
	EodRadix *radix;
	Level *levels; /* a stack */
	size_t nlevels;
	size_t max_levels;
} StringRadix;

static inline EodWord
slice_of(const char *string, uint32 depth)
{
	uint32 left = VARSIZE_ANY_EXHDR(string) - depth;
	const char *from = VARDATA_ANY(string) + depth;
	EodWord bytes = 0;

	if (left >= GOES_ON)
		memcpy(&bytes, from, sizeof(bytes));
	else
		memcpy(&bytes, from, left);
	return (pg_ntoh64(bytes) & ~(EodWord) 0xFF) | Min(left, GOES_ON);
}

static void
sort_level(StringRadix *sort, uint32 first, Level level)
{
	EodStringEntry *entries = sort->entries;

	for (uint32 i = first; i < level.end; i++)
	{
		if (level.end - i > PREFETCH_DISTANCE)
			__builtin_prefetch(eod_entry_string(
				sort->buffer, &entries[i + PREFETCH_DISTANCE]));
		entries[i].slice =
			slice_of(eod_entry_string(sort->buffer, &entries[i]), level.depth);
		eod_job_tick_at(sort->job, i);
	}
	eod_radix_sort(sort->radix, (EodWord *) &entries[first], level.end - first);

	if (sort->nlevels == sort->max_levels)
	{
		sort->max_levels *= 2;
		sort->levels =
			repalloc_huge(sort->levels, sort->max_levels * sizeof(Level));
	}
	sort->levels[sort->nlevels++] = level;
}

void
eod_radix_sort_strings(EodJob *job, const char *buffer, EodStringEntry *entries,
					   uint32 count)
{
	StringRadix sort = {.job = eod_subjob_begin(job, 0),
						.buffer = buffer,
						.entries = entries,
						.max_levels = 16};
	uint32 first = 0;

	sort.radix =
		eod_radix_begin(sort.job, sizeof(EodStringEntry) / sizeof(EodWord), 1);
	sort.levels = eod_job_alloc(sort.job, sort.max_levels * sizeof(Level));
	if (count > 0)
		sort_level(&sort, 0, (Level){count, 0});
	for (uint64 turn = 0; sort.nlevels > 0; turn++)
	{
		Level level = sort.levels[sort.nlevels - 1];
		uint32 end = first + 1;

		while (end < level.end && entries[end].slice == entries[first].slice)
			end++;
		if (end == level.end)
			sort.nlevels--;

		if (end - first > 1 && (entries[first].slice & 0xFF) == GOES_ON)
			sort_level(&sort, first, (Level){end, level.depth + SLICE_BYTES});
		else
		{
			entries[first++].repeats = false;
			while (first < end)
				entries[first++].repeats = true;
		}
		eod_job_tick_at(job, turn);
	}
	eod_subjob_end(sort.job);
}
