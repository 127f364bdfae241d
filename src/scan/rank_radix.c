/*
 * rank_radix.c
 *		Rank images in memory, seven bytes at a time.
 *
 * Each image gets an entry of two words.  The first is a slice: seven of its
 * bytes, then how many it has left from there.  Entries are radix sorted on
 * that, and those whose images agree so far and go on get their next slices
 * and are sorted again.
 */
#include "postgres.h"

#include "order/radix.h"
#include "scan/ranks.h"

#define SLICE_BYTES 7
#define GOES_ON (SLICE_BYTES + 1)
#define PREFETCH_DISTANCE 8

typedef struct Entry
{
	EodWord slice;
	uint32 offset; /* of the image in the spool */
	uint32 place;  /* of its rank in the result */
} Entry;

/* The entries before "end" are sorted on their slices at "depth". */
typedef struct Level
{
	uint32 end;
	uint32 depth;
} Level;

typedef struct Ranking
{
	EodJob *job;
	const char *images;
	Entry *entries;
	EodRadix *radix;
	Level *levels; /* a stack */
	size_t nlevels;
	size_t max_levels;
} Ranking;

static inline uint32
length_at(const char *image)
{
	uint32 length;

	memcpy(&length, image, sizeof(length));
	return length;
}

static inline EodWord
slice_of(const char *image, uint32 depth)
{
	uint32 left = length_at(image) - depth;
	const char *from = image + sizeof(uint32) + depth;
	EodWord bytes = 0;

	if (left >= GOES_ON)
		memcpy(&bytes, from, sizeof(bytes));
	else
		memcpy(&bytes, from, left);
	return (pg_ntoh64(bytes) & ~(EodWord) 0xFF) | Min(left, GOES_ON);
}

static void
sort_level(Ranking *ranking, uint32 first, Level level)
{
	Entry *entries = ranking->entries;

	for (uint32 i = first; i < level.end; i++)
	{
		if (level.end - i > PREFETCH_DISTANCE)
			__builtin_prefetch(ranking->images + level.depth +
							   entries[i + PREFETCH_DISTANCE].offset);
		entries[i].slice =
			slice_of(ranking->images + entries[i].offset, level.depth);
		eod_job_tick_at(ranking->job, i);
	}
	eod_radix_sort(ranking->radix, (EodWord *) &entries[first],
				   level.end - first);

	if (ranking->nlevels == ranking->max_levels)
	{
		ranking->max_levels *= 2;
		ranking->levels =
			repalloc_huge(ranking->levels, ranking->max_levels * sizeof(Level));
	}
	ranking->levels[ranking->nlevels++] = level;
}

static void
rank_entries(Ranking *ranking, uint32 count, EodWord *ranks)
{
	const Entry *entries = ranking->entries;
	EodWord rank = 0;
	uint32 first = 0;

	sort_level(ranking, 0, (Level){count, 0});
	for (uint64 turn = 0; first < count; turn++)
	{
		Level level = ranking->levels[ranking->nlevels - 1];
		uint32 end = first + 1;

		while (end < level.end && entries[end].slice == entries[first].slice)
			end++;
		if (end == level.end)
			ranking->nlevels--;

		if (end - first > 1 && (entries[first].slice & 0xFF) == GOES_ON)
			sort_level(ranking, first, (Level){end, level.depth + SLICE_BYTES});
		else
			for (rank++; first < end; first++)
				ranks[entries[first].place] = rank;
		eod_job_tick_at(ranking->job, turn);
	}
}

EodSpool *
eod_rank_by_radix(EodJob *job, EodSpool *images, uint64 count, size_t memory)
{
	Ranking ranking = {.images = images->buffer, .max_levels = 16};
	EodWord *ranks;
	uint32 offset = 0;

	if (!eod_spool_in_memory(images) ||
		eod_spool_size(images) > PG_UINT32_MAX ||
		count * (sizeof(Entry) + sizeof(EodWord)) > memory)
		return NULL;

	ranking.job = eod_job_begin_part(job, 0);
	ranking.entries = eod_job_alloc(ranking.job, count * sizeof(Entry));
	ranking.radix =
		eod_radix_begin(ranking.job, sizeof(Entry) / sizeof(EodWord), 1);
	ranking.levels =
		eod_job_alloc(ranking.job, ranking.max_levels * sizeof(Level));
	for (uint32 i = 0; i < count; i++)
	{
		ranking.entries[i] = (Entry){.offset = offset, .place = i};
		offset += sizeof(uint32) + length_at(ranking.images + offset);
		eod_job_tick_at(job, i);
	}

	ranks = eod_job_alloc(job, count * sizeof(EodWord));
	rank_entries(&ranking, (uint32) count, ranks);
	eod_job_end_part(ranking.job);
	return eod_spool_adopt(job, ranks, count * sizeof(EodWord));
}
