/*
 * collector.c
 *		Turn input rows into rows of keys, and put them in a sorter.
 *
 * A collector is in one of two states.  Either it has a sorter, and rows go
 * straight into that, or it has none yet, and rows wait in a spool for their
 * ranks.  While rows wait, a quarter of the memory is for them and half is for
 * the dictionaries.  What they leave is for sorting the values, and then the
 * rows.
 *
 * A key can turn into a rank midway, for two reasons.  A numeric has a computed
 * key until a value comes that does not fit in one.  Then the keys collected so
 * far are turned back into values, and given codes.  And a code serves as a key
 * only until there are too many values for the dictionary to remember.  In both
 * cases the rows collected so far leave the sorter and wait, so a collector
 * never needs its input again.
 *
 * But ranks mean nothing to another process.  So a scan with workers that meets
 * such a numeric starts again without workers (scan/reader.c).
 */
#include "postgres.h"

#include "keys/collector.h"

/* Make the subjob and the empty array for dictionaries, unless they exist. */
static void
prepare_dictionaries(EodCollector *collector)
{
	if (collector->ranking != NULL)
		return;
	collector->ranking = eod_subjob_begin(collector->job, 0);
	collector->dictionaries = eod_job_alloc0(
		collector->ranking, collector->format->nkeys * sizeof(EodDictionary *));
}

/*
 * Make all further rows wait in a spool.  Every key that is a code becomes a
 * rank, which costs little once rows wait anyway, and sets no limit on the
 * number of its values.
 */
static void
begin_waiting(EodCollector *collector)
{
	EodRowFormat *format = collector->format;

	prepare_dictionaries(collector);
	format->ranked = true;
	for (int i = 0; i < format->nkeys; i++)
		if (format->keys[i].kind == EOD_KEY_CODED)
			format->keys[i].kind = EOD_KEY_RANKED;
	collector->waiting =
		eod_spool_begin(collector->ranking, collector->job->budget / 4);
	collector->row =
		eod_job_alloc0(collector->ranking, eod_row_bytes(format->layout.width));
}

/* Make the sorter for rows of the collector's format. */
static void
begin_sorter(EodCollector *collector, size_t memory)
{
	collector->sorter =
		eod_sorter_begin(collector->job, collector->format->layout.width,
						 collector->format->nsorted, memory);
}

/*
 * Make the dictionary for one key.  Half of the memory is shared equally among
 * all keys that have a dictionary or may come to need one.
 */
static void
begin_dictionary(EodCollector *collector, int key)
{
	EodRowFormat *format = collector->format;
	int shares = 1;

	for (int i = 0; i < format->nkeys; i++)
		shares += i != key && format->keys[i].kind >= EOD_KEY_NUMERIC;
	prepare_dictionaries(collector);
	Assert(collector->dictionaries[key] == NULL);
	collector->dictionaries[key] =
		eod_dictionary_begin(collector->ranking, &format->keys[key],
							 collector->job->budget / 2 / shares);
}

EodCollector *
eod_collector_begin(EodJob *subjob, const EodRowFormat *format)
{
	EodCollector *collector = eod_job_alloc0(subjob, sizeof(EodCollector));
	size_t size = eod_format_size(format->nkeys);

	collector->job = subjob;
	collector->format = memcpy(eod_job_alloc(subjob, size), format, size);
	if (format->ranked)
		begin_waiting(collector);
	else
		begin_sorter(collector,
					 format->coded ? subjob->budget / 2 : subjob->budget);
	for (int i = 0; i < format->nkeys; i++)
		if (format->keys[i].kind >= EOD_KEY_CODED)
			begin_dictionary(collector, i);
	return collector;
}

/*
 * Copy rows into the spool of waiting rows, and replace the computed key of a
 * numeric, the key with the given number, by a code for its value.  The key
 * keeps its two words, of which the second is 0 from here on.
 */
static void
recode_rows(EodCollector *collector, EodSpool *rows, int number)
{
	const EodKey *key = &collector->format->keys[number];
	int width = collector->format->layout.width;
	EodCursor cursor = {.stream = eod_spool_rows(rows, width)};
	EodWord *words = collector->row + key->word;
	const EodWord *row;

	Assert(key->kind == EOD_KEY_NUMERIC);
	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		eod_copy_words(collector->row, row, width);

		/* Only the key of a NULL is all zeros, and it stays so. */
		if (words[0] != 0 || words[1] != 0)
		{
			Datum value = eod_key_decode(key, row);

			words[0] =
				eod_dictionary_code(collector->dictionaries[number], value);
			pfree(DatumGetPointer(value));
		}
		words[1] = 0;
		eod_spool_append(collector->waiting, collector->row,
						 eod_row_bytes(width));
	}

	/* Later rows are made in this same place, and do not write that word. */
	words[1] = 0;
	pfree(cursor.stream);
}

void
eod_collector_switch_to_ranks(EodCollector *collector, const EodInputRow *input,
							  int key)
{
	EodSorter *sorter = collector->sorter;
	EodSpool *rows = collector->waiting;
	bool numeric = collector->format->keys[key].kind == EOD_KEY_NUMERIC;

	/* Set the rows so far apart, and begin an empty spool of waiting rows. */
	if (sorter != NULL)
	{
		sorter->count--; /* take back the row that was being made */
		rows = eod_sorter_spool(sorter);
		begin_waiting(collector);
	}
	else
	{
		/*
		 * The unfinished row may have got codes for its earlier keys.  It does
		 * no harm if those are never used.
		 */
		collector->waiting = eod_spool_begin(collector->ranking, rows->limit);
	}

	/* The rows are about to be copied, and may not fit in memory twice. */
	if (eod_spool_size(rows) > collector->job->budget / 8)
		eod_spool_evict(rows);

	/* Move the rows to the new spool.  Codes can stay as they are. */
	if (numeric)
	{
		begin_dictionary(collector, key);
		recode_rows(collector, rows, key);
		collector->format->keys[key].kind = EOD_KEY_RANKED;
	}
	else
		eod_spool_append_stream(
			collector->waiting,
			eod_spool_rows(rows, collector->format->layout.width));
	eod_spool_end(rows);
	if (sorter != NULL)
		eod_sorter_end(sorter);
	collector->sorter = NULL;
	Assert(collector->format->keys[key].kind == EOD_KEY_RANKED);
	eod_collector_put(collector, input);
}

void
eod_collector_end(EodCollector *collector)
{
	eod_subjob_end(collector->job);
}

/* Replace each code in a row by its rank.  The 0 of a NULL is no code. */
static void
exchange_codes(EodCollector *collector, EodWord *row)
{
	for (int i = 0; i < collector->format->nkeys; i++)
	{
		const EodKey *key = &collector->format->keys[i];

		if (key->kind == EOD_KEY_RANKED && row[key->word] != 0)
			row[key->word] = eod_dictionary_rank(collector->dictionaries[i],
												 row[key->word]) ^
							 key->flip;
	}
}

EodSorter *
eod_collector_finish(EodCollector *collector)
{
	int width = collector->format->layout.width;
	EodCursor cursor = {0};
	const EodWord *waiting;

	if (collector->sorter != NULL)
		return collector->sorter;

	/* Free all memory that can be spared, before any column is sorted. */
	eod_spool_trim(collector->waiting);
	for (int i = 0; i < collector->format->nkeys; i++)
		if (collector->dictionaries[i] != NULL)
			eod_dictionary_close(collector->dictionaries[i]);
	for (int i = 0; i < collector->format->nkeys; i++)
		if (collector->dictionaries[i] != NULL)
			eod_dictionary_finish(collector->dictionaries[i],
								  eod_job_spare(collector->job));

	/* Move the waiting rows into a sorter, with ranks for their codes. */
	begin_sorter(collector, eod_job_spare(collector->job));
	cursor.stream = eod_spool_rows(collector->waiting, width);
	while ((waiting = eod_cursor_next(&cursor)) != NULL)
	{
		EodWord *row = eod_sorter_add(collector->sorter);

		eod_copy_words(row, waiting, width);
		exchange_codes(collector, row);
	}
	eod_subjob_end(collector->ranking);
	return collector->sorter;
}

EodRows
eod_collector_rows(EodCollector *collector, EodOp op)
{
	EodSpool *spool = eod_sorter_spool(eod_collector_finish(collector));

	return eod_rows_in(collector->job->parent, spool,
					   &collector->format->layout, op);
}
