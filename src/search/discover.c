/*
 * discover.c
 *		Find the dependencies of a table.
 *
 * We go through the left sides depth first, and try each with every right side.
 * A dependency is first tried on samples of the rows that no usable candidate
 * removes, where one violation refutes it.  The few that survive get the search
 * of eod_validate on all rows, bounded by the rows that they must keep.  Those
 * with the same left side are fed together, each into a sorter of its own, so
 * that the wide rows are read less often.
 *
 * Only the samples have to be in memory.  Even the findings go through a
 * sorter, which puts the best first.
 */
#include "postgres.h"

#include "order/sorter.h"
#include "order/sweep.h"
#include "search/discover.h"

/* A dependency is tried on a small sample, and then on a larger one. */
static const size_t sample_sizes[] = {64, 4096};

#define NSAMPLES lengthof(sample_sizes)

/* So many trials are fed from one stream of wide rows, and share the memory. */
#define TRIALS_AT_ONCE 8

/*
 * While all rows are fed to a trial, we look for a refutation after FIRST_LOOK
 * of them, and again whenever there are LOOK_GROWTH times as many.
 */
#define FIRST_LOOK 8192
#define LOOK_GROWTH 8

/*
 * The words of a finding in the sorter, and so the order of the findings.
 * Among those that keep equally many rows, the simple come first, and then
 * those for which the table has more evidence.
 */
enum
{
	FOUND_KEPT,
	FOUND_LENGTH,
	FOUND_NADDED,
	FOUND_EVIDENCE,
	FOUND_SEQUENCE,
	FOUND_RHS,
	FOUND_LHS /* a word for each item, and then the added columns */
};

/* A right side that is being tried with the left side at hand. */
typedef struct Trial
{
	EodWideTerm rhs;
	int64 min_kept; /* the fewest rows that it must keep to be reported */
	EodProjection projection;
	EodSorter *sorter; /* NULL once it is refuted */
	size_t next_look;  /* look for a refutation at so many rows in memory */
} Trial;

typedef struct Discovery
{
	EodJob *job;
	EodWideRows wide;	/* without the columns that have too few values */
	const int64 *nulls; /* their number, for each column of the relation */
	EodSet varying;		/* its columns with two values in some group */
	EodSearchSpace space;
	int nwords; /* of a NULL pattern */
	EodRows samples[NSAMPLES];
	EodWideTerm
		*lhs; /* the left side at hand; functions are given its length */
	EodSorter *findings;
	uint64 nfindings;
	EodSearchEnd end; /* the worst so far */
} Discovery;

/* Count the directions to try for a column.  '=' knows none, so one will do. */
static int
count_directions(EodOp op)
{
	return (op & EOD_SWAP) ? 2 : 1;
}

/*
 * This follows extend_lhs() and try_right_sides().  "lists" is the number of
 * left sides of each length: ordered and directed lists whose first column
 * ascends, or under '=' only sets.
 */
double
eod_count_dependencies(EodOp op, int ncolumns, int max_lhs)
{
	double lists = ncolumns;
	double count = 0;

	for (int length = 1; length <= max_lhs && length < ncolumns; length++)
	{
		double others = ncolumns - length;
		bool symmetric = op == EOD_OP_COMPATIBLE && length == 1;

		count += lists * others * count_directions(op) / (symmetric ? 2 : 1);
		lists *= (op & EOD_SWAP) ? others * 2 : others / (length + 1);
	}
	return count;
}

/* Number a term, for use as an array index or as a word of a finding. */
static EodWord
pack_term(EodWideTerm term)
{
	return term.column * 2 + term.descending;
}

/* Turn such a number into a term that has the relation's column number. */
static EodWideTerm
unpack_term(const Discovery *discovery, EodWord packed)
{
	return (EodWideTerm){discovery->wide.columns[packed / 2].column,
						 packed % 2 == 1};
}

/*
 * Count the neighbours among the kept rows that speak for the dependency: the
 * fewer of those that differ in X and those that differ in Y, or under '='
 * those with equal X.  Returns -1 if either side is constant in every group.
 */
static int64
weigh_evidence(const EodRows *rows, const EodWord *added)
{
	const EodLayout *layout = &rows->layout;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodWord *previous = eod_job_alloc0(rows->job, eod_row_bytes(layout->width));
	const EodWord *row;
	bool first = true;
	int64 pairs = 0;
	int64 x_steps = 0;
	int64 y_steps = 0;

	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		if (eod_row_removed(layout, row, added))
			continue;
		if (!first && eod_same_group(layout, previous, row))
		{
			pairs++;
			x_steps += eod_compare_x(layout, previous, row) != 0;
			y_steps += eod_compare_y(layout, previous, row) != 0;
		}
		eod_copy_words(previous, row, layout->pattern);
		first = false;
	}
	if (x_steps == 0 || y_steps == 0)
		return -1;
	return (rows->op & EOD_SWAP) ? Min(x_steps, y_steps) : pairs - x_steps;
}

/*
 * Add a finding for the left side at hand to the sorter.  The counts of which
 * more is better are inverted, so that they sort first.
 */
static void
record_finding(Discovery *discovery, int length, EodWideTerm rhs,
			   const EodEmbedding *embedding, int64 evidence)
{
	int nwords = discovery->nwords;
	EodWord *found = eod_sorter_add(discovery->findings);

	found[FOUND_KEPT] = ~(EodWord) embedding->kept;
	found[FOUND_LENGTH] = length;
	found[FOUND_NADDED] = eod_set_size(embedding->added.words, nwords);
	found[FOUND_EVIDENCE] = ~(EodWord) evidence;
	found[FOUND_SEQUENCE] = discovery->nfindings++;
	found[FOUND_RHS] = pack_term(rhs);
	for (int i = 0; i < discovery->space.max_lhs; i++)
		found[FOUND_LHS + i] = i < length ? pack_term(discovery->lhs[i]) : 0;
	eod_copy_words(found + FOUND_LHS + discovery->space.max_lhs,
				   embedding->added.words, nwords);
}

/* Give a trial its projection, and an empty sorter with so much memory. */
static void
begin_trial(const Discovery *discovery, EodJob *job, int length, Trial *trial,
			size_t memory)
{
	int width;

	trial->projection =
		eod_projection(job, &discovery->wide, discovery->lhs, length,
					   trial->rhs, discovery->space.candidates.words);
	width = trial->projection.layout.width;
	trial->sorter =
		eod_sorter_begin(job, width, trial->projection.layout.pattern, memory);
	trial->next_look = Min(FIRST_LOOK, trial->sorter->max_count);
}

/* Do the rows in the sorter's memory have a violation that nothing removes? */
static bool
is_refuted(const Discovery *discovery, const Trial *trial)
{
	EodSorter *sorter = trial->sorter;

	eod_sorter_sort_memory(sorter);
	return !eod_array_holds(sorter->job, &trial->projection.layout,
							discovery->space.op, trial->projection.candidates,
							sorter->rows, sorter->count);
}

/*
 * Add "count" successive wide rows to a trial, and return whether it goes on.
 * The sorter's memory is looked at for a refutation now and then, and each time
 * that it is full, before it goes to a file.
 */
static bool
feed_trial(const Discovery *discovery, Trial *trial, const EodWord *row,
		   size_t count)
{
	for (; count > 0; count--, row += trial->projection.wide.width)
	{
		if (!eod_projection_takes(&trial->projection, row))
			continue;
		if (unlikely(trial->sorter->count == trial->next_look))
		{
			trial->next_look =
				Min(trial->next_look * LOOK_GROWTH, trial->sorter->max_count);
			if (is_refuted(discovery, trial))
			{
				eod_sorter_end(trial->sorter);
				trial->sorter = NULL;
				return false;
			}
		}
		eod_project_row(&trial->projection, row, eod_sorter_add(trial->sorter));
	}
	return true;
}

/*
 * Feed some wide rows to several trials, block by block, until the rows end or
 * all trials are refuted.
 */
static void
feed_trials(const Discovery *discovery, Trial *trials, int ntrials,
			const EodRows *rows)
{
	EodStream *stream = eod_rows_stream(rows);
	int alive = ntrials;
	const EodWord *block;
	size_t count;

	while (alive > 0 && (count = stream->next(stream, &block)) > 0)
		for (int i = 0; i < ntrials; i++)
			if (trials[i].sorter != NULL &&
				!feed_trial(discovery, &trials[i], block, count))
				alive--;
	pfree(stream);
}

/* Try a right side on each sample, and return whether none refutes it. */
static bool
survives_samples(const Discovery *discovery, int length, Trial trial)
{
	bool survives = true;

	for (size_t i = 0; i < NSAMPLES && survives; i++)
	{
		EodJob *job = eod_subjob_begin_quiet(discovery->job, 0);

		begin_trial(discovery, job, length, &trial, discovery->job->budget / 4);
		feed_trials(discovery, &trial, 1, &discovery->samples[i]);
		survives = trial.sorter != NULL && !is_refuted(discovery, &trial);
		eod_subjob_end(job);
	}
	return survives;
}

/*
 * Find the best embedding of a trial that has been fed all rows, and record it
 * if it is to be reported.  Returns the rows that it then keeps, and otherwise
 * 0.
 */
static int64
judge_trial(Discovery *discovery, EodJob *job, int length, const Trial *trial)
{
	EodRows rows = eod_rows_in(job, eod_sorter_spool(trial->sorter),
							   &trial->projection.layout, discovery->space.op);
	EodSweep sweep = {.op = rows.op};
	EodEmbedding embedding = {.kept = rows.stored};
	int64 evidence;

	if (rows.stored < trial->min_kept)
		return 0;
	if (!eod_sweep(&rows, &sweep))
	{
		EodBest best;

		/* If all candidates together do not help, no embedding does. */
		sweep.added = trial->projection.candidates;
		if (!eod_sweep(&rows, &sweep))
			return 0;
		best = eod_search_best(&rows, trial->projection.candidates, 1,
							   trial->min_kept);
		discovery->end = Max(discovery->end, best.end);
		if (best.count == 0)
			return 0;
		embedding = best.embeddings[0];
	}

	evidence = weigh_evidence(&rows, embedding.added.words);
	if (evidence < 0)
		return 0;
	record_finding(discovery, length, trial->rhs, &embedding, evidence);
	return embedding.kept;
}

/*
 * Feed all rows to some trials and judge them; "reported" is as for
 * try_right_sides().  Half of the memory is for the sorters, and the rest for
 * the search for an embedding.
 */
static void
try_on_all_rows(Discovery *discovery, int length, Trial *trials, int ntrials,
				int64 *reported)
{
	EodJob *job =
		eod_subjob_begin_quiet(discovery->job, eod_job_spare(discovery->job));

	for (int i = 0; i < ntrials; i++)
		begin_trial(discovery, job, length, &trials[i],
					job->budget / 2 / ntrials);
	feed_trials(discovery, trials, ntrials, &discovery->wide.rows);
	for (int i = 0; i < ntrials; i++)
		if (trials[i].sorter != NULL)
		{
			int64 *most = &reported[pack_term(trials[i].rhs)];
			int64 kept = judge_trial(discovery, job, length, &trials[i]);

			*most = Max(*most, kept);
			eod_sorter_end(trials[i].sorter);
		}
	eod_subjob_end(job);
}

static bool
in_lhs(const Discovery *discovery, int length, int column)
{
	for (int i = 0; i < length; i++)
		if (discovery->lhs[i].column == column)
			return true;
	return false;
}

/* Return an upper bound on the rows that have values on both sides. */
static int64
most_complete(const Discovery *discovery, int length, EodWideTerm rhs)
{
	const EodWideColumn *columns = discovery->wide.columns;
	int64 nulls = discovery->nulls[columns[rhs.column].column];

	for (int i = 0; i < length; i++)
		nulls = Max(nulls,
					discovery->nulls[columns[discovery->lhs[i].column].column]);
	return discovery->wide.rows.stored - nulls;
}

/*
 * Does each side vary within some group?  One that does not is constant on the
 * kept rows too, which rules out a finding.
 */
static bool
both_sides_vary(const Discovery *discovery, int length, EodWideTerm rhs)
{
	const EodWideColumn *columns = discovery->wide.columns;
	const EodWord *varying = discovery->varying.words;

	for (int i = 0; i < length; i++)
		if (eod_set_has(varying, columns[discovery->lhs[i].column].column))
			return eod_set_has(varying, columns[rhs.column].column);
	return false;
}

/*
 * Try each right side with the first "length" items of the left side at hand.
 *
 * For each right side, "reported" has the most rows with which a shorter prefix
 * of this left side was reported.  A longer one is reported only if it keeps
 * more, and then updates that number.
 */
static void
try_right_sides(Discovery *discovery, int length, int64 *reported)
{
	EodOp op = discovery->space.op;
	bool symmetric = op == EOD_OP_COMPATIBLE && length == 1;
	Trial trials[TRIALS_AT_ONCE];
	int ntrials = 0;

	/* Under '~', a -> b says the same as b -> a, so only one is tried. */
	for (int column = symmetric ? discovery->lhs[0].column : 0;
		 column < discovery->wide.ncolumns; column++)
		for (int d = 0; d < count_directions(op); d++)
		{
			Trial trial = {.rhs = {column, d == 1}};

			if (in_lhs(discovery, length, column))
				continue;
			trial.min_kept = Max(discovery->space.min_kept,
								 reported[pack_term(trial.rhs)] + 1);
			if (trial.min_kept <= most_complete(discovery, length, trial.rhs) &&
				both_sides_vary(discovery, length, trial.rhs) &&
				survives_samples(discovery, length, trial))
				trials[ntrials++] = trial;
			if (ntrials == TRIALS_AT_ONCE)
			{
				try_on_all_rows(discovery, length, trials, ntrials, reported);
				ntrials = 0;
			}
			eod_job_advance(discovery->job, EOD_DISCOVERING, 1);
		}
	if (ntrials > 0)
		try_on_all_rows(discovery, length, trials, ntrials, reported);
}

/*
 * Try each left side that starts with the "length" items at hand and has more.
 * A first column only ascends, since reversing both sides gives the same
 * dependency.  Under '=' the order of a list does not matter, so its columns
 * are taken in table order.  The caller's limit on the number of dependencies
 * keeps this recursion shallow.
 */
static void
extend_lhs(Discovery *discovery, int length, const int64 *reported)
{
	EodOp op = discovery->space.op;
	int ncolumns = discovery->wide.ncolumns;
	size_t size = 2 * ncolumns * sizeof(int64);
	int64 *reported_here = eod_job_alloc(discovery->job, size);
	bool any_order = (op & EOD_SWAP) || length == 0;

	for (int column = any_order ? 0 : discovery->lhs[length - 1].column;
		 column < ncolumns; column++)
		for (int d = 0; d < (length > 0 ? count_directions(op) : 1); d++)
		{
			if (in_lhs(discovery, length, column))
				continue;
			discovery->lhs[length] = (EodWideTerm){column, d == 1};

			memcpy(reported_here, reported, size);
			try_right_sides(discovery, length + 1, reported_here);
			if (length + 1 < discovery->space.max_lhs)
				extend_lhs(discovery, length + 1, reported_here);
		}
	pfree(reported_here);
}

/* Read the findings back from their sorter, and hand each to the visitor. */
static void
visit_findings(Discovery *discovery, EodFindingVisitor visitor, void *arg)
{
	EodCursor cursor = {.stream = eod_sorter_stream(discovery->findings)};
	EodFinding finding = {.lhs = discovery->lhs};
	const EodWord *found;

	while ((found = eod_cursor_next(&cursor)) != NULL)
	{
		finding.length = (int) found[FOUND_LENGTH];
		for (int i = 0; i < finding.length; i++)
			finding.lhs[i] = unpack_term(discovery, found[FOUND_LHS + i]);
		finding.rhs = unpack_term(discovery, found[FOUND_RHS]);
		finding.embedding.kept = (int64) ~found[FOUND_KEPT];
		eod_copy_words(finding.embedding.added.words,
					   found + FOUND_LHS + discovery->space.max_lhs,
					   discovery->nwords);
		visitor(arg, &finding);
	}
}

/*
 * Survey the rows, and set up the columns and the candidates that are worth
 * trying.  A column with fewer values than must be kept can be in no finding.
 */
static void
drop_scarce_columns(Discovery *discovery, const EodWideRows *wide)
{
	EodSurvey survey = eod_survey(discovery->job, wide);
	int64 most_nulls = wide->rows.stored - discovery->space.min_kept;
	EodWord *candidates = discovery->space.candidates.words;
	EodWideColumn *columns =
		eod_job_alloc(discovery->job, wide->ncolumns * sizeof(EodWideColumn));

	discovery->nulls = survey.nulls;
	eod_set_foreach (place, survey.varying, EOD_WORDS_FOR(wide->ncolumns))
		eod_set_add(discovery->varying.words, wide->columns[place].column);
	discovery->wide = (EodWideRows){wide->rows, 0, columns};
	for (int i = 0; i < wide->ncolumns; i++)
		if (survey.nulls[wide->columns[i].column] <= most_nulls)
			columns[discovery->wide.ncolumns++] = wide->columns[i];
	eod_set_foreach (column, candidates, discovery->nwords)
		if (survey.nulls[column] > most_nulls)
			eod_set_remove(candidates, column);
}

EodSearchEnd
eod_discover_in(EodJob *job, const EodWideRows *wide,
				const EodSearchSpace *space, EodFindingVisitor visitor,
				void *arg)
{
	Discovery discovery = {.job = job,
						   .space = *space,
						   .nwords = eod_pattern_words(&wide->rows.layout)};
	size_t fitting = job->budget / 8 / eod_row_bytes(wide->rows.layout.width);
	int found_width = FOUND_LHS + space->max_lhs + discovery.nwords;
	const EodRows *rows = &wide->rows;

	drop_scarce_columns(&discovery, wide);

	/* Take the largest sample from all rows, and each other from the next. */
	for (size_t i = NSAMPLES; i-- > 0; rows = &discovery.samples[i])
		discovery.samples[i] =
			eod_sample(job, rows, discovery.space.candidates.words,
					   Min(sample_sizes[i], fitting));
	discovery.lhs = eod_job_alloc(job, space->max_lhs * sizeof(EodWideTerm));
	discovery.findings =
		eod_sorter_begin(job, found_width, found_width, job->budget / 16);

	eod_job_phase(job, EOD_DISCOVERING,
				  (int64) eod_count_dependencies(
					  space->op, discovery.wide.ncolumns, space->max_lhs));
	extend_lhs(
		&discovery, 0,
		eod_job_alloc0(job, 2 * discovery.wide.ncolumns * sizeof(int64)));
	visit_findings(&discovery, visitor, arg);
	return discovery.end;
}
