/*
 * patterns.c
 *		The NULL patterns of the rows, and how many rows have each.
 *
 * The patterns are counted in a hash table.  When that is full, or is too large
 * for the cache while few patterns repeat, its entries are written to a spool
 * and it starts again empty.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "search/patterns.h"

/* A table of up to so many patterns is taken to fit in the CPU's cache. */
#define CACHED_PATTERNS 8192

/* The hash table holds places in the array of entries. */
typedef struct Slot
{
	uint32 place;
	char status;
} Slot;

typedef struct Counter
{
	int nwords;		  /* of a pattern */
	EodWord *entries; /* each is a pattern and then its number of rows */
	size_t count;
	size_t capacity; /* the entries that there is room for; above "count" */
	size_t limit;	 /* the most that the capacity may grow to */
	uint64 rows;	 /* the sum over the entries */
} Counter;

static inline EodWord *
entry_at(const Counter *counter, size_t place)
{
	return counter->entries + place * (counter->nwords + 1);
}

/* Hash the pattern of the entry at a place. */
static inline uint32
hash_pattern(const Counter *counter, uint32 place)
{
	/* Growing a large table takes long, and calls nothing else of ours. */
	CHECK_FOR_INTERRUPTS();
	return eod_hash_words(entry_at(counter, place), counter->nwords);
}

static inline bool
equal_patterns(const Counter *counter, uint32 a, uint32 b)
{
	return eod_compare_words(entry_at(counter, a), entry_at(counter, b), 0,
							 counter->nwords) == 0;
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

/* Move all entries to the spool.  The hash table is then out of date. */
static void
write_entries(Counter *counter, EodSpool *spool)
{
	eod_spool_append(spool, counter->entries,
					 counter->count * eod_row_bytes(counter->nwords + 1));
	counter->count = counter->rows = 0;
}

/*
 * Make room for another entry, by growing the array or by writing it out.  A
 * large table whose patterns have under two rows each is not worth growing.
 */
static void
make_room(Counter *counter, places_hash *table, EodSpool *spool)
{
	if (counter->capacity >= counter->limit ||
		(counter->count >= CACHED_PATTERNS &&
		 counter->rows < 2 * counter->count))
	{
		write_entries(counter, spool);
		places_reset(table);
		return;
	}
	counter->capacity = Min(counter->capacity * 2, counter->limit);
	counter->entries =
		repalloc_huge(counter->entries,
					  counter->capacity * eod_row_bytes(counter->nwords + 1));
}

EodRows
eod_count_patterns(EodJob *job, const EodRows *rows)
{
	int nwords = eod_pattern_words(&rows->layout);
	size_t entry_bytes = eod_row_bytes(nwords + 1);
	size_t memory = eod_job_spare(job) / 2;
	EodSpool *spool = eod_spool_begin(job, memory);

	/* While it doubles, the table has up to four slots for each pattern. */
	Counter counter = {
		.nwords = nwords,
		.capacity = 64,
		.limit = Min(memory / (entry_bytes + 4 * sizeof(Slot)), PG_INT32_MAX)};
	places_hash *table =
		places_create(job->context, counter.capacity, &counter);
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	const EodWord *row;

	counter.entries = eod_job_alloc(job, counter.capacity * entry_bytes);
	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		/* Look the pattern up from the place that it would take if new. */
		EodWord *entry = entry_at(&counter, counter.count);
		bool found;

		eod_copy_words(entry, row + rows->layout.pattern, nwords);
		entry[nwords] = 0;
		entry_at(&counter, places_insert(table, (uint32) counter.count, &found)
							   ->place)[nwords]++;
		counter.rows++;
		if (!found && ++counter.count == counter.capacity)
			make_room(&counter, table, spool);
	}
	write_entries(&counter, spool);

	/* The patterns of omitted rows are already in the form of entries. */
	if (rows->omitted != NULL)
		eod_spool_append_stream(spool,
								eod_spool_rows(rows->omitted, nwords + 1));
	eod_spool_trim(spool);
	pfree(cursor.stream);
	pfree(counter.entries);
	places_destroy(table);
	return eod_rows_in(job, spool, &(EodLayout){0, 0, 0, nwords, nwords + 1},
					   0);
}
