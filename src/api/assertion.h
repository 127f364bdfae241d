/*
 * assertion.h
 *		Raise check_violation unless a dependency holds.
 */
#ifndef EOD_ASSERTION_H
#define EOD_ASSERTION_H

#include "job.h"
#include "question/dependency.h"

/*
 * Check a dependency as eod_assert() does.  It passes if the share of faults
 * (see series/rule_traits.h) is at most "max_error".  "constraint" is a name
 * for the fields of the error, or NULL.  Raises 42501 if row-level security may
 * hide rows.
 */
extern void eod_require(EodJob *job, const EodDependency *dependency,
						float8 max_error, const char *constraint);

/* Raise 42501 if row-level security may hide some of a relation's rows. */
extern void eod_require_all_rows(const EodRelation *relation);

#endif
