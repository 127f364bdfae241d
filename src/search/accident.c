/*
 * accident.c
 *		Does an embedding explain the outliers, or only hide them?
 *
 * On a table with a few sparse columns, some of them are NULL in any faulty
 * row, and the dependency holds once they are added.  So the added columns are
 * put to the test against chance (chance.c) as one condition, with a price for
 * each.
 *
 * A true explanation can also carry an accident along: one column explains a
 * thousand outliers, and a second hides the one typo that is left.  So each of
 * several columns must pass again, on the rows that the others keep.
 */
#include "postgres.h"

#include "order/chain.h"
#include "order/omitted.h"
#include "search/accident.h"

/*
 * We look first at a sixteenth of the rows, which costs little if it decides
 * nothing, unless those are too few to save any time.
 */
#define HEAD_SHARE 16
#define MIN_HEAD_ROWS 4096

/* Does it explain the faults of a tally to keep only the embedding's rows? */
static bool
passes(EodTally tally, const EodEmbedding *embedding, EodChoice choice)
{
	return eod_explains_outliers(tally, (EodTally){.rows = embedding->kept},
								 choice);
}

/*
 * Is it chance that an embedding leaves none of the outliers of some rows?
 * tally->rows must be their number.  If so, the tally also gets the number of
 * their outliers.
 *
 * All faults go, so the more there are, the stronger the evidence.  Fast path:
 * we try a lower and an upper bound on the bursts before we find them all,
 * which would add a third to the time of eod_validate().
 */
static bool
is_chance(const EodRows *rows, const EodEmbedding *embedding, EodChoice choice,
		  EodTally *tally)
{
	EodRows head = *rows;
	EodMarks outliers;

	head.stored /= HEAD_SHARE;
	if (head.stored >= MIN_HEAD_ROWS)
	{
		outliers = eod_find_outliers(&head);
		if (passes(eod_tally(tally->rows, &outliers), embedding, choice))
			return false;
	}

	tally->bursts = tally->outliers = eod_count_outliers(rows);
	if (!passes(*tally, embedding, choice))
		return true;
	outliers = eod_find_outliers(rows);
	return !passes(eod_tally(tally->rows, &outliers), embedding, choice);
}

/* Do the accident's columns fail the test, given the embedding's others? */
static bool
fails(const EodRows *rows, const EodEmbedding *embedding, int candidates,
	  EodAccident *accident)
{
	EodJob *job = eod_subjob_begin(rows->job, eod_job_spare(rows->job));
	EodChoice choice = {eod_set_size(accident->columns.words, EOD_SET_WORDS),
						candidates, 0, false};
	EodSet others = embedding->added;
	EodRows kept = *rows;
	bool failed;

	eod_set_remove_all(others.words, accident->columns.words, EOD_SET_WORDS);
	if (!eod_set_is_empty(others.words, EOD_SET_WORDS))
		kept = eod_rows_kept(job, rows, others.words);
	kept.job = job;
	accident->without.rows =
		kept.stored + eod_count_omitted(rows, others.words);
	failed = is_chance(&kept, embedding, choice, &accident->without);
	eod_subjob_end(job);
	return failed;
}

/*
 * Does Y rise anywhere in the rows that an embedding keeps?  Those have no
 * outliers, so this is all that eod_shows_order() would ask of them, and it
 * spares us a copy.  A rise among omitted rows alone is missed, which errs
 * on the side of an accident.
 */
static bool
keeps_an_order(const EodRows *rows, const EodEmbedding *embedding)
{
	const EodLayout *layout = &rows->layout;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodWord *last = eod_job_alloc(rows->job, eod_row_bytes(layout->pattern));
	bool rises = !(rows->op & EOD_SWAP);
	const EodWord *row;

	for (bool first = true; !rises && (row = eod_cursor_next(&cursor)) != NULL;)
		if (!eod_row_removed(layout, row, embedding->added.words))
		{
			rises = !first && eod_same_group(layout, last, row) &&
					eod_compare_y(layout, last, row) != 0;
			eod_copy_words(last, row, layout->pattern);
			first = false;
		}
	pfree(cursor.stream);
	return rises;
}

/* Count the candidates that there was a choice among: those with a NULL and a
 * value. */
static int
count_sparse_columns(const EodRows *rows)
{
	int nwords = eod_pattern_words(&rows->layout);
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodSet sparse = {{0}};
	EodSet filled = {{0}};
	const EodWord *row;

	while ((row = eod_cursor_next(&cursor)) != NULL)
		for (int i = 0; i < nwords; i++)
		{
			sparse.words[i] |= row[rows->layout.pattern + i];
			filled.words[i] |= ~row[rows->layout.pattern + i];
		}
	pfree(cursor.stream);
	eod_set_intersect(sparse.words, sparse.words, filled.words, nwords);
	return Max(eod_set_size(sparse.words, nwords), 1);
}

bool
eod_is_accident(const EodRows *rows, const EodEmbedding *embedding,
				EodAccident *accident)
{
	int ncandidates = count_sparse_columns(rows);

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	*accident = (EodAccident){.columns = embedding->added};
	if (fails(rows, embedding, ncandidates, accident))
		return true;
	if (!keeps_an_order(rows, embedding))
	{
		accident->is_flat = true;
		accident->without.outliers = eod_count_outliers(rows);
		return true;
	}
	if (eod_set_size(embedding->added.words, EOD_SET_WORDS) == 1)
		return false;

	eod_set_foreach (column, embedding->added.words, EOD_SET_WORDS)
	{
		accident->columns = (EodSet){{0}};
		eod_set_add(accident->columns.words, column);

		/* ValidEOD can add a column that the others have made needless. */
		if (fails(rows, embedding, ncandidates, accident) &&
			accident->without.outliers > 0)
			return true;
	}
	return false;
}
