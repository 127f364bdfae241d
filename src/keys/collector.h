/*
 * collector.h
 *		Turn records into rows, and put them in a sorter.
 *
 * If any key is a rank, the rows wait in a spool with codes in place of those
 * keys, until all values have been seen.  See ranker.h.
 */
#ifndef EOD_COLLECTOR_H
#define EOD_COLLECTOR_H

#include "keys/dictionary.h"
#include "order/rows.h"
#include "order/sorter.h"

/* The values that a row is made from.  They need last only for one call. */
typedef struct EodInputRow
{
	const Datum *values; /* the value of column c is at places[c] */
	const bool *nulls;
	const int *places;
	EodWord id;
	EodSet pattern;
} EodInputRow;

typedef struct EodCollector
{
	EodJob *job;		  /* a part, which holds all that follows */
	EodRowFormat *format; /* our own copy, in which a key may become a rank */
	EodSorter *sorter;	  /* NULL while rows wait */

	EodJob *ranking; /* a part of that for the rest; NULL until needed */
	EodDictionary **dictionaries; /* for each key that is a rank or a code */
	EodSpool *waiting;
	EodWord *row;
} EodCollector;

/* The collector takes over a part of a job, and keeps to its budget. */
extern EodCollector *eod_collector_begin(EodJob *subjob,
										 const EodRowFormat *format);
extern void eod_collector_end(EodCollector *collector);

/* The sorter, with all rows in it.  It lasts until the collector ends. */
extern EodSorter *eod_collector_finish(EodCollector *collector);

/* Or the same rows, sorted.  Work on them is done in the collector's parent. */
extern EodRows eod_collector_rows(EodCollector *collector, EodOp op);

/* What eod_collector_put() does when a value does not fit in its key. */
extern void eod_collector_switch_to_ranks(EodCollector *collector,
										  const EodInputRow *input, int key);

static pg_attribute_always_inline bool
eod_collector_encode(EodCollector *collector, int number, Datum value,
					 EodWord *row)
{
	const EodKey *key = &collector->format->keys[number];

	if (key->kind < EOD_KEY_CODED)
		return eod_key_encode(key, value, row);
	row[key->word] =
		eod_dictionary_code(collector->dictionaries[number], value);
	return key->kind == EOD_KEY_RANKED ||
		   eod_dictionary_codes_are_keys(collector->dictionaries[number]);
}

/* The place for the next row, which is to be filled in between these two. */
static inline EodWord *
eod_collector_begin_row(EodCollector *collector)
{
	return collector->sorter != NULL ? eod_sorter_add(collector->sorter)
									 : collector->row;
}

static inline void
eod_collector_end_row(EodCollector *collector)
{
	if (collector->sorter == NULL)
		eod_spool_append(collector->waiting, collector->row,
						 eod_row_bytes(collector->format->layout.width));
}

static pg_attribute_always_inline void
eod_collector_put(EodCollector *collector, const EodInputRow *input)
{
	const EodRowFormat *format = collector->format;
	EodLayout layout = format->layout;
	EodWord *row = eod_collector_begin_row(collector);

	for (int i = 0; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];
		int place = input->places[key->column];

		if (!eod_key_encode_null(key, input->nulls[place], row) &&
			unlikely(
				!eod_collector_encode(collector, i, input->values[place], row)))
		{
			eod_collector_switch_to_ranks(collector, input, i);
			return;
		}
	}
	eod_copy_words(row + layout.pattern, input->pattern.words,
				   eod_pattern_words(&layout));
	if (layout.id < layout.width)
		row[layout.id] = input->id;
	eod_collector_end_row(collector);
}

#endif
