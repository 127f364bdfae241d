/*
 * advice.h
 *		Other questions that are worth asking when a dependency fails.
 */
#ifndef EOD_ADVICE_H
#define EOD_ADVICE_H

#include "order/chain.h"
#include "scan/verdict.h"

#define EOD_MAX_ADVICE 5

/* A question that was checked on the data, and does far better. */
typedef struct EodSuggestion
{
	EodDependency dependency;
	char *sentence; /* what to change, and what that achieves */
	int64 cost;		/* the rows that are still outliers, or are left out */
} EodSuggestion;

typedef struct EodAdvice
{
	int count;
	EodSuggestion suggestions[EOD_MAX_ADVICE]; /* the best first */
	char *explaining; /* a sentence on the best embedding, or NULL */
	int64 lost;		  /* the rows that it leaves out */
	bool rereads; /* some suggestion has other groups, or the other direction */
	char *reminder; /* a sentence if an argument looks misplaced; or NULL */
} EodAdvice;

/* The verdict must have all rows.  This may read the relation once more. */
extern EodAdvice eod_advise(const EodDependency *dependency,
							const EodVerdict *verdict,
							const EodMarks *outliers);

/*
 * If Y looks like a start and an end, add the question whether periods overlap.
 */
extern void eod_advise_periods(EodAdvice *advice,
							   const EodDependency *dependency,
							   const EodSeries *series);

/* What a scan needs for a caller who needs so much, and wants advice too. */
extern EodCoverage eod_coverage_for_advice(const EodDependency *dependency,
										   EodCoverage coverage);

#endif
