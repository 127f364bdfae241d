/*
 * sweep.h
 *		Find the neighbours among sorted rows that violate a dependency.
 */
#ifndef EOD_SWEEP_H
#define EOD_SWEEP_H

#include "order/rows.h"

/* Called for each violating pair, in order; returns whether to go on. */
typedef bool (*EodVisitor)(void *arg, EodViolation violation,
						   const EodWord *first, const EodWord *second);

/* What a sweep is to look for, and what it found. */
typedef struct EodSweep
{
	EodOp op;			  /* the violations to look for */
	const EodWord *added; /* leave out rows with a NULL in these; or NULL */
	EodVisitor visitor;	  /* NULL to stop at the first violation */
	void *arg;

	/* Results; the counts are of what was seen before any stop. */
	int64 kept; /* rows that were not left out */
	int64 violations;
	bool compared; /* some two of the rows kept are in the same group */
} EodSweep;

/*
 * Sweep sorted rows, or a stream of them.  Both functions fill in the results,
 * and return whether there was no violation.  The op must not be a rule.
 */
extern bool eod_sweep(const EodRows *rows, EodSweep *sweep);
extern bool eod_sweep_stream(EodJob *job, const EodLayout *layout,
							 EodStream *stream, EodSweep *sweep);

/*
 * Are any two rows in the same group?  Rows with a NULL in the columns of
 * "added" do not count, unless "added" is NULL.
 */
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

/*
 * Find the first violation among the rows that have no NULL in the columns of
 * "added", which may be NULL.  Returns false if there is none.  The rows must
 * have row ids.
 */
extern bool eod_find_witness(const EodRows *rows, const EodWord *added,
							 EodWitness *witness);

#endif
