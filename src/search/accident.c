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

/* Tally the rows that have no NULL in the columns of "added". */
static EodTally
tally_under(const EodRows *rows, const EodSet *added)
{
	EodJob *job = eod_subjob_begin(rows->job, eod_job_spare(rows->job));
	EodRows kept = eod_set_is_empty(added->words, EOD_SET_WORDS)
					   ? *rows
					   : eod_rows_kept(job, rows, added->words);
	EodMarks outliers;
	EodTally tally;

	kept.job = job;
	outliers = eod_find_outliers(&kept);
	tally = eod_tally(kept.stored + eod_count_omitted(rows, added->words),
					  &outliers);
	eod_subjob_end(job);
	return tally;
}

/* Do the accident's columns fail the test, given the embedding's others? */
static bool
fails(const EodRows *rows, const EodEmbedding *embedding, int candidates,
	  EodAccident *accident)
{
	const EodWord *columns = accident->columns.words;
	EodSet others = embedding->added;

	eod_set_remove_all(others.words, columns, EOD_SET_WORDS);
	accident->without = tally_under(rows, &others);
	return !eod_explains_outliers(
		accident->without, (EodTally){.rows = embedding->kept},
		(EodChoice){eod_set_size(columns, EOD_SET_WORDS), candidates, 0});
}

/* Does Y rise anywhere in the rows that an embedding keeps? */
static bool
keeps_an_order(const EodRows *rows, const EodEmbedding *embedding)
{
	EodJob *job = eod_subjob_begin(rows->job, eod_job_spare(rows->job));
	EodRows kept = eod_rows_kept(job, rows, embedding->added.words);
	bool shows_order = eod_shows_order(&kept, 0);

	eod_subjob_end(job);
	return shows_order;
}

bool
eod_is_accident(const EodRows *rows, const EodSet *candidates,
				const EodEmbedding *embedding, EodAccident *accident)
{
	int ncandidates = eod_set_size(candidates->words, EOD_SET_WORDS);

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	*accident = (EodAccident){.columns = embedding->added};
	if (fails(rows, embedding, ncandidates, accident))
		return true;
	accident->is_flat = !keeps_an_order(rows, embedding);
	if (accident->is_flat)
		return true;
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
