/*
 * causes.h
 *		Find the conditions that explain why a dependency fails.
 */
#ifndef EOD_CAUSES_H
#define EOD_CAUSES_H

#include "job.h"
#include "question/dependency.h"

/* A person can act on a few causes, and each takes a pass to confirm. */
#define EOD_MAX_CAUSES 5

/*
 * A condition on one column whose rows hold far more of the outliers than
 * chance would give them.  Its counts are exact, and are of the rows that the
 * causes before it leave.
 */
typedef struct EodCause
{
	char *condition; /* valid in WHERE, and in the argument "embedding" */
	int64 covered;	 /* the rows of which it is true */
	int64 explained; /* the outliers that go with those rows */
	int64 outliers_left;

	/* The question without the rows of this cause and of those before it. */
	const EodDependency *without;
} EodCause;

typedef struct EodCauses
{
	int64 outliers; /* of the question as it was asked */
	int count;
	EodCause causes[EOD_MAX_CAUSES];
} EodCauses;

/*
 * Find the causes of a dependency's outliers among some readable columns.  The
 * dependency must have an op, and no rule.  This reads the relation once, and
 * again for each condition that looks like a cause.  It works in the job's
 * spare memory, and the result is in the current context.
 */
extern EodCauses eod_find_causes(EodJob *job, const EodDependency *dependency,
								 const EodSet *candidates);

#endif
