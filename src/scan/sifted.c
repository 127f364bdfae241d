/*
 * sifted.c
 *		What a sieve lets through, in a form that any process can collect.
 *
 * For each row there is the length of its group's name, the name, and the row
 * from X on.  A length of 0 is followed by a pattern, and a count of skipped
 * rows that have it.
 */
#include "postgres.h"

#include "scan/sifted.h"

/* Patterns are counted in so many places, by their hashes. */
#define TALLIES 256

static inline int
tally_words(const EodLayout *layout)
{
	return eod_pattern_words(layout) + 1;
}

EodSifted
eod_sifted_begin(EodJob *job, const EodLayout *layout, size_t memory)
{
	return (EodSifted){
		*layout, eod_spool_begin(job, memory),
		eod_job_alloc0(job, TALLIES * eod_row_bytes(tally_words(layout)))};
}

void
eod_sifted_add(EodSifted *sifted, EodGroupName name, const EodWord *row)
{
	const EodLayout *layout = &sifted->layout;
	EodWord length = name.nwords;

	eod_spool_append(sifted->spool, &length, sizeof(length));
	eod_spool_append(sifted->spool, name.words, length * sizeof(EodWord));
	eod_spool_append(sifted->spool, row + layout->x,
					 eod_row_bytes(layout->width - layout->x));
}

static void
write_tally(EodSifted *sifted, EodWord *tally)
{
	int nwords = tally_words(&sifted->layout);
	const EodWord length = 0;

	if (tally[nwords - 1] == 0)
		return;
	eod_spool_append(sifted->spool, &length, sizeof(length));
	eod_spool_append(sifted->spool, tally, eod_row_bytes(nwords));
	tally[nwords - 1] = 0;
}

void
eod_sifted_skip(EodSifted *sifted, const EodWord *pattern)
{
	int nwords = eod_pattern_words(&sifted->layout);
	EodWord *tally = sifted->tallies +
					 eod_hash_words(pattern, nwords) % TALLIES * (nwords + 1);

	if (eod_compare_words(tally, pattern, 0, nwords) != 0)
	{
		write_tally(sifted, tally);
		eod_copy_words(tally, pattern, nwords);
	}
	tally[nwords]++;
}

EodStream *
eod_sifted_stream(EodSifted *sifted)
{
	for (int i = 0; i < TALLIES; i++)
		write_tally(sifted, sifted->tallies + i * tally_words(&sifted->layout));
	return eod_spool_rows(sifted->spool, 1);
}

/* False if the stream ends first, as that of a worker that has failed does. */
static bool
read_words(EodCursor *cursor, EodWord *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
	{
		const EodWord *word = eod_cursor_next(cursor);

		if (word == NULL)
			return false;
		words[i] = *word;
	}
	return true;
}

void
eod_collect_sifted(EodStream *sifted, const EodPlan *plan,
				   EodCollector *collector, EodSpool *skipped)
{
	const EodLayout *layout = &plan->format->layout;
	EodJob *job = eod_job_begin_part(collector->job, 0);
	EodNamer namer = eod_namer(job, plan->format);
	EodWord *row = eod_job_alloc(job, eod_row_bytes(layout->width));
	EodCursor cursor = {.stream = sifted};
	EodWord length;

	while (read_words(&cursor, &length, 1))
	{
		eod_namer_grow(&namer, length);
		if (length == 0 && read_words(&cursor, row, tally_words(layout)))
			eod_spool_append(skipped, row, eod_row_bytes(tally_words(layout)));
		else if (read_words(&cursor, namer.words, length) &&
				 read_words(&cursor, row + layout->x,
							layout->width - layout->x))
			eod_collect_named(&namer, collector, row);
	}
	eod_job_end_part(job);
}
