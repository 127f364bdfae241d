/*
 * collector.h
 *		Turn input rows into rows of keys, and put them in a sorter.
 *
 * If every key is computed or a code, a row goes straight into the sorter.  But
 * a rank is known only when all values of its column have been seen.  So if any
 * key is a rank, the rows "wait" in a spool, with codes in place of those keys,
 * until the collector finishes.  See dictionary.h.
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
	const int *places; /* for "nulls" too */
	EodWord id;		   /* the row id, if the format has one */
	EodSet pattern;	   /* the NULL pattern, if the format has one */
} EodInputRow;

typedef struct EodCollector
{
	EodJob *job;		  /* a subjob, which holds all that follows */
	EodRowFormat *format; /* our own copy, in which a key may become a rank */
	EodSorter *sorter;	  /* NULL while rows wait */

	EodJob *ranking; /* a subjob for the fields below; NULL until needed */
	EodDictionary **dictionaries; /* for each key that is a rank or a code */
	EodSpool *waiting;			  /* the rows that wait for their ranks */
	EodWord *row;				  /* the next of those, while it is made */
} EodCollector;

/*
 * Begin a collector.  It takes over a subjob, keeps to that subjob's budget,
 * and ends the subjob when it ends itself.
 */
extern EodCollector *eod_collector_begin(EodJob *subjob,
										 const EodRowFormat *format);
extern void eod_collector_end(EodCollector *collector);

/*
 * Exchange any codes for ranks, and return the sorter with all rows in it.  The
 * sorter lasts until the collector ends.  If rows were waiting, no more may be
 * put afterwards.
 */
extern EodSorter *eod_collector_finish(EodCollector *collector);

/*
 * Finish the collector and its sorter, and return the sorted rows.  They last
 * until the collector ends, and work on them is done in the collector's parent.
 */
extern EodRows eod_collector_rows(EodCollector *collector, EodOp op);

/*
 * Make a rank of the key with the given number, which could not be made for
 * "input" in any other way.  Then put that row.  This is only for
 * eod_collector_put().
 */
extern void eod_collector_switch_to_ranks(EodCollector *collector,
										  const EodInputRow *input, int key);

/*
 * Write one key of a row, or the code that stands for it while the row waits.
 * Returns false if the key must become a rank: the value is a numeric that does
 * not fit, or the dictionary can no longer keep to one code for each value.
 */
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

/*
 * Return the place for the next row, which the caller fills in before it calls
 * eod_collector_end_row().
 */
static inline EodWord *
eod_collector_begin_row(EodCollector *collector)
{
	return collector->sorter != NULL ? eod_sorter_add(collector->sorter)
									 : collector->row;
}

/* Complete the row just filled in.  A row in the sorter is already in place. */
static inline void
eod_collector_end_row(EodCollector *collector)
{
	if (collector->sorter == NULL)
		eod_spool_append(collector->waiting, collector->row,
						 eod_row_bytes(collector->format->layout.width));
}

/* Make a row of keys from an input row, and add it to the collection. */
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
