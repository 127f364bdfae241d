/*
 * causes.c
 *		Find the conditions that explain why a dependency fails.
 *
 * Each round finds one cause, in three steps:
 *
 * 1. Sample the outliers and the other rows (sample.c).
 * 2. Find the few conditions that best tell the two apart (suspects.c).
 * 3. Try each in turn.  Its rows are left out through the embedding, and the
 *    outliers are counted again.  The first that passes the test against chance
 *    (search/chance.c) is a cause, and the next round starts from its rows.
 *
 * Only the last step sees all rows, and it asks the very question that the user
 * is then given.  So the counts of a cause are exact, however rough the guess.
 * Only one set of sorted rows exists at a time.
 */
#include "postgres.h"

#include "causes/causes.h"
#include "causes/suspects.h"
#include "order/chain.h"
#include "question/resolve.h"

/* A cause explains at least one in so many outliers, or is not worth naming. */
#define MIN_SHARE 20

/* A question, with its sorted rows and their outliers. */
typedef struct Trial
{
	EodJob *job; /* a subjob, which holds the scan and the marks */
	const EodDependency *dependency;
	const EodScan *scan;
	EodMarks outliers;
	EodTally tally;
} Trial;

/*
 * Read the rows of a question, and find their outliers.  The groups come in
 * their own order, since which rows are sampled depends on it.
 */
static Trial
begin_trial(EodJob *parent, const EodDependency *dependency,
			const EodSet *candidates)
{
	Trial trial = {.job = eod_subjob_begin(parent, eod_job_spare(parent)),
				   .dependency = dependency};

	trial.scan =
		eod_scan(trial.job, dependency, &(EodRequest){.shown = *candidates});
	trial.outliers = eod_find_outliers(&trial.scan->rows);
	trial.tally = eod_tally(trial.scan->counts.checked, &trial.outliers);
	return trial;
}

/*
 * Look for a cause of at least "needed" of a trial's outliers, and return
 * whether there is one.  The trial is ended, and replaced by the last that was
 * made, which for a cause is the one without its rows.
 */
static bool
find_cause(EodJob *job, Trial *trial, const EodSet *candidates, int64 needed,
		   EodCause *cause)
{
	const EodDependency *dependency = trial->dependency;
	EodTally before = trial->tally;
	EodSuspect suspects[EOD_MAX_SUSPECTS];
	int count = eod_find_suspects(dependency, trial->scan, &trial->outliers,
								  candidates, needed, suspects);

	for (const EodSuspect *suspect = suspects; suspect < suspects + count;
		 suspect++)
	{
		eod_subjob_end(trial->job);
		*trial =
			begin_trial(job, eod_with_embedding_item(dependency, suspect->item),
						candidates);
		*cause =
			(EodCause){.condition = suspect->condition,
					   .covered = before.rows - trial->tally.rows,
					   .explained = before.outliers - trial->tally.outliers,
					   .outliers_left = trial->tally.outliers,
					   .without = trial->dependency};
		if (cause->explained >= needed && trial->scan->counts.compared &&
			eod_explains_outliers(before, trial->tally, suspect->choice) &&
			eod_shows_order(&trial->scan->rows, trial->tally.outliers))
			return true;
	}
	return false;
}

EodCauses
eod_find_causes(EodJob *job, const EodDependency *dependency,
				const EodSet *candidates)
{
	Trial trial = begin_trial(job, dependency, candidates);
	EodCauses found = {.outliers = trial.tally.outliers};
	int64 needed = Max((found.outliers + MIN_SHARE - 1) / MIN_SHARE, 1);

	if (!eod_set_is_empty(candidates->words, EOD_SET_WORDS))
		while (found.count < EOD_MAX_CAUSES && trial.tally.outliers >= needed &&
			   find_cause(job, &trial, candidates, needed,
						  &found.causes[found.count]))
			found.count++;
	eod_subjob_end(trial.job);
	return found;
}
