/*
 * best.c
 *		The exact search for the embeddings that keep the most rows.
 *
 * An embedding works when it meets every clause, so this is a hitting set
 * problem, and NP-complete.  We solve it by branch and bound.  A node is an
 * embedding together with the columns that may still be added to it.  It takes
 * the unmet clause with the fewest such columns and tries each in turn,
 * cheapest first, denying each to the branches after it so that no embedding is
 * reached twice.  A node that meets all known clauses is swept, which either
 * confirms it or teaches more clauses.
 *
 * Adding a column makes an embedding worse, if only by its length, so a node is
 * abandoned once the best that it could become is no better than the last of
 * the results.  The optimum is simply the list of length one.
 *
 * Deep in the search few rows are left, and a step should cost only those.  So
 * a node that has lost most of what its parent reads gets a copy of the rest.
 * That goes for the NULL patterns, by which columns are weighed, and for the
 * rows, which are copied only when a sweep further down asks for them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "order/chain.h"
#include "order/omitted.h"
#include "search/clauses.h"
#include "search/patterns.h"
#include "search/search.h"

/* To see whether a node contains a result, we look at only so many. */
#define RESULTS_TO_COMPARE 64

/*
 * We count a node's outliers only if it has at most ROWS_TO_CHAIN rows, and at
 * most FEW_WANTED would make a result.
 */
#define ROWS_TO_CHAIN 64
#define FEW_WANTED 16

typedef struct Search
{
	EodJob *job; /* a subjob, for all but the results */
	const EodRows *rows;
	int nwords; /* of a NULL pattern */
	int max_results;
	int64 min_kept;
	int64 steps_left;
	EodClauses clauses;
	EodBest best;
	int capacity; /* of best.embeddings */

	/* Work space for one node, with an entry for each column. */
	int64 *loss;		   /* the rows that adding it would remove */
	int64 *share;		   /* those of them that are charged to its clause */
	int *clause_of;		   /* its place in "apart" */
	const EodWord **apart; /* unmet clauses with no usable column in common */
} Search;

/* A column to try in a node, and the rows that adding it would remove. */
typedef struct Branch
{
	int column;
	int64 loss;
} Branch;

typedef struct SearchNode
{
	EodEmbedding embedding;
	EodSet usable;			   /* the columns that may still be added */
	struct SearchNode *parent; /* NULL for the root */

	/*
	 * These have at least what the node keeps, and have no spool until they are
	 * needed.  One that differs from the parent's is the node's own.
	 */
	EodRows patterns;
	EodRows rows;
} SearchNode;

/* Copy those of some rows, or of some patterns, that a node keeps. */
static EodRows
copy_kept(const Search *search, const SearchNode *node, const EodRows *rows)
{
	return eod_rows_kept(search->job, rows, node->embedding.added.words);
}

/*
 * Return rows that include all that a node keeps.  On first use it takes its
 * parent's, and makes a copy of its own if it keeps at most a quarter of those.
 */
static const EodRows *
rows_of(const Search *search, SearchNode *node)
{
	if (node->rows.spool == NULL)
	{
		node->rows = *rows_of(search, node->parent);
		if (node->embedding.kept <= node->rows.stored / 4)
			node->rows = copy_kept(search, node, &node->rows);
	}
	return &node->rows;
}

/*
 * Sweep an embedding as eod_clauses_verify() does, but count the omitted rows
 * too.  We use the rows of the node's nearest ancestor that the embedding
 * contains, since they are the fewest that include all it keeps.
 */
static int64
verify(Search *search, SearchNode *node, const EodWord *added)
{
	int64 kept;

	while (node->parent != NULL)
	{
		node = node->parent;
		if (eod_set_is_subset(node->embedding.added.words, added,
							  search->nwords))
			break;
	}
	kept = eod_clauses_verify(&search->clauses, rows_of(search, node), added);
	return kept < 0 ? kept : kept + eod_count_omitted(search->rows, added);
}

/* Free a node's rows or patterns, unless they are its parent's. */
static void
release(const EodRows *rows, const EodRows *parents)
{
	if (rows->spool != NULL && rows->spool != parents->spool)
		eod_spool_end(rows->spool);
}

/*
 * Compare two embeddings in the order of the results; negative if a is better.
 */
static int
compare_embeddings(const EodEmbedding *a, const EodEmbedding *b, int nwords)
{
	int longer;

	if (a->kept != b->kept)
		return a->kept > b->kept ? -1 : 1;

	longer = eod_set_size(a->added.words, nwords) -
			 eod_set_size(b->added.words, nwords);
	if (longer != 0)
		return longer;

	for (int i = 0; i < nwords; i++)
	{
		EodWord differ = a->added.words[i] ^ b->added.words[i];

		if (differ != 0)
			return (a->added.words[i] & differ & -differ) ? -1 : 1;
	}
	return 0;
}

/* Return the result to beat, or NULL while there is room for more. */
static const EodEmbedding *
last_result(const Search *search)
{
	if (search->best.count < search->max_results)
		return NULL;
	return &search->best.embeddings[search->best.count - 1];
}

/* Would an embedding, if it worked, get a place among the results? */
static bool
is_wanted(const Search *search, const EodEmbedding *embedding)
{
	const EodEmbedding *last = last_result(search);

	return last != NULL
			   ? compare_embeddings(embedding, last, search->nwords) < 0
			   : embedding->kept >= search->min_kept;
}

/* Return the fewest rows that a new result must keep. */
static int64
fewest_wanted(const Search *search)
{
	const EodEmbedding *last = last_result(search);

	return last != NULL ? last->kept : search->min_kept;
}

/*
 * Do a small node's outliers show that it cannot lead to a result?  No
 * embedding keeps more of a node's rows than are left without its outliers.  Of
 * n rows in random order that is about 2 sqrt(n), so on such data this ends a
 * branch while it still has many times the rows that are wanted.
 */
static bool
has_too_many_outliers(const Search *search, SearchNode *node)
{
	int64 wanted = fewest_wanted(search);
	EodRows rows;
	bool too_many;

	if (node->embedding.kept > ROWS_TO_CHAIN || wanted > FEW_WANTED ||
		node->embedding.kept > wanted * wanted)
		return false;
	node->rows = copy_kept(search, node, rows_of(search, node->parent));
	rows = node->rows;
	rows.job = eod_subjob_begin_quiet(search->job, 0);
	too_many = node->embedding.kept - eod_count_outliers(&rows) < wanted;
	eod_subjob_end(rows.job);
	return too_many;
}

/*
 * Does an embedding contain one of the first results?  It and all that it can
 * become are then no new minimal embedding.
 */
static bool
contains_result(const Search *search, const EodEmbedding *embedding)
{
	for (int i = 0; i < Min(search->best.count, RESULTS_TO_COMPARE); i++)
		if (eod_set_is_subset(search->best.embeddings[i].added.words,
							  embedding->added.words, search->nwords))
			return true;
	return false;
}

/*
 * Make room for more results, if need be by moving the rows to a file.  Returns
 * false if the memory does not suffice.
 */
static bool
grow_results(Search *search)
{
	size_t more = Min((size_t) search->capacity,
					  (size_t) search->max_results - search->capacity);

	if (more * sizeof(EodEmbedding) > eod_job_spare(search->rows->job))
		eod_spool_evict(search->rows->spool);
	if (more * sizeof(EodEmbedding) > eod_job_spare(search->rows->job))
		return false;
	search->capacity += (int) more;
	search->best.embeddings = repalloc_huge(
		search->best.embeddings, search->capacity * sizeof(EodEmbedding));
	return true;
}

/*
 * Insert a wanted embedding among the results, unless it is there already.  If
 * they are full, the last one drops out.
 */
static void
add_result(Search *search, const EodEmbedding *embedding)
{
	EodBest *best = &search->best;
	int low = 0;
	int high = best->count;

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		int order = compare_embeddings(embedding, &best->embeddings[middle],
									   search->nwords);

		if (order == 0)
			return;
		if (order < 0)
			high = middle;
		else
			low = middle + 1;
	}

	if (best->count == search->max_results)
		best->count--;
	else if (best->count == search->capacity && !grow_results(search))
	{
		best->end = EOD_SEARCH_MANY_EMBEDDINGS;
		return;
	}
	memmove(&best->embeddings[low + 1], &best->embeddings[low],
			(best->count++ - low) * sizeof(EodEmbedding));
	best->embeddings[low] = *embedding;
}

/*
 * Find the added columns that are alone in meeting some known clause, and so
 * cannot be dropped.
 */
static EodSet
needed_columns(const Search *search, const EodEmbedding *embedding)
{
	EodSet needed = {{0}};
	EodSet common;

	for (int i = 0; i < search->clauses.count; i++)
	{
		eod_set_intersect(common.words, eod_clause_at(&search->clauses, i),
						  embedding->added.words, search->nwords);
		if (eod_set_size(common.words, search->nwords) == 1)
			eod_set_add_all(needed.words, common.words, search->nwords);
	}
	return needed;
}

/* Make a working embedding minimal, and keep it if it is good enough. */
static void
offer(Search *search, SearchNode *node, EodEmbedding embedding)
{
	EodSet doubtful = embedding.added;
	EodSet needed = needed_columns(search, &embedding);

	eod_set_remove_all(doubtful.words, needed.words, search->nwords);
	eod_set_foreach (column, doubtful.words, search->nwords)
	{
		int64 kept;

		eod_set_remove(embedding.added.words, column);
		kept = verify(search, node, embedding.added.words);
		if (kept >= 0)
			embedding.kept = kept;
		else
			eod_set_add(embedding.added.words, column);
	}
	if (is_wanted(search, &embedding))
		add_result(search, &embedding);
}

/* Fill in search->loss, and deny the node the columns that cost too much. */
static void
weigh_columns(Search *search, SearchNode *node)
{
	int64 affordable = node->embedding.kept - fewest_wanted(search);
	int nwords = search->nwords;
	EodCursor cursor = {0};
	const EodWord *pattern;
	int64 left = 0;
	bool few;

	node->patterns = node->parent != NULL
						 ? node->parent->patterns
						 : eod_count_patterns(search->job, search->rows);
	few = (size_t) node->patterns.stored <= eod_block_rows(nwords + 1);
	if (few && node->parent != NULL)
		node->patterns = copy_kept(search, node, &node->patterns);
	cursor.stream = eod_rows_stream(&node->patterns);
	memset(search->loss, 0, sizeof(int64) * 64 * nwords);
	while ((pattern = eod_cursor_next(&cursor)) != NULL)
	{
		int64 rows = (int64) pattern[nwords];

		if (eod_set_overlaps(pattern, node->embedding.added.words, nwords))
			continue;
		left++;
		for (int w = 0; w < nwords; w++)
			for (EodWord bits = pattern[w] & node->usable.words[w]; bits != 0;
				 bits &= bits - 1)
				search->loss[w * 64 + pg_rightmost_one_pos64(bits)] += rows;
	}
	pfree(cursor.stream);
	if (!few && left <= node->patterns.stored / 2)
		node->patterns = copy_kept(search, node, &node->patterns);

	eod_set_foreach (column, node->usable.words, nwords)
		if (search->loss[column] > affordable)
			eod_set_remove(node->usable.words, column);
}

/*
 * Go through the clauses that the node does not meet.  Put the usable columns
 * of the one with the fewest in *narrowest, and gather in search->apart some
 * that share no usable column; their number is returned, and their columns in
 * *covered.  Returns -1 if some clause can no longer be met.
 */
static int
survey_clauses(Search *search, const SearchNode *node, EodSet *narrowest,
			   EodSet *covered)
{
	int nwords = search->nwords;
	int fewest = PG_INT32_MAX;
	int napart = 0;
	EodSet columns;

	for (int i = 0; i < search->clauses.count; i++)
	{
		const EodWord *clause = eod_clause_at(&search->clauses, i);
		int size;

		if (eod_set_overlaps(clause, node->embedding.added.words, nwords))
			continue;
		eod_set_intersect(columns.words, clause, node->usable.words, nwords);
		size = eod_set_size(columns.words, nwords);
		if (size == 0)
			return -1;
		if (size < fewest)
		{
			fewest = size;
			eod_copy_words(narrowest->words, columns.words, nwords);
		}
		if (!eod_set_overlaps(columns.words, covered->words, nwords))
		{
			eod_set_add_all(covered->words, columns.words, nwords);
			eod_set_foreach (column, columns.words, nwords)
			{
				search->clause_of[column] = napart;
				search->share[column] = 0;
			}
			search->apart[napart++] = clause;
		}
	}
	return napart;
}

/*
 * Return an embedding at least as good as any that the node can become.
 *
 * Each of the clauses that lie apart needs a column of its own.  Charge each
 * pattern to at most one of them, and the least that each must cost can be
 * summed.  An embedding that loses no more than that, with no more columns,
 * took a cheapest column of each clause, and at best the earliest.
 */
static EodEmbedding
bound(Search *search, const SearchNode *node, int napart, const EodSet *covered)
{
	EodEmbedding hope = node->embedding;
	int nwords = search->nwords;
	EodCursor cursor = {.stream = eod_rows_stream(&node->patterns)};
	const EodWord *pattern;
	EodSet columns;

	while ((pattern = eod_cursor_next(&cursor)) != NULL)
	{
		int first;

		eod_set_intersect(columns.words, pattern, covered->words, nwords);
		first = eod_set_next(columns.words, nwords, 0);
		if (first < 0 ||
			eod_set_overlaps(pattern, node->embedding.added.words, nwords))
			continue;
		eod_set_intersect(columns.words, columns.words,
						  search->apart[search->clause_of[first]], nwords);
		eod_set_foreach (column, columns.words, nwords)
			search->share[column] += (int64) pattern[nwords];
	}
	pfree(cursor.stream);

	for (int i = 0; i < napart; i++)
	{
		int cheapest;

		eod_set_intersect(columns.words, search->apart[i], covered->words,
						  nwords);
		cheapest = eod_set_next(columns.words, nwords, 0);
		eod_set_foreach (column, columns.words, nwords)
			if (search->share[column] < search->share[cheapest])
				cheapest = column;
		Assert(cheapest >= 0);
		hope.kept -= search->share[cheapest];
		eod_set_add(hope.added.words, cheapest);
	}
	return hope;
}

/*
 * Order branches for qsort(): the least loss first, then the earliest column.
 */
static int
compare_branches(const void *left, const void *right)
{
	const Branch *a = left;
	const Branch *b = right;

	if (a->loss != b->loss)
		return a->loss < b->loss ? -1 : 1;
	return a->column - b->column;
}

static bool
meets_known_clauses(const Search *search, const EodEmbedding *embedding)
{
	for (int i = 0; i < search->clauses.count; i++)
		if (!eod_set_overlaps(eod_clause_at(&search->clauses, i),
							  embedding->added.words, search->nwords))
			return false;
	return true;
}

/*
 * Take one step: either finish with the node and return 0, or put the columns
 * to try in *branches and return their number.  This is not inlined, to keep
 * its sets out of the frames of the recursion.
 */
static pg_noinline int
examine(Search *search, SearchNode *node, Branch **branches)
{
	EodSet narrowest = {{0}};
	EodSet covered = {{0}};
	EodEmbedding hope;
	int napart;
	int count = 0;

	if (contains_result(search, &node->embedding))
		return 0;
	if (meets_known_clauses(search, &node->embedding) &&
		verify(search, node, node->embedding.added.words) >= 0)
	{
		offer(search, node, node->embedding);
		return 0;
	}

	weigh_columns(search, node);
	napart = survey_clauses(search, node, &narrowest, &covered);
	if (napart <= 0)
		return 0;
	hope = bound(search, node, napart, &covered);
	if (!is_wanted(search, &hope))
		return 0;

	*branches = eod_job_alloc(search->job,
							  eod_set_size(narrowest.words, search->nwords) *
								  sizeof(Branch));
	eod_set_foreach (column, narrowest.words, search->nwords)
		(*branches)[count++] = (Branch){column, search->loss[column]};
	qsort(*branches, count, sizeof(Branch), compare_branches);
	return count;
}

/* Search a node and all that it can become, depth first. */
static void
explore(Search *search, SearchNode *node)
{
	Branch *branches = NULL;
	SearchNode *child;
	int count;

	check_stack_depth();
	eod_job_advance(search->job, EOD_SEARCHING, 1);
	if (search->steps_left-- == 0)
	{
		search->best.end = EOD_SEARCH_OUT_OF_STEPS;
		return;
	}
	count = examine(search, node, &branches);
	if (count == 0)
		return;

	child = eod_job_alloc(search->job, sizeof(SearchNode));
	for (int i = 0; i < count && search->best.end == EOD_SEARCH_COMPLETE; i++)
	{
		eod_set_remove(node->usable.words, branches[i].column);
		*child = (SearchNode){.embedding = node->embedding,
							  .usable = node->usable,
							  .parent = node};
		eod_set_add(child->embedding.added.words, branches[i].column);
		child->embedding.kept -= branches[i].loss;
		if (is_wanted(search, &child->embedding) &&
			!has_too_many_outliers(search, child))
			explore(search, child);
		release(&child->patterns, &node->patterns);
		release(&child->rows, &node->rows);
	}
	pfree(child);
	pfree(branches);
}

/*
 * Search from the embedding that adds nothing.  If that ends early, offer
 * ValidEOD's embedding too, so that the result is never worse.
 */
static void
explore_root(Search *search, const EodWord *candidates)
{
	size_t ncolumns = (size_t) search->nwords * 64;
	SearchNode root = {.rows = *search->rows};
	EodEmbedding heuristic;

	search->loss = eod_job_alloc(search->job, ncolumns * sizeof(int64));
	search->share = eod_job_alloc(search->job, ncolumns * sizeof(int64));
	search->clause_of = eod_job_alloc(search->job, ncolumns * sizeof(int));
	search->apart = eod_job_alloc(search->job, ncolumns * sizeof(EodWord *));
	eod_copy_words(root.usable.words, candidates, search->nwords);
	root.embedding.kept =
		search->rows->stored +
		eod_count_omitted(search->rows, root.embedding.added.words);
	explore(search, &root);
	if (search->best.end != EOD_SEARCH_COMPLETE &&
		eod_search_valideod(search->rows, &heuristic))
	{
		heuristic.kept +=
			eod_count_omitted(search->rows, heuristic.added.words);
		offer(search, &root, heuristic);
	}
}

EodBest
eod_search_best(const EodRows *rows, const EodWord *candidates, int max_results,
				int64 min_kept)
{
	Search search = {.job =
						 eod_subjob_begin(rows->job, eod_job_spare(rows->job)),
					 .rows = rows,
					 .nwords = eod_pattern_words(&rows->layout),
					 .max_results = max_results,
					 .min_kept = min_kept,
					 .steps_left = eod_search_budget,
					 .capacity = Min(max_results, 16)};

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	Assert(max_results > 0);
	search.best.embeddings =
		eod_job_alloc(rows->job, search.capacity * sizeof(EodEmbedding));
	eod_clauses_init(&search.clauses, search.job, search.nwords);

	eod_job_phase(rows->job, EOD_SEARCHING, eod_search_budget);
	explore_root(&search, candidates);

	eod_subjob_end(search.job);
	return search.best;
}
