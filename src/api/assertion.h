/*
 * assertion.h
 *		Raise check_violation unless a dependency holds.
 */
#ifndef EOD_ASSERTION_H
#define EOD_ASSERTION_H

#include "utils/snapshot.h"

#include "job.h"
#include "scan/dependency.h"

/*
 * Judge the rows that the snapshot sees.  It passes while the share of outliers
 * is at most "max_error".  "constraint" is for the error, and may be NULL.
 */
extern void eod_require(EodJob *job, const EodDependency *dependency,
						Snapshot snapshot, float8 max_error,
						const char *constraint);

#endif
