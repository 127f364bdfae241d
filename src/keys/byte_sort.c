/*
 * rank_radix.c
 *		Rank images in memory, seven bytes at a time.
 *
 * Each image gets an entry of two words.  The first is a slice: seven of its
 * bytes, then how many it has left from there.  Entries are radix sorted on
 * that, and those whose images agree so far and go on get their next slices
 * and are sorted again.
 *
 * A whole sort key is slow to make, and its start usually settles a value's
 * place.  So where images have to be made, values are first sorted by a prefix,
 * and only those that tie get whole ones.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "keys/ranks.h"
#include "order/radix.h"

#define SLICE_BYTES 7
#define GOES_ON (SLICE_BYTES + 1)
#define PREFETCH_DISTANCE 8

typedef struct Entry
{
	EodWord slice;
	uint32 offset; /* of its value or image in a spool */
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
	EodWord *ranks;
	EodWord rank; /* the last one given */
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

static inline uint32
end_of_tie(const Ranking *ranking, uint32 first, uint32 limit)
{
	uint32 end = first + 1;

	while (end < limit &&
		   ranking->entries[end].slice == ranking->entries[first].slice)
		end++;
	return end;
}

static void
rank_images(Ranking *ranking, const char *images, uint32 first, uint32 last)
{
	const Entry *entries = ranking->entries;

	ranking->images = images;
	sort_level(ranking, first, (Level){last, 0});
	for (uint64 turn = 0; ranking->nlevels > 0; turn++)
	{
		Level level = ranking->levels[ranking->nlevels - 1];
		uint32 end = end_of_tie(ranking, first, level.end);

		if (end == level.end)
			ranking->nlevels--;

		if (end - first > 1 && (entries[first].slice & 0xFF) == GOES_ON)
			sort_level(ranking, first, (Level){end, level.depth + SLICE_BYTES});
		else
			for (ranking->rank++; first < end; first++)
				ranking->ranks[entries[first].place] = ranking->rank;
		eod_job_tick_at(ranking->job, turn);
	}
}

static EodBytes
value_of(const EodSpool *values, const Entry *entry)
{
	const char *stored = values->buffer + entry->offset;

	return (EodBytes){stored + sizeof(uint32), length_at(stored)};
}

/* False if the images of one tie do not fit in "memory". */
static bool
rank_by_prefix(Ranking *ranking, EodImager *imager, const EodSpool *values,
			   uint32 count, size_t memory)
{
	Entry *entries = ranking->entries;
	EodSpool *images = eod_spool_begin(ranking->job, memory);

	for (uint32 i = 0; i < count; i++)
	{
		entries[i].slice =
			eod_image_prefix(imager, value_of(values, &entries[i]));
		eod_job_advance_at(ranking->job, EOD_RANKING, i);
	}
	eod_radix_sort(ranking->radix, (EodWord *) entries, count);

	for (uint32 first = 0, end; first < count; first = end)
	{
		end = end_of_tie(ranking, first, count);
		eod_job_tick_at(ranking->job, first);
		if (end - first == 1)
		{
			ranking->ranks[entries[first].place] = ++ranking->rank;
			continue;
		}

		eod_spool_clear(images);
		for (uint32 i = first; i < end; i++)
		{
			EodBytes image = eod_image(imager, value_of(values, &entries[i]));
			uint32 length = (uint32) image.length;

			if (eod_spool_size(images) + sizeof(length) + length > memory)
				return false;
			entries[i].offset = (uint32) eod_spool_size(images);
			eod_spool_append(images, &length, sizeof(length));
			eod_spool_append(images, image.data, length);
			CHECK_FOR_INTERRUPTS();
			eod_job_tick_at(ranking->job, i);
		}
		rank_images(ranking, images->buffer, first, end);
	}
	return true;
}

EodSpool *
eod_rank_by_radix(EodJob *job, EodSpool *values, uint64 count,
				  const EodKey *key, size_t memory)
{
	EodImager *imager = eod_imager_begin(job, key);
	size_t needed = count * (sizeof(Entry) + sizeof(EodWord));
	Ranking ranking = {.max_levels = 16};
	uint32 offset = 0;
	bool ranked = true;

	if (imager == NULL || count == 0 || !eod_spool_in_memory(values) ||
		eod_spool_size(values) > PG_UINT32_MAX || needed > memory)
		return NULL;

	ranking.job = eod_job_begin_part(job, 0);
	ranking.entries = eod_job_alloc(ranking.job, count * sizeof(Entry));
	ranking.ranks = eod_job_alloc(job, count * sizeof(EodWord));
	ranking.radix =
		eod_radix_begin(ranking.job, sizeof(Entry) / sizeof(EodWord), 1);
	ranking.levels =
		eod_job_alloc(ranking.job, ranking.max_levels * sizeof(Level));
	for (uint32 i = 0; i < count; i++)
	{
		ranking.entries[i] = (Entry){.offset = offset, .place = i};
		offset += sizeof(uint32) + length_at(values->buffer + offset);
		eod_job_tick_at(job, i);
	}

	if (eod_images_are_values(imager))
		rank_images(&ranking, values->buffer, 0, (uint32) count);
	else
		ranked = rank_by_prefix(&ranking, imager, values, (uint32) count,
								Min(memory - needed, PG_UINT32_MAX));
	eod_job_end_part(ranking.job);
	if (ranked)
		return eod_spool_adopt(job, ranking.ranks, count * sizeof(EodWord));
	pfree(ranking.ranks);
	return NULL;
}
