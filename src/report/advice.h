/*
 * advice.h
 *		Why a dependency fails: another question was meant, or there are causes.
 */
#ifndef EOD_ADVICE_H
#define EOD_ADVICE_H

#include "causes/causes.h"
#include "order/chain.h"
#include "scan/verdict.h"

/* One each for ties, the direction and a group. */
#define EOD_MAX_ADVICE 3

/* A question that was checked on the data. */
typedef struct EodSuggestion
{
	EodDependency dependency;
	char *sentence; /* what to change, and what that achieves */
	int64 outliers; /* that it leaves */
} EodSuggestion;

/* If advice has causes, they come before any suggestions. */
typedef struct EodAdvice
{
	int count;
	EodSuggestion suggestions[EOD_MAX_ADVICE]; /* the fewest outliers first */
	EodCauses causes;
	bool doubts_series; /* a suggestion has other groups, or Y reversed */
	char *reminder;		/* a sentence if an argument looks misplaced; or NULL */
} EodAdvice;

/*
 * Find out why a dependency fails under an op.  This may read the relation
 * again to try another direction and another group, and several times if it is
 * to look for causes.  If it is not, it tries the verdict's candidates as an
 * embedding, for which the rows at hand are enough.
 *
 * The verdict's scan must not have stopped early, and must have all rows of the
 * failing groups.  Only the columns that its request can fetch are tried as
 * groups.  For causes, the request must be like eod_request_for_causes().
 */
extern EodAdvice eod_advise(const EodDependency *dependency,
							const EodVerdict *verdict, const EodMarks *outliers,
							bool look_for_causes);

/* Put the best of some advice in a sentence or two, for an error's hint. */
extern char *eod_advice_hint(const EodAdvice *advice);

#endif
