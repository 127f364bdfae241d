/*
 * discover.c
 *		Find the dependencies of a table.
 *
 * Left sides are walked depth first, so that each shares its sorted order with
 * its extensions and with all right sides.  A dependency is first tried on
 * samples of the rows that no usable candidate removes, where one violation
 * refutes it.  The few that survive get the search of eod_validate on all rows,
 * bounded by the rows that they must keep.
 */
#include "postgres.h"

#include "order/sorter.h"
#include "order/sweep.h"
#include "search/discover.h"

static const uint32 sample_sizes[] = {64, 4096};

#define NSAMPLES lengthof(sample_sizes)

/*
 * A finding in the sorter.  Among those that keep equally many rows, the simple
 * come first, and then those for which the table has more evidence.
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

typedef struct Discovery
{
	EodJob *job;
	const EodRankTable *table;
	EodScope scope;
	EodSample *samples[NSAMPLES + 1]; /* the last has all rows */
	EodSide *lhs;
	EodSorter *findings;
	uint64 nfindings;
	EodSearchEnd end;
} Discovery;

/* '=' knows no directions, and does not care for the order of a list. */
static int
count_directions(EodOp op)
{
	return (op & EOD_SWAP) ? 2 : 1;
}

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

static EodWord
pack_side(EodSide side)
{
	return side.column * 2 + side.descending;
}

static EodSide
unpack_side(EodWord word)
{
	return (EodSide){(int) (word / 2), word % 2 == 1};
}

/*
 * How many neighbours among the kept rows speak for the dependency: those where
 * Y rises, or for '=' those with equal X.  -1 if either side is constant.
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
		if (!first && eod_same_partition(layout, previous, row))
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

static void
record_finding(Discovery *discovery, int length, EodSide rhs,
			   const EodEmbedding *embedding, int64 evidence)
{
	int nwords = discovery->table->nwords;
	EodWord *found = eod_sorter_add(discovery->findings);

	found[FOUND_KEPT] = ~(EodWord) embedding->kept;
	found[FOUND_LENGTH] = length;
	found[FOUND_NADDED] = eod_set_size(embedding->added.words, nwords);
	found[FOUND_EVIDENCE] = ~(EodWord) evidence;
	found[FOUND_SEQUENCE] = discovery->nfindings++;
	found[FOUND_RHS] = pack_side(rhs);
	for (int i = 0; i < discovery->scope.max_lhs; i++)
		found[FOUND_LHS + i] = i < length ? pack_side(discovery->lhs[i]) : 0;
	eod_copy_words(found + FOUND_LHS + discovery->scope.max_lhs,
				   embedding->added.words, nwords);
}

/* NULL if the sample shows that no embedding will do. */
static EodRows *
survive(Discovery *discovery, EodJob *job, size_t sample, int length,
		EodSide rhs, int64 min_kept)
{
	const EodWord *candidates = discovery->scope.candidates.words;
	EodSweep sweep = {.op = discovery->scope.op, .added = candidates};
	EodRows *rows =
		eod_sample_rows(discovery->samples[sample], job, discovery->lhs, length,
						rhs, candidates, sample == NSAMPLES ? min_kept : 0);

	if (rows == NULL || !eod_sweep(rows, &sweep))
		return NULL;
	rows->op = discovery->scope.op;
	return rows;
}

/* Returns the rows kept if the dependency is reported, and otherwise 0. */
static int64
try_dependency(Discovery *discovery, int length, EodSide rhs, int64 min_kept)
{
	EodJob *job =
		eod_job_begin_aside(discovery->job, eod_job_spare(discovery->job));
	EodRows *rows = NULL;
	EodBest best = {0};
	int64 kept = 0;

	for (size_t i = 0; i <= NSAMPLES && (i == 0 || rows != NULL); i++)
		rows = survive(discovery, job, i, length, rhs, min_kept);
	if (rows != NULL)
		best = eod_search_best(rows, discovery->scope.candidates.words, 1,
							   min_kept);
	discovery->end = Max(discovery->end, best.end);

	if (best.count > 0)
	{
		int64 evidence = weigh_evidence(rows, best.embeddings->added.words);

		if (evidence >= 0)
		{
			record_finding(discovery, length, rhs, best.embeddings, evidence);
			kept = best.embeddings->kept;
		}
	}
	eod_job_end_part(job);
	return kept;
}

static bool
in_lhs(const Discovery *discovery, int length, int column)
{
	for (int i = 0; i < length; i++)
		if (discovery->lhs[i].column == column)
			return true;
	return false;
}

/* A side that is constant on all rows is constant on those that are kept. */
static bool
both_sides_vary(const Discovery *discovery, int length, EodSide rhs)
{
	const EodColumn *columns = discovery->table->columns;

	for (int i = 0; i < length; i++)
		if (columns[discovery->lhs[i].column].varies)
			return columns[rhs.column].varies;
	return false;
}

/*
 * "reported" has the most rows that a shorter prefix was reported with, for
 * each right side.  This one must beat that, and updates it if it does.
 */
static void
try_right_sides(Discovery *discovery, int length, int64 *reported)
{
	EodOp op = discovery->scope.op;
	bool symmetric = op == EOD_OP_COMPATIBLE && length == 1;

	for (int column = symmetric ? discovery->lhs[0].column : 0;
		 column < discovery->table->ncolumns; column++)
		for (int d = 0; d < count_directions(op); d++)
		{
			EodSide rhs = {column, d == 1};
			int64 *most = &reported[pack_side(rhs)];
			int64 min_kept = Max(discovery->scope.min_kept, *most + 1);
			int64 kept = 0;

			if (in_lhs(discovery, length, column))
				continue;
			if (min_kept <= discovery->table->nrows &&
				both_sides_vary(discovery, length, rhs) &&
				discovery->end <= EOD_SEARCH_OUT_OF_STEPS)
				kept = try_dependency(discovery, length, rhs, min_kept);
			*most = Max(*most, kept);
			eod_job_advance(discovery->job, EOD_DISCOVERING, 1);
		}
}

/* The limit on dependencies keeps this recursion shallow. */
static void
extend_lhs(Discovery *discovery, int length, const int64 *reported)
{
	EodOp op = discovery->scope.op;
	int ncolumns = discovery->table->ncolumns;
	size_t size = 2 * ncolumns * sizeof(int64);
	int64 *reported_here = eod_job_alloc(discovery->job, size);
	bool any_order = (op & EOD_SWAP) || length == 0;

	for (int column = any_order ? 0 : discovery->lhs[length - 1].column;
		 column < ncolumns; column++)
		for (int d = 0; d < (length > 0 ? count_directions(op) : 1); d++)
		{
			if (in_lhs(discovery, length, column))
				continue;
			discovery->lhs[length] = (EodSide){column, d == 1};
			for (size_t i = 0; i <= NSAMPLES; i++)
				eod_sample_truncate(discovery->samples[i], length);

			memcpy(reported_here, reported, size);
			try_right_sides(discovery, length + 1, reported_here);
			if (length + 1 < discovery->scope.max_lhs)
				extend_lhs(discovery, length + 1, reported_here);
		}
	pfree(reported_here);
}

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
			finding.lhs[i] = unpack_side(found[FOUND_LHS + i]);
		finding.rhs = unpack_side(found[FOUND_RHS]);
		finding.embedding.kept = (int64) ~found[FOUND_KEPT];
		eod_copy_words(finding.embedding.added.words,
					   found + FOUND_LHS + discovery->scope.max_lhs,
					   discovery->table->nwords);
		visitor(arg, &finding);
	}
}

EodSearchEnd
eod_discover_in(EodJob *job, const EodRankTable *table, const EodScope *scope,
				EodFindingVisitor visitor, void *arg)
{
	Discovery discovery = {.job = job, .table = table, .scope = *scope};
	EodWord *candidates = discovery.scope.candidates.words;

	/* An embedding with a scarce column would keep too few rows. */
	eod_set_remove_all(candidates, table->scarce.words, table->nwords);
	for (size_t i = 0; i < NSAMPLES; i++)
		discovery.samples[i] = eod_sample_some(job, table, scope->max_lhs,
											   candidates, sample_sizes[i]);
	discovery.samples[NSAMPLES] = eod_sample_all(job, table, scope->max_lhs);
	discovery.lhs = eod_job_alloc(job, scope->max_lhs * sizeof(EodSide));
	discovery.findings = eod_sorter_begin(
		job, FOUND_LHS + scope->max_lhs + table->nwords, job->budget / 16);

	eod_job_phase(job, EOD_DISCOVERING,
				  (int64) eod_count_dependencies(scope->op, table->ncolumns,
												 scope->max_lhs));
	extend_lhs(&discovery, 0,
			   eod_job_alloc0(job, 2 * table->ncolumns * sizeof(int64)));
	visit_findings(&discovery, visitor, arg);
	return discovery.end;
}
