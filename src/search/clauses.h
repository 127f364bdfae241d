/*
 * clauses.h
 *		What is known so far about which embeddings fail.
 *
 * A violating pair is a clause: an embedding must add a column that is NULL in
 * one of its two rows.  There may be a quadratic number of pairs, so clauses
 * are learned only when an embedding that meets all known ones fails a sweep.
 * They are a cache: any of them may be forgotten, and is learned again if it
 * matters.
 */
#ifndef EOD_CLAUSES_H
#define EOD_CLAUSES_H

#include "order/rows.h"

typedef struct EodClauses
{
	int nwords; /* of each clause, which is a set of columns */
	int count;
	int capacity;  /* the clauses that "sets" has room for */
	int max_count; /* the most that it may grow to */
	EodWord *sets; /* the clauses, oldest first */
} EodClauses;

/* Start with no clauses, in the memory of a job. */
extern void eod_clauses_init(EodClauses *clauses, EodJob *job, int nwords);

/*
 * Sweep the rows that "added" keeps.  If the dependency holds on them, return
 * their number.  Otherwise learn at least one clause that "added" does not
 * meet, and return -1.
 */
extern int64 eod_clauses_verify(EodClauses *clauses, const EodRows *rows,
								const EodWord *added);

/* Return clause number i.  Learning more may move or drop it. */
static inline EodWord *
eod_clause_at(const EodClauses *clauses, int i)
{
	return clauses->sets + (size_t) i * clauses->nwords;
}

#endif
