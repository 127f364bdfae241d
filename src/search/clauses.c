/*
 * clauses.c
 *		What is known so far about which embeddings fail.
 *
 * The clauses are sets of columns in one array.  An embedding meets a clause if
 * it has one of its columns, so a clause implies every clause that contains it,
 * and we keep only the smaller.
 *
 * A sweep that fails goes on for a while, to learn many clauses for the price
 * of one sweep.  It appends them to the array, and afterwards we drop the older
 * ones that they imply.  When the array is full, the oldest quarter is
 * forgotten.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "search/clauses.h"

/* A failed sweep ends after this many clauses, or this many pairs. */
#define CLAUSES_PER_SWEEP 256
#define PAIRS_PER_SWEEP 4096

/* The memory for clauses.  Short clauses are charged 32 bytes each. */
#define MAX_BYTES ((size_t) 512 * 1024)

/* The state of one sweep that learns clauses. */
typedef struct Learning
{
	EodClauses *clauses;
	const EodLayout *layout;
	int first; /* the clauses from here on are of this sweep */
	int pairs; /* the violating pairs seen so far */
} Learning;

void
eod_clauses_init(EodClauses *clauses, EodJob *job, int nwords)
{
	size_t clause_bytes = eod_row_bytes(nwords);

	clauses->nwords = nwords;
	clauses->count = 0;
	clauses->capacity = CLAUSES_PER_SWEEP;
	clauses->max_count = (int) (MAX_BYTES / Max(clause_bytes, 32));
	clauses->sets = eod_job_alloc(job, clauses->capacity * clause_bytes);
}

/*
 * Among the clauses from "first" to before "end", drop those that contain
 * "clause" and move the others up.  Returns where those now end.
 */
static int
drop_implied(EodClauses *clauses, int first, int end, const EodWord *clause)
{
	int kept = first;

	for (int i = first; i < end; i++)
		if (!eod_set_is_subset(clause, eod_clause_at(clauses, i),
							   clauses->nwords))
			eod_copy_words(eod_clause_at(clauses, kept++),
						   eod_clause_at(clauses, i), clauses->nwords);
	return kept;
}

/*
 * Add the clause of a violating pair, unless another of this sweep implies it.
 * This is the sweep's visitor, and returns whether the sweep should go on.
 *
 * The older clauses are not looked at.  The search mostly sweeps embeddings
 * that meet them all, and then none of them can imply the clause of a pair that
 * was kept.
 */
static bool
learn_pair(void *arg, EodViolation violation pg_attribute_unused(),
		   const EodWord *first, const EodWord *second)
{
	Learning *learning = arg;
	EodClauses *clauses = learning->clauses;
	EodSet clause;
	bool implied = false;

	eod_pair_clause(learning->layout, first, second, clause.words);
	for (int i = learning->first; i < clauses->count && !implied; i++)
		implied = eod_set_is_subset(eod_clause_at(clauses, i), clause.words,
									clauses->nwords);
	if (!implied)
	{
		clauses->count = drop_implied(clauses, learning->first, clauses->count,
									  clause.words);
		eod_copy_words(eod_clause_at(clauses, clauses->count++), clause.words,
					   clauses->nwords);
	}
	return ++learning->pairs < PAIRS_PER_SWEEP &&
		   clauses->count - learning->first < CLAUSES_PER_SWEEP;
}

/* Make room for all the clauses that one sweep may learn. */
static void
make_room(EodClauses *clauses)
{
	size_t clause_bytes = eod_row_bytes(clauses->nwords);

	if (clauses->count + CLAUSES_PER_SWEEP > clauses->max_count)
	{
		int forgotten = clauses->count / 4;

		clauses->count -= forgotten;
		memmove(clauses->sets, eod_clause_at(clauses, forgotten),
				clauses->count * clause_bytes);
	}
	if (clauses->count + CLAUSES_PER_SWEEP > clauses->capacity)
	{
		clauses->capacity = Min(clauses->capacity * 2, clauses->max_count);
		clauses->sets =
			repalloc(clauses->sets, clauses->capacity * clause_bytes);
	}
}

int64
eod_clauses_verify(EodClauses *clauses, const EodRows *rows,
				   const EodWord *added)
{
	Learning learning = {.clauses = clauses, .layout = &rows->layout};
	EodSweep sweep = {.op = rows->op,
					  .added = added,
					  .visitor = learn_pair,
					  .arg = &learning};
	int older;
	int learned;

	make_room(clauses);
	older = learning.first = clauses->count;
	if (eod_sweep(rows, &sweep))
		return sweep.kept;

	/* Drop the older clauses that a new one implies, and close the gap. */
	learned = clauses->count - learning.first;
	for (int i = learning.first; i < clauses->count; i++)
		older = drop_implied(clauses, 0, older, eod_clause_at(clauses, i));
	memmove(eod_clause_at(clauses, older),
			eod_clause_at(clauses, learning.first),
			learned * eod_row_bytes(clauses->nwords));
	clauses->count = older + learned;
	return -1;
}
