/*
 * naive.c
 *		The paper's baseline: try every superset of the embedding.
 *
 * As in the paper, the sets of candidates are tried in order of size, each gets
 * a whole sweep (the paper's FindErrors), and nothing learned from one is used
 * for the next.  The rows are sorted only once.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "search/search.h"

/* Let a sweep go on to the end of the rows, as the paper's baseline does. */
static bool
ignore_violation(void *arg pg_attribute_unused(),
				 EodViolation violation pg_attribute_unused(),
				 const EodWord *first pg_attribute_unused(),
				 const EodWord *second pg_attribute_unused())
{
	return true;
}

/*
 * Advance "chosen", which has "size" rising numbers below "count", to the next
 * such choice in dictionary order.  Returns false if it was the last.
 */
static bool
next_combination(int *chosen, int size, int count)
{
	int i = size - 1;

	while (i >= 0 && chosen[i] == count - size + i)
		i--;
	if (i < 0)
		return false;
	chosen[i]++;
	while (++i < size)
		chosen[i] = chosen[i - 1] + 1;
	return true;
}

bool
eod_search_naive(const EodRows *rows, const EodWord *candidates,
				 EodEmbedding *result)
{
	EodSweep sweep = {.op = rows->op,
					  .added = result->added.words,
					  .visitor = ignore_violation};
	int columns[EOD_MAX_NAIVE_CANDIDATES] = {0};
	int chosen[EOD_MAX_NAIVE_CANDIDATES];
	int count = 0;

	eod_require_coverage(rows, EOD_COVERS_ALL_ROWS);
	eod_set_foreach (column, candidates, eod_pattern_words(&rows->layout))
	{
		Assert(count < EOD_MAX_NAIVE_CANDIDATES);
		columns[count++] = column;
	}

	eod_job_phase(rows->job, EOD_SEARCHING, INT64CONST(1) << count);
	for (int size = 0; size <= count; size++)
	{
		for (int i = 0; i < size; i++)
			chosen[i] = i;
		do
		{
			memset(&result->added, 0, sizeof(EodSet));
			for (int i = 0; i < size; i++)
				eod_set_add(result->added.words, columns[chosen[i]]);
			if (eod_sweep(rows, &sweep))
			{
				result->kept = sweep.kept;
				return true;
			}
			eod_job_advance(rows->job, EOD_SEARCHING, 1);
		} while (next_combination(chosen, size, count));
	}
	return false;
}
