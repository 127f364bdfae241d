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
 * Beside any that the caller keeps, only one set of sorted rows exists at a
 * time.
 */
#include "postgres.h"

#include "causes/causes.h"
#include "causes/suspects.h"
#include "order/omitted.h"
#include "question/resolve.h"
#include "scan/strategy.h"

/* A cause explains at least one in so many outliers, or is not worth naming. */
#define MIN_SHARE 20

/* The state of the search. */
typedef struct Search
{
	EodJob *job;
	const EodSet *candidates;
	int64 needed;	/* the outliers that a cause must explain */
	EodTrial trial; /* the latest */
} Search;

/*
 * Only the groups that fail are needed whole, if a sieve can keep a sample of
 * the others by their addresses.  It keeps twice what we want, so as to have
 * enough rows that are no outliers.  The groups come in their own order, on
 * which a sample of rows without addresses depends.
 */
EodRequest
eod_request_for_causes(const EodRelation *relation, const EodSet *candidates)
{
	return (EodRequest){.coverage = eod_can_fetch(relation)
										? EOD_COVERS_FAILING_GROUPS
										: EOD_COVERS_ALL_ROWS,
						.shown = *candidates,
						.sample_size = 2 * EOD_SAMPLE_ROWS};
}

/* Read the rows of a question in a new subjob, and find their outliers. */
static EodTrial
make_trial(EodJob *parent, const EodDependency *dependency, EodRequest request)
{
	EodTrial trial = {.dependency = dependency,
					  .job = eod_subjob_begin(parent, eod_job_spare(parent))};

	/* A verdict's witness needs some column, even if there is no candidate. */
	eod_add_terms(&request.shown, dependency->rhs);
	trial.verdict =
		eod_reach_verdict(trial.job, dependency, request, EOD_SCAN_ALWAYS);
	trial.outliers = trial.verdict.status == EOD_VALID
						 ? eod_marks_begin(&trial.verdict.scan->rows)
						 : eod_faults_of(&trial.verdict);
	return trial;
}

EodTrial
eod_begin_trial(EodJob *job, const EodDependency *dependency,
				const EodSet *candidates)
{
	return make_trial(job, dependency,
					  eod_request_for_causes(dependency->relation, candidates));
}

/* Replace the latest trial by one of this question, perhaps with all rows. */
static void
next_trial(Search *search, const EodDependency *dependency, bool all_rows)
{
	EodRequest request =
		eod_request_for_causes(dependency->relation, search->candidates);

	if (all_rows)
		request.coverage = EOD_COVERS_ALL_ROWS;
	if (search->trial.job != NULL)
		eod_subjob_end(search->trial.job);
	search->trial = make_trial(search->job, dependency, request);
}

static EodTally
tally_of(const EodTrial *trial)
{
	return eod_tally(trial->verdict.counts.checked, &trial->outliers);
}

/* Fill in the suspects for the latest trial, and return their number. */
static int
find_suspects(Search *search, EodSuspect *suspects)
{
	const EodTrial *trial = &search->trial;
	int ncandidates = eod_set_size(search->candidates->words, EOD_SET_WORDS);
	EodDraw draw;

	if (ncandidates == 0 || trial->outliers.count < search->needed)
		return 0;
	if (eod_draw_rows(trial->verdict.scan, &trial->outliers, ncandidates,
					  &draw))
		return eod_find_suspects(trial->dependency, &draw, tally_of(trial),
								 search->candidates, search->needed, suspects);

	/* A sieve has omitted rows of the sample.  With all rows it cannot. */
	next_trial(search, trial->dependency, true);
	return find_suspects(search, suspects);
}

/*
 * Do the latest trial's rows show an order?  Omitted rows can only help, so
 * they are read only if the stored ones do not.
 */
static bool
has_order(Search *search)
{
	const EodTrial *trial = &search->trial;

	if (eod_shows_order(&trial->verdict.scan->rows, trial->outliers.count))
		return true;
	if (trial->verdict.scan->kept_lots == EOD_ALL_LOTS)
		return false;
	next_trial(search, trial->dependency, true);
	return has_order(search);
}

/*
 * Look for a cause of the latest trial's outliers, and return whether there is
 * one.  If so, the latest trial is then the one without its rows.
 */
static bool
find_cause(Search *search, EodCause *cause)
{
	const EodTrial *trial = &search->trial;
	EodSuspect suspects[EOD_MAX_SUSPECTS];
	int count = find_suspects(search, suspects);
	const EodDependency *dependency = trial->dependency;
	EodTally before = tally_of(trial);

	for (const EodSuspect *suspect = suspects; suspect < suspects + count;
		 suspect++)
	{
		EodTally after;

		next_trial(search, eod_with_embedding_item(dependency, suspect->item),
				   false);
		after = tally_of(trial);
		*cause = (EodCause){.condition = suspect->condition,
							.covered = before.rows - after.rows,
							.explained = before.outliers - after.outliers,
							.outliers_left = after.outliers,
							.without = trial->dependency};
		if (cause->explained >= search->needed &&
			trial->verdict.counts.compared &&
			eod_explains_outliers(before, after, suspect->choice) &&
			has_order(search))
			return true;
	}
	return false;
}

EodCauses
eod_find_causes(EodJob *job, EodTrial trial, const EodSet *candidates)
{
	EodCauses found = {.outliers = trial.outliers.count};
	Search *search = palloc(sizeof(Search));

	*search =
		(Search){job, candidates,
				 Max((found.outliers + MIN_SHARE - 1) / MIN_SHARE, 1), trial};
	while (found.count < EOD_MAX_CAUSES &&
		   find_cause(search, &found.causes[found.count]))
		found.count++;

	if (found.count > 0 &&
		search->trial.dependency == found.causes[found.count - 1].without)
		found.rest = &search->trial;
	else if (search->trial.job != NULL)
		eod_subjob_end(search->trial.job);
	return found;
}
