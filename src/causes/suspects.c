/*
 * suspects.c
 *		Guess from a sample which conditions may be causes.
 *
 * We go through the sorted values of each column, and count the outliers and
 * the other rows of every condition that can be written with them.  The score
 * of a condition is the log likelihood ratio by which it predicts an outlier
 * better than no condition does, less its price: the logarithm of the number of
 * columns, and of the column's values if it names one.  Each column puts
 * forward its best condition, and the best few of those are the suspects.
 *
 * All of this only guides the guess.  Whether a suspect is a cause is decided
 * on all rows, in causes.c.
 */
#include "postgres.h"

#include <math.h>

#include "utils/lsyscache.h"

#include "causes/literal.h"
#include "causes/suspects.h"

/*
 * Each form gives up this share of its score to the one before it, so that the
 * simpler wins if two do about as well.
 */
#define HANDICAP 0.02

/*
 * Several columns often pick the same rows, such as a country's name and its
 * population, and differ only in their prices.  Names tend to come first in a
 * table, so of two guesses of one form, the later must lead by this much.
 */
#define LEAD 3

/*
 * To make keys takes some memory for each column, however few the rows.  So the
 * columns are sampled in batches, of one for each so many bytes that we have.
 */
#define BYTES_PER_COLUMN ((size_t) 32 * 1024)

/* The forms of a cause, the simplest first. */
typedef enum Form
{
	FORM_IS_NULL,
	FORM_IS_NOT_NULL,
	FORM_EQUALS,
	FORM_AT_LEAST,
	FORM_AT_MOST
} Form;

static const char *const operators[] = {"IS NULL", "IS NOT NULL", "=",
										">=", "<="};

/* A condition, by its parts. */
typedef struct Guess
{
	int column;
	Form form;
	int position; /* of a sampled row that has its value */
	EodWord id;	  /* of that row, once the guess is the best on its column */
	EodMix covered;
	EodChoice choice;
	double score;
} Guess;

typedef struct Search
{
	const EodRelation *relation;
	const EodDraw *draw;
	EodTally tally;
	int64 needed;
	int ncandidates;
	int nsparse;  /* those of them so far with both NULLs and values */
	EodSet sides; /* the columns of lhs and rhs */

	EodSampledValue *values; /* those of the column at hand */
	Guess best;				 /* the best guess so far on that column */

	/* The best guesses so far on all columns, and room for one more. */
	Guess guesses[EOD_MAX_SUSPECTS + 1];
	int count;
} Search;

static EodMix
mix_plus(EodMix a, EodMix b)
{
	return (EodMix){a.outliers + b.outliers, a.others + b.others};
}

static EodMix
mix_minus(EodMix a, EodMix b)
{
	return (EodMix){a.outliers - b.outliers, a.others - b.others};
}

static int
mix_size(EodMix mix)
{
	return mix.outliers + mix.others;
}

static double
x_log_x(double x)
{
	return x > 0 ? x * log(x) : 0;
}

/* Return the log likelihood of some rows, at their own rate of outliers. */
static double
log_likelihood(EodMix mix)
{
	return x_log_x(mix.outliers) + x_log_x(mix.others) - x_log_x(mix_size(mix));
}

/* Estimate the tally of all rows, without those that these are a sample of. */
static EodTally
tally_without(const Search *search, EodMix covered)
{
	const EodDraw *draw = search->draw;
	EodTally before = search->tally;
	int64 marked = draw->marked * covered.outliers / draw->size.outliers;
	int64 others = (before.rows - draw->marked) * covered.others /
				   Max(draw->size.others, 1);
	int64 left = Max(before.outliers - marked, 0);

	return (EodTally){before.rows - marked - others, left,
					  (int64) ((double) before.bursts * (double) left /
							   (double) before.outliers)};
}

/*
 * Could a condition that covers these sampled rows be a cause?  We ask for only
 * half of the needed outliers, and for twice the rate of the other rows, since
 * the estimate errs, and a pass may yet decide in its favour.
 */
static bool
is_plausible(const Search *search, EodMix covered)
{
	EodTally after = tally_without(search, covered);
	int64 explained = search->tally.outliers - after.outliers;

	return 2 * explained >= search->needed && after.rows > 0 &&
		   (double) explained * (double) after.rows >=
			   2 * (double) after.outliers *
				   (double) (search->tally.rows - after.rows);
}

/* Score a guess that covers these sampled rows, and keep it if it is best. */
static void
consider(Search *search, Guess guess, EodMix covered)
{
	EodMix size = search->draw->size;
	double gain;

	if (!is_plausible(search, covered))
		return;
	gain = log_likelihood(covered) + log_likelihood(mix_minus(size, covered)) -
		   log_likelihood(size);
	guess.score =
		gain * (1 - HANDICAP * guess.form) - eod_price_of(guess.choice);
	guess.covered = covered;
	if (guess.score > search->best.score)
		search->best = guess;
}

/*
 * Does a range only string together a few bad values, as one of names may?  It
 * does if most of its rows have values without any outlier, though at the rate
 * of the range each of those values should have had five.
 */
static bool
is_mostly_innocent(const Search *search, Guess range, int count)
{
	bool is_inside = range.form == FORM_AT_MOST;
	int innocent = 0;

	for (int i = 0; i < count; i++)
	{
		EodSampledValue value = search->values[i];
		bool is_end = value.position == range.position;

		if (is_inside && value.rows.outliers == 0 &&
			value.rows.others * range.covered.outliers >=
				5 * mix_size(range.covered))
			innocent += value.rows.others;
		is_inside ^= is_end;
	}
	return 2 * innocent > mix_size(range.covered);
}

/* Consider each value of a column by itself, and then as an end of a range. */
static void
consider_values(Search *search, Guess guess, int count)
{
	const EodSampledValue *values = search->values;
	EodMix below = {0};
	EodMix above = {0};
	Guess simpler;

	guess.form = FORM_EQUALS;
	for (int i = 0; i < count; i++)
	{
		guess.position = values[i].position;
		consider(search, guess, values[i].rows);
		above = mix_plus(above, values[i].rows);
	}

	simpler = search->best;
	guess.choice.is_range = true;
	for (int i = 0; i < count; i++)
	{
		below = mix_plus(below, values[i].rows);
		if (values[i].rows.outliers > 0)
		{
			guess.position = values[i].position;
			guess.form = FORM_AT_LEAST;
			consider(search, guess, above);
			guess.form = FORM_AT_MOST;
			consider(search, guess, below);
		}
		above = mix_minus(above, values[i].rows);
	}
	if (search->best.choice.is_range &&
		is_mostly_innocent(search, search->best, count))
		search->best = simpler;
}

/*
 * Consider each value of a column of lhs or rhs as a default, like 1970-01-01.
 *
 * If one value fills half of such a column, its rows are in order by
 * themselves, and all other values look like causes only for being different.
 * The common value may then be the default, if the rest of the column varies.
 * Its rows are not the outliers, so no score could tell, and it is tried first.
 */
static void
consider_defaults(Search *search, Guess guess, int count)
{
	const EodSampledValue *values = search->values;
	EodMix size = search->draw->size;
	int commonest = 0;
	int runner_up = 0; /* the rows of the next most common value */
	int rest;

	for (int i = 1; i < count; i++)
		if (values[i].rows.others > values[commonest].rows.others)
			commonest = i;
	guess.form = FORM_EQUALS;
	for (int i = 0; i < count; i++)
	{
		guess.position = values[i].position;
		if (i != commonest)
			runner_up = Max(runner_up, mix_size(values[i].rows));
		if (2 * values[commonest].rows.others <= size.others)
			consider(search, guess, values[i].rows);
	}

	rest = mix_size(size) - mix_size(values[commonest].rows);
	if (2 * values[commonest].rows.others > size.others &&
		2 * runner_up <= rest)
	{
		search->best = guess;
		search->best.position = values[commonest].position;
		search->best.score = INFINITY;
	}
}

/* Return the best guess on one column.  If there is none, its score is -inf. */
static Guess
best_guess(Search *search, const EodSample *sample,
		   const EodSampledColumn *column)
{
	bool is_side = eod_set_has(search->sides.words, column->column);
	Guess guess = {.column = column->column,
				   .choice = {1, search->ncandidates, 0, false}};
	int count;

	search->best = (Guess){.score = -INFINITY};
	search->nsparse += mix_size(column->nulls) > 0 &&
					   mix_size(column->nulls) < mix_size(sample->size);
	guess.form = FORM_IS_NULL;
	consider(search, guess, column->nulls);
	guess.form = FORM_IS_NOT_NULL;
	if (!is_side)
		consider(search, guess, mix_minus(sample->size, column->nulls));
	if (column->key == NULL ||
		(count = eod_sampled_values(sample, column, search->values)) == 0)
		return search->best;

	for (Form form = FORM_EQUALS; form <= FORM_AT_MOST; form++)
		if (!OidIsValid(eod_literal_type(column->key->type, operators[form])))
			return search->best;
	guess.choice.values = count;
	if (is_side)
		consider_defaults(search, guess, count);
	else
		consider_values(search, guess, count);
	return search->best;
}

/* Is a guess better than one on an earlier column of the relation? */
static bool
beats_earlier(Guess guess, Guess earlier)
{
	return guess.score >
		   earlier.score + (guess.form == earlier.form ? LEAD : 0);
}

/*
 * Is a guess worth a pass over the relation?  On a small one any is.  Otherwise
 * it must be able to pass the test against chance, by our estimate.
 */
static bool
is_worth_a_pass(const Search *search, Guess guess)
{
	if (isinf(guess.score))
		return guess.score > 0;
	return mix_size(search->draw->size) == search->tally.rows ||
		   (guess.score > 0 &&
			eod_explains_outliers(search->tally,
								  tally_without(search, guess.covered),
								  guess.choice));
}

/* Sample a batch of columns, and rank their best guesses among the others. */
static void
try_columns(Search *search, EodJob *parent, const EodSet *columns)
{
	EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
	EodSample sample =
		eod_take_sample(job, search->relation, search->draw, columns);
	Guess *guesses = search->guesses;

	search->values =
		eod_job_alloc(job, sample.rows.stored * sizeof(EodSampledValue));
	for (int i = 0; i < sample.ncolumns; i++)
	{
		Guess guess = best_guess(search, &sample, &sample.columns[i]);
		int place = search->count;

		if (!is_worth_a_pass(search, guess))
			continue;
		guess.id = eod_id_at(&sample.rows, guess.position);
		for (; place > 0 && beats_earlier(guess, guesses[place - 1]); place--)
			guesses[place] = guesses[place - 1];
		guesses[place] = guess;
		search->count = Min(search->count + 1, EOD_MAX_SUSPECTS);
	}
	eod_subjob_end(job);
}

/* Write a guess out as a suspect. */
static EodSuspect
suspect_of(const Search *search, Guess guess)
{
	const char *name =
		eod_quote_name(eod_column_name(search->relation, guess.column));
	Oid type = search->relation->columns[guess.column]->atttypid;
	const char *sign = operators[guess.form];
	EodSuspect suspect = {.condition = psprintf("%s %s", name, sign),
						  .choice = guess.choice};

	/* A condition on NULLs had no rivals among the columns without any. */
	if (guess.form < FORM_EQUALS)
		suspect.choice.candidates = search->nsparse;
	else
		suspect.condition =
			psprintf("%s %s", suspect.condition,
					 eod_literal_of(eod_fetch_value(search->draw->scan->fetcher,
													guess.id, guess.column),
									eod_literal_type(type, sign)));

	/* For a composite value, IS NULL is also true if each field is NULL. */
	suspect.item = guess.form == FORM_IS_NULL && !type_is_rowtype(type)
					   ? pstrdup(name)
					   : psprintf("EXCEPT %s", suspect.condition);
	return suspect;
}

int
eod_find_suspects(const EodDependency *dependency, const EodDraw *draw,
				  EodTally tally, const EodSet *candidates, int64 needed,
				  EodSuspect *suspects)
{
	EodJob *job = draw->scan->rows.job;
	size_t batch_size = eod_job_spare(job) / BYTES_PER_COLUMN;
	Search search = {.relation = dependency->relation,
					 .draw = draw,
					 .tally = tally,
					 .needed = needed,
					 .ncandidates =
						 eod_set_size(candidates->words, EOD_SET_WORDS)};
	EodSet batch = {{0}};
	int seen = 0;

	eod_add_terms(&search.sides, dependency->lhs);
	eod_add_terms(&search.sides, dependency->rhs);
	eod_set_foreach (column, candidates->words, EOD_SET_WORDS)
	{
		eod_set_add(batch.words, column);
		if (++seen % batch_size == 0 || seen == search.ncandidates)
		{
			try_columns(&search, job, &batch);
			batch = (EodSet){{0}};
		}
	}
	for (int i = 0; i < search.count; i++)
		suspects[i] = suspect_of(&search, search.guesses[i]);
	return search.count;
}
