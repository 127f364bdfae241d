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

#include "compat.h"
#include "keys/ranker.h"
#include "keys/ranks.h"

/* A larger table misses the processor's cache too often to pay. */
#define MAX_KNOWN (256 * 1024)

#define WINDOW_BYTES ((size_t) 8192)

typedef struct Bytes
{
	const char *data;
	size_t length;
} Bytes;

typedef struct Known
{
	Bytes bytes;
	uint32 hash;
	uint32 code;
	char status;
} Known;

#define SH_PREFIX known
#define SH_ELEMENT_TYPE Known
#define SH_KEY_TYPE Bytes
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
	size_t memory;
	EodValues values;

	EodJob *table_job;
	known_hash *table; /* NULL once given up */
	size_t table_room; /* 0 once it takes no more */
	uint64 hits;
	uint64 nknown; /* only the first so many codes can repeat */

	const EodWord *first_ranks; /* of the first "nknown" codes */
	EodWindow window;			/* on the ranks of all */
};

EodRanker *
eod_ranker_begin(EodJob *job, const EodKey *key, size_t memory)
{
	EodRanker *ranker = eod_job_alloc0(job, sizeof(EodRanker));

	ranker->job = job;
	ranker->memory = memory;
	eod_values_init(&ranker->values, job, key, memory / 4 * 3);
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
remember(EodRanker *ranker, Bytes bytes)
{
	/* Allow for palloc's rounding, and for the table while it doubles. */
	size_t cost = 2 * bytes.length + 4 * sizeof(Known);
	char *copy;
	bool found;

	if (cost > ranker->table_room || ranker->values.count > MAX_KNOWN)
	{
		ranker->table_room = 0;
		if (ranker->hits < ranker->values.count / 8)
			drop_table(ranker);
		return;
	}
	ranker->table_room -= cost;
	ranker->nknown = ranker->values.count;
	copy = eod_job_alloc(ranker->table_job, bytes.length);
	bytes.data = memcpy(copy, bytes.data, bytes.length);
	known_insert(ranker->table, bytes, &found)->code =
		(uint32) ranker->values.count;
}

static EodWord
code_for(EodRanker *ranker, Datum value, Bytes bytes)
{
	const Known *known =
		ranker->table != NULL ? known_lookup(ranker->table, bytes) : NULL;

	if (known != NULL)
	{
		ranker->hits++;
		return known->code;
	}

	eod_values_add(&ranker->values, value);
	if (ranker->table != NULL && ranker->table_room > 0)
		remember(ranker, bytes);
	return ranker->values.count;
}

EodWord
eod_ranker_code(EodRanker *ranker, Datum value)
{
	struct varlena *plain;
	EodWord code;

	if (ranker->values.by_value)
		return code_for(ranker, value, (Bytes){(char *) &value, sizeof(Datum)});
	if (ranker->values.length > 0)
		return code_for(ranker, value,
						(Bytes){DatumGetPointer(value), ranker->values.length});

	plain = PG_DETOAST_DATUM_PACKED(value);
	code = code_for(ranker, PointerGetDatum(plain),
					(Bytes){VARDATA_ANY(plain), VARSIZE_ANY_EXHDR(plain)});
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
	eod_spool_trim(ranker->values.spool);
}

void
eod_ranker_finish(EodRanker *ranker, size_t spare)
{
	EodSpool *ranks;
	EodWord *first_ranks;

	eod_job_phase(ranker->job, EOD_RANKING, (int64) ranker->values.count);
	ranks = eod_rank_values(ranker->job, &ranker->values, spare);
	eod_spool_end(ranker->values.spool);

	if (eod_spool_size(ranks) > ranker->memory / 2)
		eod_spool_evict(ranks);
	if (eod_spool_in_memory(ranks))
	{
		ranker->nknown = ranker->values.count;
		ranker->first_ranks = (const EodWord *) ranks->buffer;
		return;
	}
	first_ranks = eod_job_alloc(ranker->job, ranker->nknown * sizeof(EodWord));
	eod_spool_read(ranks, 0, first_ranks, ranker->nknown * sizeof(EodWord));
	ranker->first_ranks = first_ranks;
	ranker->window = eod_window(ranker->job, ranks, WINDOW_BYTES);
}

EodWord
eod_ranker_rank(EodRanker *ranker, EodWord code)
{
	uint64 place = code - 1;

	if (place < ranker->nknown)
		return ranker->first_ranks[place];
	return *(const EodWord *) eod_window_at(
		&ranker->window, place * sizeof(EodWord), sizeof(EodWord));
}
