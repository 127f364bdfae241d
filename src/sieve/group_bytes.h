/*
 * group_bytes.h
 *		Encode a row's group as words that any process can compare.
 *
 * A rank or a code means something only to the process that made it, and a rank
 * only once all values have been seen.  A sieve can wait for neither, so it
 * tells groups apart by their bytes.  Those are the group's keys, with the
 * length of the value in place of each rank or code, and then the bytes of
 * those values, each padded to whole words.
 *
 * Rows with the same bytes are in the same group.  The reverse is not so, as
 * equal values may differ in their bytes; verify.c copes with that.
 */
#ifndef EOD_GROUP_BYTES_H
#define EOD_GROUP_BYTES_H

#include "compat.h"
#include "keys/collector.h"
#include "keys/value_copy.h"

typedef struct EodGroupEncoder
{
	EodJob *job;
	const EodRowFormat *format;
	int nkeys;		/* those of the format that are the group's */
	int16 *lengths; /* of each key's type, or 0 if it is passed by value */
	EodWord *words; /* the bytes of the group that was last encoded */
	size_t nwords;
	size_t capacity;   /* of "words" */
	EodValueCopy copy; /* of the value that was last decoded */
} EodGroupEncoder;

/* Make an encoder for the groups of a format, in the memory of a job. */
extern EodGroupEncoder eod_group_encoder(EodJob *job,
										 const EodRowFormat *format);

/* Make room for so many words in the encoder, keeping those that it has. */
extern void eod_grow_encoder(EodGroupEncoder *encoder, size_t nwords);

/* Add the value for a key that is a rank or a code.  It may be toasted. */
extern void eod_encode_group_value(EodGroupEncoder *encoder, int key,
								   Datum value);

/*
 * Put a row in a collector of the same format.  Its group is given by the
 * encoder's words, and the row has the words from X on.
 */
extern void eod_collect_encoded(EodGroupEncoder *encoder,
								EodCollector *collector, const EodWord *row);

/* Add the bytes of a value, and put their length in the place of its key. */
static pg_attribute_always_inline void
eod_encode_group_bytes(EodGroupEncoder *encoder, const EodKey *key,
					   const char *data, size_t length)
{
	size_t nwords = (length + sizeof(EodWord) - 1) / sizeof(EodWord);
	EodWord *to;

	if (unlikely(encoder->nwords + nwords > encoder->capacity))
		eod_grow_encoder(encoder, encoder->nwords + nwords);
	to = encoder->words + encoder->nwords;
	encoder->words[key->word] = length;
	encoder->nwords += nwords;

	/* The last word overlaps the one before, which spares a loop over bytes. */
	for (size_t i = 0; i + 1 < nwords; i++)
		memcpy(to++, data + i * sizeof(EodWord), sizeof(EodWord));
	if (length >= sizeof(EodWord))
		memcpy(to, data + length - sizeof(EodWord), sizeof(EodWord));
	else if (length > 0)
	{
		EodWord word = 0;

		while (length > 0)
			word = word << 8 | (uint8) data[--length];
		*to = word;
	}
}

/*
 * Encode the group of an input row into the encoder's words.  Returns false if
 * a numeric is too long for its key.
 */
static pg_attribute_always_inline bool
eod_encode_group(EodGroupEncoder *encoder, const EodInputRow *input)
{
	const EodRowFormat *format = encoder->format;

	encoder->nwords = format->layout.x;
	for (int i = 0; i < encoder->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];
		int place = input->places[key->column];
		Datum value = input->values[place];
		const char *varlena = DatumGetPointer(value);

		if (eod_key_encode_null(key, input->nulls[place], encoder->words))
			continue;
		if (key->kind < EOD_KEY_CODED)
		{
			if (!eod_key_encode(key, value, encoder->words))
				return false;
		}
		else if (encoder->lengths[i] < 0 && VARATT_IS_1B(varlena) &&
				 !VARATT_IS_1B_E(varlena))
			eod_encode_group_bytes(encoder, key, VARDATA_1B(varlena),
								   VARSIZE_1B(varlena) - VARHDRSZ_SHORT);
		else
			eod_encode_group_value(encoder, i, value);
	}
	return true;
}

#endif
