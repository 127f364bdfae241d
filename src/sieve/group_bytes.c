/*
 * group_bytes.c
 *		Encode a row's group as words that any process can compare.
 *
 * The common case of a short text is inline, in the header.  This file has the
 * other forms of values, and the way back from the bytes to a row's keys, which
 * the leader takes for each row that passed a sieve.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "sieve/group_bytes.h"

EodGroupEncoder
eod_group_encoder(EodJob *job, const EodRowFormat *format)
{
	EodGroupEncoder encoder = {
		.job = job,
		.format = format,
		.lengths = eod_job_alloc(job, format->nkeys * sizeof(int16)),
		.capacity = format->layout.x,
		.words = eod_job_alloc0(job, eod_row_bytes(format->layout.x))};

	for (; format->keys[encoder.nkeys].word < format->layout.x; encoder.nkeys++)
	{
		Oid type = format->keys[encoder.nkeys].type;

		encoder.lengths[encoder.nkeys] =
			get_typbyval(type) ? 0 : get_typlen(type);
	}
	return encoder;
}

void
eod_grow_encoder(EodGroupEncoder *encoder, size_t nwords)
{
	if (nwords <= encoder->capacity)
		return;
	encoder->capacity = nwords + nwords / 8;
	encoder->words =
		repalloc_huge(encoder->words, encoder->capacity * sizeof(EodWord));
}

void
eod_encode_group_value(EodGroupEncoder *encoder, int key, Datum value)
{
	const EodKey *own = &encoder->format->keys[key];
	int length = encoder->lengths[key];
	struct varlena *plain;

	if (length == 0)
		encoder->words[own->word] = value;
	else if (length > 0)
		eod_encode_group_bytes(encoder, own, DatumGetPointer(value), length);
	else
	{
		plain = PG_DETOAST_DATUM_PACKED(value);
		eod_encode_group_bytes(encoder, own, VARDATA_ANY(plain),
							   VARSIZE_ANY_EXHDR(plain));
		if (PointerGetDatum(plain) != value)
			pfree(plain);
		CHECK_FOR_INTERRUPTS();
	}
}

/*
 * Undo eod_encode_group_bytes() for the words at *from, and move on to the
 * next.
 */
static Datum
value_of(EodGroupEncoder *encoder, int key, const EodWord **from)
{
	EodWord word = encoder->words[encoder->format->keys[key].word];
	size_t header = encoder->lengths[key] < 0 ? VARHDRSZ : 0;
	size_t nwords = (word + sizeof(EodWord) - 1) / sizeof(EodWord);
	char *value;

	if (encoder->lengths[key] == 0)
		return word;
	value = eod_reserve_copy(encoder->job, &encoder->copy, header + word);
	if (header > 0)
		SET_VARSIZE(value, header + word);
	if (word >= sizeof(EodWord))
	{
		memcpy(value + header, *from, word);
		memcpy(value + header + word - sizeof(EodWord), *from + nwords - 1,
			   sizeof(EodWord));
	}
	else
		for (size_t i = 0; i < word; i++)
			value[header + i] = (char) (**from >> 8 * i);
	*from += nwords;
	return PointerGetDatum(value);
}

void
eod_collect_encoded(EodGroupEncoder *encoder, EodCollector *collector,
					const EodWord *row)
{
	const EodLayout *layout = &encoder->format->layout;
	const EodWord *bytes = encoder->words + layout->x;
	EodWord *to = eod_collector_begin_row(collector);

	eod_copy_words(to, encoder->words, layout->x);
	eod_copy_words(to + layout->x, row + layout->x, layout->width - layout->x);
	for (int i = 0; i < encoder->nkeys; i++)
	{
		const EodKey *key = &encoder->format->keys[i];

		if (key->kind >= EOD_KEY_CODED && !eod_key_is_null(key, encoder->words))
			to[key->word] = eod_dictionary_code(collector->dictionaries[i],
												value_of(encoder, i, &bytes));
	}
	eod_collector_end_row(collector);
}
