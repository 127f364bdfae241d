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

/*
 * Read so many words, and return false if the stream ends first.  It ends in
 * the middle of an item only if a worker has failed, whose error the leader
 * raises when it ends the pass.
 */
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
eod_collect_passed_rows(EodStream *passed, const EodSievePlan *plan,
						EodCollector *collector, EodSpool *omitted)
{
	const EodLayout *layout = &plan->format->layout;
	EodJob *job = eod_subjob_begin(collector->job, 0);
	EodGroupEncoder encoder = eod_group_encoder(job, plan->format);
	EodWord *row = eod_job_alloc(job, eod_row_bytes(layout->width));
	EodCursor cursor = {.stream = passed};
	EodWord length;

	while (read_words(&cursor, &length, 1))
	{
		eod_grow_encoder(&encoder, length);
		if (length == 0 && read_words(&cursor, row, tally_words(layout)))
			eod_spool_append(omitted, row, eod_row_bytes(tally_words(layout)));
		else if (read_words(&cursor, encoder.words, length) &&
				 read_words(&cursor, row + layout->x,
							layout->width - layout->x))
			eod_collect_encoded(&encoder, collector, row);
	}
	eod_subjob_end(job);
}
