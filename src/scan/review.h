/*
 * review.h
 *		Do the rows that a sieve let through give the answer for all rows?
 */
#ifndef EOD_REVIEW_H
#define EOD_REVIEW_H

#include "scan/plan.h"

typedef enum EodReview
{
	EOD_ROWS_SUFFICE,
	EOD_READ_WITH_HINTS,
	EOD_READ_ALL_ROWS /* so many are needed that a sieve would not pay */
} EodReview;

/*
 * Review the sorted rows of a plan.  For EOD_READ_WITH_HINTS, *hints has the
 * plan's own and more, which last as long as "job".
 */
extern EodReview eod_review(EodJob *job, const EodPlan *plan,
							const EodRows *rows, EodHints *hints);

#endif
