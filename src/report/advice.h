/*
 * advice.h
 *		Other questions that are worth asking when a dependency fails.
 */
#ifndef EOD_ADVICE_H
#define EOD_ADVICE_H

#include "order/chain.h"
#include "scan/verdict.h"

/* One each for ties, the direction, an embedding, a group and periods. */
#define EOD_MAX_ADVICE 5

/*
 * A question that was checked on the data, and does far better.  The one about
 * periods asks something else, and has the cost PG_INT64_MAX so as to come
 * last.
 */
typedef struct EodSuggestion
{
	EodDependency dependency;
	char *sentence; /* what to change, and what that achieves */
	int64 cost;		/* the rows that are still outliers, or are left out */
} EodSuggestion;

typedef struct EodAdvice
{
	int count;
	EodSuggestion suggestions[EOD_MAX_ADVICE]; /* the least cost first */
	char *on_nulls;		/* a sentence on the best embedding, or NULL */
	int64 lost;			/* the rows that this embedding leaves out */
	bool doubts_series; /* a suggestion has other groups, or Y reversed */
	char *reminder;		/* a sentence if an argument looks misplaced; or NULL */
} EodAdvice;

/*
 * Find the questions that do far better than a dependency that fails under an
 * op.  This may read the relation again, once for each of three kinds of
 * suggestion.
 *
 * The verdict's scan must not have stopped early.  It must have all rows of the
 * failing groups.  Only the columns that its request can fetch are tried as
 * groups.
 */
extern EodAdvice eod_advise(const EodDependency *dependency,
							const EodVerdict *verdict,
							const EodMarks *outliers);

/*
 * If Y looks like a start and an end, add the question whether periods overlap.
 * This may read the relation once more.
 */
extern void eod_advise_periods(EodAdvice *advice,
							   const EodDependency *dependency,
							   const EodSeries *series);

#endif
