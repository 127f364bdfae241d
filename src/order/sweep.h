/*
 * sweep.h
 *		Walk sorted rows and find the neighbours that violate a dependency.
 *
 * Sorted rows contain a violation exactly when two neighbours form one, so a
 * sweep decides whether the dependency holds.  It does not list all violating
 * pairs: once a row is left out its neighbours meet, and may violate in turn.
 */
#ifndef EOD_SWEEP_H
#define EOD_SWEEP_H

#include "order/rows.h"

/* Called for each violating pair, in order; returns whether to go on. */
typedef bool (*EodVisitor)(void *arg, EodViolation violation,
						   const EodWord *first, const EodWord *second);

typedef struct EodSweep
{
	EodOp op;			  /* the violations to look for */
	const EodWord *added; /* rows with a NULL in these are skipped; or NULL */
	EodVisitor visitor;	  /* NULL to stop at the first violation */
	void *arg;

	/* Results; the counts are of what was seen before any stop. */
	int64 kept;
	int64 violations;
	bool compared; /* some two of the rows kept are in the same group */
} EodSweep;

/* Both return whether there was no violation. */
extern bool eod_sweep(const EodRows *rows, EodSweep *sweep);
extern bool eod_sweep_stream(EodJob *job, const EodLayout *layout,
							 EodStream *stream, EodSweep *sweep);

/* Are some two of the rows that "added" (or NULL) keeps in the same group? */
extern bool eod_has_pair(const EodRows *rows, const EodWord *added);

/* Does the dependency hold on sorted rows in an array? */
extern bool eod_array_holds(EodJob *job, const EodLayout *layout, EodOp op,
							const EodWord *added, const EodWord *rows,
							size_t count);

/* A violating pair, by the ids of its rows. */
typedef struct EodWitness
{
	EodViolation violation;
	EodWord ids[2];
} EodWitness;

/* Find the first violation that "added" (or NULL) leaves, if there is one. */
extern bool eod_find_witness(const EodRows *rows, const EodWord *added,
							 EodWitness *witness);

#endif
