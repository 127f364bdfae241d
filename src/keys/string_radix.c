/*
 * string_radix.c
 *		Sort strings in memory by their bytes, seven at a time.
 *
 * Each entry is given a "slice" of its string: one word that has the next seven
 * bytes, and then the number of bytes that the string has left.  The entries
 * are radix sorted on that word.  Wherever several have the same slice and
 * their strings go on, they get their next slices, and are sorted again among
 * themselves.  So a string is read only as far as it takes to tell it from all
 * others.
 *
 * A stack takes the place of recursion, since strings can agree for any length.
 */
#include "postgres.h"

#include "port/pg_bswap.h"

#include "keys/string_radix.h"
#include "order/radix.h"

#define SLICE_BYTES 7

/* The last byte of a slice, if the string has more bytes than the slice. */
#define GOES_ON (SLICE_BYTES + 1)
#define PREFETCH_DISTANCE 8

/*
 * A range of entries that is sorted on its slices, but has yet to be searched
 * for equal ones.  It starts wherever that search has got to.
 */
typedef struct Level
{
	uint32 end;
	uint32 depth; /* the byte of the strings at which the slices start */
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

/*
 * Return the slice of a string from byte "depth" on.  The bytes are in
 * big-endian order and padded with zeros, so slices compare as memcmp() does.
 * The length in the lowest byte tells that padding from real zeros.
 */
static inline EodWord
slice_of(const char *string, uint32 depth)
{
	uint32 left = VARSIZE_ANY_EXHDR(string) - depth;
	const char *from = VARDATA_ANY(string) + depth;
	EodWord bytes = 0;

	Assert(depth <= VARSIZE_ANY_EXHDR(string));
	if (left >= GOES_ON)
		memcpy(&bytes, from, sizeof(bytes));
	else
		memcpy(&bytes, from, left);
	return (pg_ntoh64(bytes) & ~(EodWord) 0xFF) | Min(left, GOES_ON);
}

/*
 * Sort the entries from "first" to the level's end on their slices at the
 * level's depth, and push the level on the stack.
 */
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

		/*
		 * The entries before "first" are final.  Find those that tie with it.
		 */
		while (end < level.end && entries[end].slice == entries[first].slice)
			end++;
		if (end == level.end)
			sort.nlevels--;

		/* Sort them on their next bytes, unless they are alone or all equal. */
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
