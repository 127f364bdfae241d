/*
 * ranker.c
 *		Keys for a column whose values have no key of their own.
 *
 * A code is a value's place in a spool, counted from 1.  The first values are
 * also kept in a hash table by their bytes, so that a column with few distinct
 * values has only those to sort.  Values that are equal but differ in their
 * bytes get different codes, and the same rank.
 *
 * Codes that the table does not know are used once and come back in rising
 * order, so their ranks can be read from a file.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "fmgr.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "keys/ranker.h"
#include "keys/ranks.h"

/* A larger table misses the processor's cache too often to pay. */
#define MAX_KNOWN (256 * 1024)

#define WINDOW_RANKS 256

typedef struct Known
{
	EodBytes bytes;
	uint32 hash;
	uint32 code;
	char status;
} Known;

#define SH_PREFIX known
#define SH_ELEMENT_TYPE Known
#define SH_KEY_TYPE EodBytes
#define SH_KEY bytes
#define SH_HASH_KEY(table, key)                                                \
	hash_bytes((const unsigned char *) (key).data, (int) (key).length)
#define SH_EQUAL(table, a, b)                                                  \
	((a).length == (b).length && memcmp((a).data, (b).data, (a).length) == 0)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct EodRanker
{
	EodJob *job;
	const EodKey *key;
	size_t memory;
	int16 length; /* of the type */
	bool by_value;
	EodSpool *values;
	uint64 count; /* of the values in the spool */

	EodJob *table_job;
	known_hash *table; /* NULL once given up */
	size_t table_room; /* 0 once it takes no more */
	uint64 hits;
	uint64 nknown; /* only the first so many codes can repeat */

	EodSpool *ranks;
	const EodWord *first_ranks; /* of the first "nknown" codes */
	EodWord *window;			/* of the codes up to "window_end" */
	uint64 window_end;
};

EodRanker *
eod_ranker_begin(EodJob *job, const EodKey *key, size_t memory)
{
	EodRanker *ranker = eod_job_alloc0(job, sizeof(EodRanker));

	ranker->job = job;
	ranker->key = key;
	ranker->memory = memory;
	get_typlenbyval(key->type, &ranker->length, &ranker->by_value);
	ranker->values = eod_spool_begin(job, memory / 4 * 3);
	ranker->table_room = memory / 4;
	ranker->table_job = eod_job_begin_part(job, 0);
	ranker->table = known_create(ranker->table_job->context, 8, NULL);
	return ranker;
}

static void
drop_table(EodRanker *ranker)
{
	if (ranker->table != NULL)
		eod_job_end_part(ranker->table_job);
	ranker->table = NULL;
}

static void
remember(EodRanker *ranker, EodBytes bytes)
{
	/* Allow for palloc's rounding, and for the table while it doubles. */
	size_t cost = 2 * bytes.length + 4 * sizeof(Known);
	char *copy;
	bool found;

	if (cost > ranker->table_room || ranker->count > MAX_KNOWN)
	{
		ranker->table_room = 0;
		if (ranker->hits < ranker->count / 8)
			drop_table(ranker);
		return;
	}
	ranker->table_room -= cost;
	ranker->nknown = ranker->count;
	copy = eod_job_alloc(ranker->table_job, bytes.length);
	bytes.data = memcpy(copy, bytes.data, bytes.length);
	known_insert(ranker->table, bytes, &found)->code = (uint32) ranker->count;
}

static EodWord
code_for(EodRanker *ranker, EodBytes bytes)
{
	const Known *known =
		ranker->table != NULL ? known_lookup(ranker->table, bytes) : NULL;
	uint32 length = (uint32) bytes.length;

	if (known != NULL)
	{
		ranker->hits++;
		return known->code;
	}

	eod_spool_append(ranker->values, &length, sizeof(length));
	eod_spool_append(ranker->values, bytes.data, length);
	ranker->count++;
	if (ranker->table != NULL && ranker->table_room > 0)
		remember(ranker, bytes);
	return ranker->count;
}

EodWord
eod_ranker_code(EodRanker *ranker, Datum value)
{
	struct varlena *plain;
	EodWord code;

	if (ranker->by_value)
		return code_for(ranker, (EodBytes){(char *) &value, sizeof(Datum)});
	if (ranker->length > 0)
		return code_for(ranker,
						(EodBytes){DatumGetPointer(value), ranker->length});

	plain = PG_DETOAST_DATUM_PACKED(value);
	code = code_for(ranker,
					(EodBytes){VARDATA_ANY(plain), VARSIZE_ANY_EXHDR(plain)});
	if (PointerGetDatum(plain) != value)
	{
		pfree(plain);
		CHECK_FOR_INTERRUPTS();
	}
	return code;
}

void
eod_ranker_close(EodRanker *ranker)
{
	drop_table(ranker);
	eod_spool_trim(ranker->values);
}

void
eod_ranker_finish(EodRanker *ranker, size_t spare)
{
	EodWord *first_ranks;

	eod_job_phase(ranker->job, EOD_RANKING, (int64) ranker->count);
	ranker->ranks = eod_rank_by_radix(ranker->job, ranker->values,
									  ranker->count, ranker->key, spare);
	if (ranker->ranks == NULL)
		ranker->ranks = eod_rank_by_comparison(
			ranker->job, ranker->values, ranker->count, ranker->key, spare);
	eod_spool_end(ranker->values);

	if (eod_spool_size(ranker->ranks) > ranker->memory / 2)
		eod_spool_evict(ranker->ranks);
	if (eod_spool_in_memory(ranker->ranks))
	{
		ranker->nknown = ranker->count;
		ranker->first_ranks = (const EodWord *) ranker->ranks->buffer;
		return;
	}
	first_ranks = eod_job_alloc(ranker->job, ranker->nknown * sizeof(EodWord));
	eod_spool_read(ranker->ranks, 0, first_ranks,
				   ranker->nknown * sizeof(EodWord));
	ranker->first_ranks = first_ranks;
	ranker->window = eod_job_alloc(ranker->job, WINDOW_RANKS * sizeof(EodWord));
}

EodWord
eod_ranker_rank(EodRanker *ranker, EodWord code)
{
	uint64 place = code - 1;

	if (place < ranker->nknown)
		return ranker->first_ranks[place];

	if (place >= ranker->window_end)
	{
		uint64 first = place - place % WINDOW_RANKS;

		ranker->window_end = Min(first + WINDOW_RANKS, ranker->count);
		eod_spool_read(ranker->ranks, first * sizeof(EodWord), ranker->window,
					   (ranker->window_end - first) * sizeof(EodWord));
	}
	return ranker->window[place % WINDOW_RANKS];
}
