/*
 * explanation.h
 *		The report that eod_explain() gives a person.
 */
#ifndef EOD_EXPLANATION_H
#define EOD_EXPLANATION_H

#include "job.h"
#include "question/dependency.h"

/*
 * Read the relation, and return the lines of the report as C strings.
 * "schema" is the extension's.
 */
extern List *eod_explanation(EodJob *job, const EodDependency *dependency,
							 Oid schema);

#endif
