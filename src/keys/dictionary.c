/*
 * dictionary.c
 *		Give codes, and later ranks, to the values of one column.
 *
 * Values are appended to a spool, and a code is a value's index there, plus 1.
 * The first values are also "known": they are in a hash table by their bytes,
 * and get their old code when they come again.  So a column with few distinct
 * values has only those to sort.  Once the table is full, each value that is
 * not in it gets a new code every time, and so do all values if the table is
 * then dropped as useless.  Values that are equal but differ in their bytes get
 * different codes as well.  In each case they end up with one rank (ranks.c).
 *
 * The ranks of the known values stay in memory.  Each other code is used only
 * once, and those codes come back in rising order, so their ranks can be read
 * straight through from a file.
 *
 * Fast path: without the hash table, a column of 1,000 texts takes 1.9 times as
 * long.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "fmgr.h"

#include "array.h"
#include "compat.h"
#include "keys/dictionary.h"
#include "keys/ranks.h"

/*
 * The most values in the hash table.  A column with more is likely to have
 * nearly as many values as rows, so that lookups would rarely succeed.
 */
#define MAX_KNOWN (256 * 1024)

#define MAX_TABLE_BYTES ((size_t) 64 * 1024 * 1024)

/* Ranks in a file are read so many bytes at a time. */
#define READ_AHEAD_BYTES ((size_t) 8192)

/*
 * A value of up to so many bytes is stored in the hash table itself, which
 * spares a cache miss.
 */
#define MAX_INLINE 23
#define NOT_INLINE 0xFF

/*
 * The bytes of a value, as a key of the hash table.  There are two forms, which
 * the lowest byte of words[2] tells apart:
 *
 * - Inline: that byte is the length, and the other 23 hold the value.
 * - Otherwise that byte is NOT_INLINE, and the rest of words[2] is a hash of
 *   the value.  words[0] is the value's address, and words[1] its length.
 */
typedef struct Bytes
{
	EodWord words[3];
} Bytes;

/* An entry of the hash table. */
typedef struct Known
{
	Bytes bytes;
	uint32 code;
	char status; /* for simplehash */
} Known;

/* Read a word from an address that need not be aligned. */
static inline EodWord
word_at(const char *data)
{
	EodWord word;

	memcpy(&word, data, sizeof(word));
	return word;
}

/*
 * Make the hash key for some bytes.  An inline value of eight bytes or more is
 * read as three whole words, which is quicker than a copy of varying length.
 * They may overlap, but together they have every byte, and nothing beyond the
 * value is read.
 */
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

		/* The last seven bytes go above the length. */
		bytes.words[2] |= pg_ntoh64(word_at(data + last)) << 8;
	}
	return bytes;
}

static inline bool
is_inline(Bytes bytes)
{
	return (uint8) bytes.words[2] != NOT_INLINE;
}

/* Hash an inline value, or return the hash that a longer one has stored. */
static inline uint32
hash_of(Bytes bytes)
{
	return is_inline(bytes) ? eod_hash_words(bytes.words, lengthof(bytes.words))
							: (uint32) (bytes.words[2] >> 8);
}

/* Are two values the same?  memcmp() runs only if hash and length agree. */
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

/* simplehash calls these two for its array, which can be large (array.h). */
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
	EodValueSpool values; /* one for each code */

	EodJob *table_job; /* a subjob for the table and its long values */
	known_hash *table; /* NULL once given up */
	size_t table_room; /* bytes that it may still take; 0 once full */
	uint64 hits;	   /* lookups that found their value */
	uint64 nknown;	   /* only the first so many codes can repeat */

	const EodWord *first_ranks; /* of the first "nfirst" codes */
	uint64 nfirst;
	EodReadBuffer buffer; /* on the ranks of all, if in a file */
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

/* Free the hash table, if it is still there. */
static void
drop_table(EodDictionary *dictionary)
{
	if (dictionary->table != NULL)
		eod_subjob_end(dictionary->table_job);
	dictionary->table = NULL;
}

/*
 * Enter the value that was last added to the spool into the hash table.  If it
 * does not fit, the table takes no more from here on.  A full table that has
 * had few hits is dropped, since looking in it would only cost time.
 */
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
	Assert(dictionary->nknown + 1 == dictionary->values.count);
	dictionary->table_room -= cost;
	dictionary->nknown = dictionary->values.count;

	/* The entry must not point to the caller's copy of a long value. */
	if (!is_inline(bytes))
		bytes.words[0] =
			(uintptr_t) memcpy(eod_job_alloc(dictionary->table_job, length),
							   (void *) (uintptr_t) bytes.words[0], length);
	known_insert(dictionary->table, bytes, &found)->code =
		(uint32) dictionary->values.count;
}

/*
 * Return the code of a known value, or else store the value under a new code.
 * "data" and "length" are the bytes by which it is recognized.
 */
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

	/* The same string can come with different headers, so leave those out. */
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

	Assert(dictionary->table == NULL);
	eod_job_phase(dictionary->job, EOD_RANKING,
				  (int64) dictionary->values.count);
	ranks = eod_rank_values(dictionary->job, &dictionary->values, spare);
	eod_spool_end(dictionary->values.spool);

	/* Keep all ranks in memory if they fit, or else those of known values. */
	if (eod_spool_size(ranks) > dictionary->memory / 2)
		eod_spool_evict(ranks);
	if (eod_spool_in_memory(ranks))
	{
		dictionary->nfirst = dictionary->values.count;
		dictionary->first_ranks = (const EodWord *) ranks->bytes;
		return;
	}
	first_ranks =
		eod_job_alloc(dictionary->job, dictionary->nknown * sizeof(EodWord));
	eod_spool_read(ranks, 0, first_ranks, dictionary->nknown * sizeof(EodWord));
	dictionary->first_ranks = first_ranks;
	dictionary->nfirst = dictionary->nknown;
	dictionary->buffer =
		eod_read_buffer(dictionary->job, ranks, READ_AHEAD_BYTES);
}

EodWord
eod_dictionary_rank(EodDictionary *dictionary, EodWord code)
{
	uint64 index = code - 1;

	Assert(index < dictionary->values.count);
	if (index < dictionary->nfirst)
		return dictionary->first_ranks[index];
	return *(const EodWord *) eod_buffered_bytes(
		&dictionary->buffer, index * sizeof(EodWord), sizeof(EodWord));
}
