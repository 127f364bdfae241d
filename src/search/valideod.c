/*
 * valideod.c
 *		The paper's heuristic, ValidEOD.
 *
 * The paper gathers the swaps and merges with FindErrors, drops those that the
 * embedding removes with CheckForErrorDeletion, and gives the rest to
 * UpdateEmbedding (its Algorithm 1).  We depart from that in four ways.
 *
 * The paper turns every question into one under '<'.  We look for each op's own
 * violations.
 *
 * There can be a quadratic number of pairs, so each is dealt with as the sweep
 * finds it and none is stored.
 *
 * A sweep sees only neighbours, and removing a row makes new ones, so
 * FindErrors is repeated until it finds nothing.  Each repetition but the last
 * adds a column.
 *
 * Algorithm 1 as printed adds a column even for a pair that an earlier column
 * has removed.  We skip such pairs.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "search/search.h"

typedef struct ValidEod
{
	const EodRows *rows;
	EodEmbedding *embedding; /* the columns added so far, the paper's E' */
	bool not_valid;			 /* some pair has no NULL that could remove it */
} ValidEod;

/* Has an added column removed the pair?  This is CheckForErrorDeletion. */
static bool
check_for_error_deletion(const ValidEod *state, const EodWord *first,
						 const EodWord *second)
{
	const EodLayout *layout = &state->rows->layout;
	const EodWord *added = state->embedding->added.words;

	return eod_row_removed(layout, first, added) ||
		   eod_row_removed(layout, second, added);
}

/*
 * Add the first column that removes a violating pair, as UpdateEmbedding does.
 * This is the sweep's visitor, and stops the sweep if there is no such column.
 */
static bool
update_embedding(void *arg, EodViolation violation pg_attribute_unused(),
				 const EodWord *first, const EodWord *second)
{
	ValidEod *state = arg;
	const EodLayout *layout = &state->rows->layout;
	EodSet clause;
	int column;

	if (check_for_error_deletion(state, first, second))
		return true;

	eod_pair_clause(layout, first, second, clause.words);
	column = eod_set_next(clause.words, eod_pattern_words(layout), 0);
	if (column >= 0)
		eod_set_add(state->embedding->added.words, column);
	else
		state->not_valid = true;
	return !state->not_valid;
}

/*
 * Sweep the rows for some kinds of violation, add columns that remove those
 * found, and return whether there were any.  This is FindErrors.
 */
static bool
find_errors(ValidEod *state, EodOp kinds)
{
	/* The sweep gets a copy, since its visitor adds to the embedding. */
	EodSet before = state->embedding->added;
	EodSweep sweep = {.op = kinds,
					  .added = before.words,
					  .visitor = update_embedding,
					  .arg = state};
	bool holds = eod_sweep(state->rows, &sweep);

	state->embedding->kept = sweep.kept;
	return !holds;
}

bool
eod_search_valideod(const EodRows *rows, EodEmbedding *result)
{
	/* Swaps go first.  Removing rows for the others never brings one back. */
	const EodOp stages[] = {rows->op & EOD_SWAP, rows->op & ~EOD_SWAP};
	ValidEod state = {.rows = rows, .embedding = result};

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	memset(result, 0, sizeof(EodEmbedding));
	eod_job_phase(rows->job, EOD_SEARCHING, 0);
	for (size_t i = 0; i < lengthof(stages); i++)
		while (stages[i] != 0 && find_errors(&state, stages[i]))
		{
			if (state.not_valid)
				return false;
			eod_job_advance(rows->job, EOD_SEARCHING, 1);
		}
	return true;
}
