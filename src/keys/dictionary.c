/*
 * dictionary.c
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

#include "array.h"
#include "compat.h"
#include "keys/dictionary.h"
#include "keys/ranks.h"

/* A column with more values is likely to have nearly as many as rows. */
#define MAX_KNOWN (256 * 1024)

#define MAX_TABLE_BYTES ((size_t) 64 * 1024 * 1024)

#define READ_AHEAD_BYTES ((size_t) 8192)

/* Up to so many bytes are in the table itself, which spares a cache miss. */
#define MAX_INLINE 23
#define NOT_INLINE 0xFF

/*
 * The last byte of words[2] is the length, and the rest holds the bytes.  Or it
 * is NOT_INLINE, and the rest is their address, their length and their hash.
 */
typedef struct Bytes
{
	EodWord words[3];
} Bytes;

typedef struct Known
{
	Bytes bytes;
	uint32 code;
	char status;
} Known;

static inline EodWord
word_at(const char *data)
{
	EodWord word;

	memcpy(&word, data, sizeof(word));
	return word;
}

/* The words may overlap, but together they have every byte. */
static inline Bytes
make_bytes(const char *data, size_t length)
{
	Bytes bytes = {{0, 0, length}};

	if (length > MAX_INLINE)
		return (Bytes){
			{(uintptr_t) data, length,
			 (EodWord) hash_bytes((const unsigned char *) data, (int) length)
					 << 8 |
				 NOT_INLINE}};
	if (length < sizeof(EodWord))
		for (size_t i = 0; i < length; i++)
			bytes.words[0] = bytes.words[0] << 8 | (uint8) data[i];
	else
	{
		size_t last = length - sizeof(EodWord);

		bytes.words[0] = word_at(data);
		bytes.words[1] = word_at(data + Min(last, sizeof(EodWord)));
		bytes.words[2] |= pg_ntoh64(word_at(data + last)) << 8;
	}
	return bytes;
}

static inline bool
is_inline(Bytes bytes)
{
	return (uint8) bytes.words[2] != NOT_INLINE;
}

static inline uint32
hash_of(Bytes bytes)
{
	return is_inline(bytes) ? eod_hash_words(bytes.words, lengthof(bytes.words))
							: (uint32) (bytes.words[2] >> 8);
}

static inline bool
same_bytes(Bytes a, Bytes b)
{
	return a.words[2] == b.words[2] && a.words[1] == b.words[1] &&
		   (is_inline(a)
				? a.words[0] == b.words[0]
				: memcmp((void *) (uintptr_t) a.words[0],
						 (void *) (uintptr_t) b.words[0], a.words[1]) == 0);
}

#define SH_PREFIX known
#define SH_ELEMENT_TYPE Known
#define SH_KEY_TYPE Bytes
#define SH_KEY bytes
#define SH_HASH_KEY(table, key) hash_of(key)
#define SH_EQUAL(table, a, b) same_bytes(a, b)
#define SH_USE_NONDEFAULT_ALLOCATOR
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static inline void *
known_allocate(known_hash *table, Size size)
{
	return memset(eod_array_alloc(table->private_data, size), 0, size);
}

static inline void
known_free(known_hash *table pg_attribute_unused(), void *array)
{
	eod_array_free(array);
}

struct EodDictionary
{
	EodJob *job;
	size_t memory;
	EodValueSpool values;

	EodJob *table_job;
	known_hash *table; /* NULL once given up */
	size_t table_room; /* 0 once it takes no more */
	uint64 hits;
	uint64 nknown; /* only the first so many codes can repeat */

	const EodWord *first_ranks; /* of the first "nknown" codes */
	EodReadBuffer buffer;		/* on the ranks of all */
};

EodDictionary *
eod_dictionary_begin(EodJob *job, const EodKey *key, size_t memory)
{
	EodDictionary *dictionary = eod_job_alloc0(job, sizeof(EodDictionary));

	dictionary->job = job;
	dictionary->memory = memory;
	dictionary->table_room = Min(memory / 2, MAX_TABLE_BYTES);
	eod_value_spool_init(&dictionary->values, job, key,
						 memory - dictionary->table_room);
	dictionary->table_job = eod_subjob_begin(job, 0);
	dictionary->table =
		known_create(dictionary->table_job->context, 8, dictionary->table_job);
	return dictionary;
}

static void
drop_table(EodDictionary *dictionary)
{
	if (dictionary->table != NULL)
		eod_subjob_end(dictionary->table_job);
	dictionary->table = NULL;
}

static void
remember(EodDictionary *dictionary, Bytes bytes)
{
	/* Allow for palloc's rounding, and for the table while it doubles. */
	size_t length = is_inline(bytes) ? 0 : bytes.words[1];
	size_t cost = 2 * length + 4 * sizeof(Known);
	bool found;

	if (cost > dictionary->table_room || dictionary->values.count > MAX_KNOWN)
	{
		dictionary->table_room = 0;
		if (dictionary->hits < dictionary->values.count / 8)
			drop_table(dictionary);
		return;
	}
	dictionary->table_room -= cost;
	dictionary->nknown = dictionary->values.count;
	if (!is_inline(bytes))
		bytes.words[0] =
			(uintptr_t) memcpy(eod_job_alloc(dictionary->table_job, length),
							   (void *) (uintptr_t) bytes.words[0], length);
	known_insert(dictionary->table, bytes, &found)->code =
		(uint32) dictionary->values.count;
}

static EodWord
code_for(EodDictionary *dictionary, Datum value, const char *data,
		 size_t length)
{
	Bytes bytes = {{0}};

	if (dictionary->table != NULL)
	{
		const Known *known;

		bytes = make_bytes(data, length);
		known = known_lookup(dictionary->table, bytes);
		if (known != NULL)
		{
			dictionary->hits++;
			return known->code;
		}
	}

	eod_value_spool_add(&dictionary->values, value);
	if (dictionary->table != NULL && dictionary->table_room > 0)
		remember(dictionary, bytes);
	return dictionary->values.count;
}

EodWord
eod_dictionary_code(EodDictionary *dictionary, Datum value)
{
	struct varlena *plain;
	EodWord code;

	if (dictionary->values.by_value)
		return code_for(dictionary, value, (char *) &value, sizeof(Datum));
	if (dictionary->values.length > 0)
		return code_for(dictionary, value, DatumGetPointer(value),
						dictionary->values.length);

	plain = PG_DETOAST_DATUM_PACKED(value);
	code = code_for(dictionary, PointerGetDatum(plain), VARDATA_ANY(plain),
					VARSIZE_ANY_EXHDR(plain));
	if (PointerGetDatum(plain) != value)
	{
		pfree(plain);
		CHECK_FOR_INTERRUPTS();
	}
	return code;
}

bool
eod_dictionary_codes_are_keys(const EodDictionary *dictionary)
{
	return dictionary->nknown == dictionary->values.count;
}

void
eod_dictionary_close(EodDictionary *dictionary)
{
	drop_table(dictionary);
	eod_spool_trim(dictionary->values.spool);
}

void
eod_dictionary_finish(EodDictionary *dictionary, size_t spare)
{
	EodSpool *ranks;
	EodWord *first_ranks;

	eod_job_phase(dictionary->job, EOD_RANKING,
				  (int64) dictionary->values.count);
	ranks = eod_rank_values(dictionary->job, &dictionary->values, spare);
	eod_spool_end(dictionary->values.spool);

	if (eod_spool_size(ranks) > dictionary->memory / 2)
		eod_spool_evict(ranks);
	if (eod_spool_in_memory(ranks))
	{
		dictionary->nknown = dictionary->values.count;
		dictionary->first_ranks = (const EodWord *) ranks->bytes;
		return;
	}
	first_ranks =
		eod_job_alloc(dictionary->job, dictionary->nknown * sizeof(EodWord));
	eod_spool_read(ranks, 0, first_ranks, dictionary->nknown * sizeof(EodWord));
	dictionary->first_ranks = first_ranks;
	dictionary->buffer =
		eod_read_buffer(dictionary->job, ranks, READ_AHEAD_BYTES);
}

EodWord
eod_dictionary_rank(EodDictionary *dictionary, EodWord code)
{
	uint64 index = code - 1;

	if (index < dictionary->nknown)
		return dictionary->first_ranks[index];
	return *(const EodWord *) eod_buffered_bytes(
		&dictionary->buffer, index * sizeof(EodWord), sizeof(EodWord));
}
