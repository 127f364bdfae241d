/*
 * clauses.c
 *		What is known so far about which embeddings fail.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "search/clauses.h"

/* A failed sweep ends after this many clauses, or this many pairs. */
#define CLAUSES_PER_SWEEP 256
#define PAIRS_PER_SWEEP 4096

#define MAX_BYTES ((size_t) 512 * 1024)

typedef struct Lesson
{
	EodClauses *clauses;
	const EodLayout *layout;
	int first; /* the clauses from here on are of this sweep */
	int pairs;
} Lesson;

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

/* Drop those from "first" to before "end" that contain "clause"; new end. */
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
 * The older clauses are all met by the embedding being swept and this pair's
 * is not, so none of them can imply it.
 */
static bool
learn_pair(void *arg, EodViolation violation pg_attribute_unused(),
		   const EodWord *first, const EodWord *second)
{
	Lesson *lesson = arg;
	EodClauses *clauses = lesson->clauses;
	EodSet clause;
	bool implied = false;

	eod_pair_clause(lesson->layout, first, second, clause.words);
	for (int i = lesson->first; i < clauses->count && !implied; i++)
		implied = eod_set_is_subset(eod_clause_at(clauses, i), clause.words,
									clauses->nwords);
	if (!implied)
	{
		clauses->count =
			drop_implied(clauses, lesson->first, clauses->count, clause.words);
		eod_copy_words(eod_clause_at(clauses, clauses->count++), clause.words,
					   clauses->nwords);
	}
	return ++lesson->pairs < PAIRS_PER_SWEEP &&
		   clauses->count - lesson->first < CLAUSES_PER_SWEEP;
}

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
	Lesson lesson = {.clauses = clauses, .layout = &rows->layout};
	EodSweep sweep = {
		.op = rows->op, .added = added, .visitor = learn_pair, .arg = &lesson};
	int older;
	int learned;

	make_room(clauses);
	older = lesson.first = clauses->count;
	if (eod_sweep(rows, &sweep))
		return sweep.kept;

	learned = clauses->count - lesson.first;
	for (int i = lesson.first; i < clauses->count; i++)
		older = drop_implied(clauses, 0, older, eod_clause_at(clauses, i));
	memmove(eod_clause_at(clauses, older), eod_clause_at(clauses, lesson.first),
			learned * eod_row_bytes(clauses->nwords));
	clauses->count = older + learned;
	return -1;
}
