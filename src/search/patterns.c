/*
 * patterns.c
 *		The distinct NULL patterns of the rows, and how many rows have each.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "search/patterns.h"

/* The hash table holds places in the array of patterns. */
typedef struct Slot
{
	uint32 place;
	char status;
} Slot;

static inline uint32
hash_pattern(const EodPatterns *patterns, uint32 place)
{
	const EodWord *pattern = eod_pattern_at(patterns, place);
	uint64 hash = 0;

	/* Growing a large table takes long, and calls nothing else of ours. */
	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < patterns->nwords; i++)
	{
		hash = (hash ^ pattern[i]) * UINT64CONST(0x9E3779B97F4A7C15);
		hash ^= hash >> 32;
	}
	return murmurhash32((uint32) hash);
}

static inline bool
equal_patterns(const EodPatterns *patterns, uint32 a, uint32 b)
{
	return eod_compare_words(eod_pattern_at(patterns, a),
							 eod_pattern_at(patterns, b), 0,
							 patterns->nwords) == 0;
}

#define SH_PREFIX places
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE uint32
#define SH_KEY place
#define SH_HASH_KEY(table, key) hash_pattern((table)->private_data, key)
#define SH_EQUAL(table, a, b) equal_patterns((table)->private_data, a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* While it doubles, the table has up to four slots for each pattern. */
static size_t
bytes_per_pattern(int nwords)
{
	return eod_row_bytes(nwords + 1) + 4 * sizeof(Slot);
}

static bool
count_within(EodJob *job, const EodRows *rows, size_t memory,
			 EodPatterns *patterns)
{
	int nwords = patterns->nwords;
	size_t entry_bytes = eod_row_bytes(nwords + 1);
	size_t limit = Min(memory / bytes_per_pattern(nwords), PG_INT32_MAX);
	size_t capacity = Min(64, limit);
	places_hash *table = places_create(job->context, capacity, patterns);
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	const EodWord *row;

	patterns->count = 0;
	patterns->entries = eod_job_alloc(job, capacity * entry_bytes);
	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		/* Look the pattern up from the place that it would take if new. */
		EodWord *entry = eod_pattern_at(patterns, patterns->count);
		bool found;
		Slot *slot;

		eod_copy_words(entry, row + rows->layout.pattern, nwords);
		entry[nwords] = 0;
		slot = places_insert(table, (uint32) patterns->count, &found);
		eod_pattern_at(patterns, slot->place)[nwords]++;
		if (found || ++patterns->count < capacity)
			continue;
		if (capacity == limit)
			break;
		capacity = Min(capacity * 2, limit);
		patterns->entries =
			repalloc_huge(patterns->entries, capacity * entry_bytes);
	}
	pfree(cursor.stream);
	places_destroy(table);
	if (row != NULL)
		pfree(patterns->entries);
	return row == NULL;
}

bool
eod_patterns_count(EodJob *job, const EodRows *rows, EodPatterns *patterns)
{
	size_t most = eod_room_in(rows->job->budget);

	patterns->nwords = eod_pattern_words(&rows->layout);
	if (count_within(job, rows, eod_job_spare(rows->job), patterns))
		return true;
	eod_spool_evict(rows->spool);
	return count_within(job, rows, most, patterns);
}

size_t
eod_patterns_keep(EodJob *job, EodPatterns *patterns, size_t count, int column)
{
	size_t kept = 0;

	for (size_t i = 0; i < count; i++)
	{
		EodWord *entry = eod_pattern_at(patterns, i);
		EodWord *place = eod_pattern_at(patterns, kept);

		eod_job_tick_at(job, i);
		if (eod_set_has(entry, column))
			continue;
		for (int w = 0; w <= patterns->nwords; w++)
		{
			EodWord displaced = place[w];

			place[w] = entry[w];
			entry[w] = displaced;
		}
		kept++;
	}
	return kept;
}
