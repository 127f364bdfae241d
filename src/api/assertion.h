/*
 * assertion.h
 *		Raise check_violation unless a dependency holds.
 */
#ifndef EOD_ASSERTION_H
#define EOD_ASSERTION_H

#include "job.h"
#include "question/dependency.h"

/*
 * It passes while the share of outliers, or under a rule of breaks, is at most
 * "max_error".  "constraint" is for the error, and may be NULL.
 */
extern void eod_require(EodJob *job, const EodDependency *dependency,
						float8 max_error, const char *constraint);

#endif
