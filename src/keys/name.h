/*
 * name.h
 *		The values of a row's group, as words that mean the same in any process.
 *
 * A rank or a code means something only to the process that made it, and only
 * once all values have been seen.  A name needs neither.  It has the group's
 * keys, with the length of the value in place of each rank, and then the bytes
 * of those values.  Rows with the same name are in the same group.  The reverse
 * is not so, as equal values may differ in their bytes.
 */
#ifndef EOD_NAME_H
#define EOD_NAME_H

#include "compat.h"
#include "keys/collector.h"
#include "keys/held.h"

typedef struct EodNamer
{
	EodJob *job;
	const EodRowFormat *format;
	int nkeys;		/* of the group */
	int16 *lengths; /* of each key's type, or 0 if it is passed by value */
	EodWord *words; /* the name that was last made */
	size_t nwords;
	size_t capacity;
	EodHeld held;
} EodNamer;

extern EodNamer eod_namer(EodJob *job, const EodRowFormat *format);

/* Make room for so many words. */
extern void eod_namer_grow(EodNamer *namer, size_t nwords);

/* Add the value of a key that is a rank or a code, of any form. */
extern void eod_name_value(EodNamer *namer, int key, Datum value);

/*
 * Put a row in a collector of the same format.  Its group is given by the
 * namer's words, and the row has the words from X on.
 */
extern void eod_collect_named(EodNamer *namer, EodCollector *collector,
							  const EodWord *row);

static pg_attribute_always_inline void
eod_name_bytes(EodNamer *namer, const EodKey *key, const char *data,
			   size_t length)
{
	size_t nwords = (length + sizeof(EodWord) - 1) / sizeof(EodWord);
	EodWord *to;

	if (unlikely(namer->nwords + nwords > namer->capacity))
		eod_namer_grow(namer, namer->nwords + nwords);
	to = namer->words + namer->nwords;
	namer->words[key->word] = length;
	namer->nwords += nwords;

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

/* Make the name of a record's group; false if a value does not fit its key. */
static pg_attribute_always_inline bool
eod_name_group(EodNamer *namer, const EodRecord *record)
{
	const EodRowFormat *format = namer->format;

	namer->nwords = format->layout.x;
	for (int i = 0; i < namer->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];
		int place = record->places[key->column];
		Datum value = record->values[place];
		const char *varlena = DatumGetPointer(value);

		if (eod_key_encode_null(key, record->nulls[place], namer->words))
			continue;
		if (key->kind < EOD_KEY_CODED)
		{
			if (!eod_key_encode(key, value, namer->words))
				return false;
		}
		else if (namer->lengths[i] < 0 && VARATT_IS_1B(varlena) &&
				 !VARATT_IS_1B_E(varlena))
			eod_name_bytes(namer, key, VARDATA_1B(varlena),
						   VARSIZE_1B(varlena) - VARHDRSZ_SHORT);
		else
			eod_name_value(namer, i, value);
	}
	return true;
}

#endif
