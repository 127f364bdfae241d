/*
 * causes.h
 *		Find the conditions that explain why a dependency fails.
 */
#ifndef EOD_CAUSES_H
#define EOD_CAUSES_H

#include "scan/verdict.h"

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

/* A question, with its sorted rows and their outliers. */
typedef struct EodTrial
{
	const EodDependency *dependency;
	EodVerdict verdict; /* of a scan that eod_request_for_causes() asked for */
	EodMarks outliers;
	EodJob *job; /* a subjob that holds those two, if it is ours to end */
} EodTrial;

typedef struct EodCauses
{
	int64 outliers; /* of the question as it was asked */
	int count;
	EodCause causes[EOD_MAX_CAUSES];

	/* The last cause's "without", if its rows are still at hand; or NULL. */
	const EodTrial *rest;
} EodCauses;

/* Make the request for a scan whose outliers are to be explained. */
extern EodRequest eod_request_for_causes(const EodRelation *relation,
										 const EodSet *candidates);

/* Read the rows of a question, in the job's spare memory, as such a scan. */
extern EodTrial eod_begin_trial(EodJob *job, const EodDependency *dependency,
								const EodSet *candidates);

/*
 * Find the causes of a trial's outliers among some readable columns.  Its
 * dependency must have an op, and no rule.  This reads the relation again for
 * each condition that looks like a cause.  It works in the job's spare memory,
 * and the result is in the current context.
 */
extern EodCauses eod_find_causes(EodJob *job, EodTrial trial,
								 const EodSet *candidates);

#endif
