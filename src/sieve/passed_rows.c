/*
 * passed_rows.c
 *		Write down what a sieve lets pass, in a form that any process can read.
 *
 * The form is a sequence of words, with two kinds of items.  A row is the
 * number of words in its group's bytes, those words, and the row's own from X
 * on.  A tally is a 0, a NULL pattern, and a number of omitted rows that have
 * that pattern.  One pattern may have many tallies.
 */
#include "postgres.h"

#include "order/sorter.h"
#include "sieve/passed_rows.h"
#include "sieve/sieve.h"

/*
 * Patterns are counted in so many places, chosen by their hashes.  When two
 * patterns meet in a place, the tally of the earlier one is written out.
 */
#define TALLIES 256

static inline int
tally_words(const EodLayout *layout)
{
	return eod_pattern_words(layout) + 1;
}

EodPassedRows
eod_passed_rows_begin(EodJob *job, const EodLayout *layout, size_t memory)
{
	return (EodPassedRows){
		*layout, eod_spool_begin(job, memory),
		eod_job_alloc0(job, TALLIES * eod_row_bytes(tally_words(layout)))};
}

void
eod_pass_row(EodPassedRows *passed, EodGroupBytes group, const EodWord *row)
{
	const EodLayout *layout = &passed->layout;
	EodWord length = group.nwords;

	Assert(length > 0);
	eod_spool_append(passed->spool, &length, sizeof(length));
	eod_spool_append(passed->spool, group.words, length * sizeof(EodWord));
	eod_spool_append(passed->spool, row + layout->x,
					 eod_row_bytes(layout->width - layout->x));
}

/* Write a tally out unless it is zero, and set it to zero. */
static void
write_tally(EodPassedRows *passed, EodWord *tally)
{
	int nwords = tally_words(&passed->layout);
	const EodWord length = 0;

	if (tally[nwords - 1] == 0)
		return;
	eod_spool_append(passed->spool, &length, sizeof(length));
	eod_spool_append(passed->spool, tally, eod_row_bytes(nwords));
	tally[nwords - 1] = 0;
}

void
eod_count_pattern(EodPassedRows *passed, const EodWord *pattern)
{
	int nwords = eod_pattern_words(&passed->layout);
	EodWord *tally = passed->tallies +
					 eod_hash_words(pattern, nwords) % TALLIES * (nwords + 1);

	if (eod_compare_words(tally, pattern, 0, nwords) != 0)
	{
		write_tally(passed, tally);
		eod_copy_words(tally, pattern, nwords);
	}
	tally[nwords]++;
}

EodStream *
eod_passed_rows_stream(EodPassedRows *passed)
{
	for (int i = 0; i < TALLIES; i++)
		write_tally(passed, passed->tallies + i * tally_words(&passed->layout));
	return eod_spool_rows(passed->spool, 1);
}

/* Read the next words of an item. */
static void
read_words(EodCursor *cursor, EodWord *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
	{
		const EodWord *word = eod_cursor_next(cursor);

		if (word == NULL)
			elog(ERROR, "the rows that passed a sieve end too soon");
		words[i] = *word;
	}
}

/*
 * Put the rows of a spool in a collector, and add its tallies to a sorter.
 *
 * If some groups were sieved again, "keep" lists those, and "is_again" says
 * whether this spool is from that time.  Only its rows of those groups count,
 * and only the first spool's rows of the others.  A tally is not about any one
 * group, so we go by the first spool's.  To those we add its rows that we drop,
 * and take away the rows that come in their place.
 */
static void
collect_spool(EodSpool *spool, const EodRowFormat *format,
			  const EodKeepList *keep, bool is_again, EodCollector *collector,
			  EodSorter *tallies)
{
	const EodLayout *layout = &format->layout;
	int nwords = eod_pattern_words(layout);
	EodJob *job = eod_subjob_begin(collector->job, 0);
	EodGroupEncoder encoder = eod_group_encoder(job, format);
	EodWord *row = eod_job_alloc(job, eod_row_bytes(layout->width));
	EodCursor cursor = {.stream = eod_spool_rows(spool, 1)};
	const EodWord *next;

	while ((next = eod_cursor_next(&cursor)) != NULL)
	{
		EodWord length = *next;
		bool is_listed;

		if (length == 0)
		{
			read_words(&cursor,
					   is_again || tallies == NULL ? row
												   : eod_sorter_add(tallies),
					   nwords + 1);
			continue;
		}
		eod_grow_encoder(&encoder, length);
		read_words(&cursor, encoder.words, length);
		read_words(&cursor, row + layout->x, layout->width - layout->x);
		is_listed = keep != NULL && eod_is_listed(keep, layout, row);
		if (is_listed == is_again)
			eod_collect_encoded(&encoder, collector, row);
		if (is_listed && tallies != NULL)
		{
			EodWord *tally = eod_sorter_add(tallies);

			eod_copy_words(tally, row + layout->pattern, nwords);
			tally[nwords] = is_again ? -1 : 1;
		}
	}
	pfree(cursor.stream);
	eod_subjob_end(job);
}

/* Append one tally for each pattern in a sorter that has any rows left. */
static void
sum_tallies(EodSorter *tallies, int nwords, EodSpool *omitted)
{
	EodCursor cursor = {.stream = eod_sorter_stream(tallies)};
	const EodWord *tally = eod_cursor_next(&cursor);

	while (tally != NULL)
	{
		EodSet pattern = {{0}};
		int64 count = 0;

		eod_copy_words(pattern.words, tally, nwords);
		for (; tally != NULL &&
			   eod_compare_words(tally, pattern.words, 0, nwords) == 0;
			 tally = eod_cursor_next(&cursor))
			count += (int64) tally[nwords];
		if (count < 0)
			elog(ERROR, "a sieve has got more rows the second time");
		if (count == 0)
			continue;
		eod_spool_append(omitted, pattern.words, eod_row_bytes(nwords));
		eod_spool_append(omitted, &count, sizeof(count));
	}
}

void
eod_collect_passed_rows(EodSpool *passed, EodSpool *again,
						const EodSievePlan *plan, EodCollector *collector,
						EodSpool *omitted)
{
	int nwords = eod_pattern_words(&plan->format->layout);
	EodSorter *tallies = NULL;

	if (nwords > 0 && !plan->has_new_rows)
		tallies = eod_sorter_begin(collector->job->parent, nwords + 1, nwords,
								   collector->job->budget / 4);
	collect_spool(passed, plan->format, again != NULL ? plan->keep : NULL,
				  false, collector, tallies);
	if (again != NULL)
		collect_spool(again, plan->format, plan->keep, true, collector,
					  tallies);
	if (tallies == NULL)
		return;
	sum_tallies(tallies, nwords, omitted);
	eod_sorter_end(tallies);
}
