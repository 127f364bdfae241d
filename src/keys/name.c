/*
 * name.c
 *		The values of a row's group, as words that mean the same in any process.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "keys/name.h"

EodNamer
eod_namer(EodJob *job, const EodRowFormat *format)
{
	EodNamer namer = {
		.job = job,
		.format = format,
		.lengths = eod_job_alloc(job, format->nkeys * sizeof(int16)),
		.capacity = format->layout.x,
		.words = eod_job_alloc0(job, eod_row_bytes(format->layout.x))};

	for (; format->keys[namer.nkeys].word < format->layout.x; namer.nkeys++)
	{
		Oid type = format->keys[namer.nkeys].type;

		namer.lengths[namer.nkeys] = get_typbyval(type) ? 0 : get_typlen(type);
	}
	return namer;
}

void
eod_namer_grow(EodNamer *namer, size_t nwords)
{
	if (nwords <= namer->capacity)
		return;
	namer->capacity = nwords + nwords / 8;
	namer->words =
		repalloc_huge(namer->words, namer->capacity * sizeof(EodWord));
}

void
eod_name_value(EodNamer *namer, int key, Datum value)
{
	const EodKey *own = &namer->format->keys[key];
	int length = namer->lengths[key];
	struct varlena *plain;

	if (length == 0)
		namer->words[own->word] = value;
	else if (length > 0)
		eod_name_bytes(namer, own, DatumGetPointer(value), length);
	else
	{
		plain = PG_DETOAST_DATUM_PACKED(value);
		eod_name_bytes(namer, own, VARDATA_ANY(plain),
					   VARSIZE_ANY_EXHDR(plain));
		if (PointerGetDatum(plain) != value)
			pfree(plain);
		CHECK_FOR_INTERRUPTS();
	}
}

/* Undo eod_name_bytes() for the words at *from, and move on to the next. */
static Datum
value_of(EodNamer *namer, int key, const EodWord **from)
{
	EodWord word = namer->words[namer->format->keys[key].word];
	size_t header = namer->lengths[key] < 0 ? VARHDRSZ : 0;
	size_t nwords = (word + sizeof(EodWord) - 1) / sizeof(EodWord);
	char *value;

	if (namer->lengths[key] == 0)
		return word;
	value = eod_hold_room(namer->job, &namer->held, header + word);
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
eod_collect_named(EodNamer *namer, EodCollector *collector, const EodWord *row)
{
	const EodLayout *layout = &namer->format->layout;
	const EodWord *bytes = namer->words + layout->x;
	EodWord *to = eod_collector_begin_row(collector);

	eod_copy_words(to, namer->words, layout->x);
	eod_copy_words(to + layout->x, row + layout->x, layout->width - layout->x);
	for (int i = 0; i < namer->nkeys; i++)
	{
		const EodKey *key = &namer->format->keys[i];

		if (key->kind >= EOD_KEY_CODED && !eod_key_is_null(key, namer->words))
			to[key->word] = eod_ranker_code(collector->rankers[i],
											value_of(namer, i, &bytes));
	}
	eod_collector_end_row(collector);
}
