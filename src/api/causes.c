/*
 * causes.c
 *		eod_causes().
 *
 * The function first asks only whether the dependency holds, which is quick
 * either way.  If it does not, causes/causes.c does the work.  An empty result
 * can mean two opposite things, so a notice says which.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/results.h"
#include "causes/causes.h"
#include "report/caveats.h"
#include "report/text_width.h"

PG_FUNCTION_INFO_V1(eod_causes);

/* Make a row of eod_causes(). */
static void
return_cause(FunctionCallInfo fcinfo, const EodCause *cause)
{
	Datum values[] = {
		CStringGetTextDatum(cause->condition), Int64GetDatum(cause->covered),
		Int64GetDatum(cause->explained), Int64GetDatum(cause->outliers_left),
		CStringGetTextDatum(eod_format_embedding(cause->without))};
	bool nulls[lengthof(values)] = {0};

	eod_return_next(fcinfo, values, nulls);
}

/* List the conditions that explain a dependency's outliers. */
Datum
eod_causes(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	const EodRelation *relation = dependency->relation;
	EodSet candidates = eod_get_candidates(fcinfo, EOD_QUESTION_ARGS, relation);
	EodCauses found = {0};
	EodCounts counts;

	eod_begin_rows(fcinfo);
	eod_warn_of_row_security(relation);
	if (eod_scan_holds(job, dependency, false, &counts))
		eod_warn_of_unchecked_rows(dependency, &counts);
	else
		found = eod_find_causes(
			job, eod_begin_trial(job, dependency, &candidates), &candidates);
	for (int i = 0; i < found.count; i++)
		return_cause(fcinfo, &found.causes[i]);

	if (found.outliers == 0)
		ereport(NOTICE,
				errmsg("the dependency holds on \"%s\"", relation->name),
				errdetail("There are no outliers to explain."));
	else if (found.count == 0)
		ereport(
			NOTICE,
			errmsg("no column explains the %s of \"%s\"",
				   eod_text_count(found.outliers, "outlier"), relation->name),
			errhint(
				"eod_outliers() lists the rows, and eod_explain() tries other groups and the other direction."));
	eod_job_end(job);
	return (Datum) 0;
}
