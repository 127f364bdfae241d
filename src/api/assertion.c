/*
 * assertion.c
 *		eod_assert(), and the error that a migration leaves in its log.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "report/advice.h"
#include "report/caveats.h"
#include "report/describe.h"

PG_FUNCTION_INFO_V1(eod_assert);

/* Where no primary key tells rows apart, their addresses do. */
static char *
describe_row(const EodDependency *dependency, const EodScan *scan, EodWord id)
{
	const EodRelation *relation = dependency->relation;
	EodFetched fetched = eod_fetch(scan->fetcher, id);
	EodSet key = eod_relation_primary_key(relation);
	EodSet columns = eod_witness_columns(dependency);
	char *text = eod_describe_tuple(scan->fetcher, fetched.tuple, &columns);

	if (!OidIsValid(fetched.table) ||
		!eod_set_is_empty(key.words, EOD_SET_WORDS))
		return text;
	text = psprintf("%s at ctid (%u,%u)", text,
					ItemPointerGetBlockNumber(&fetched.ctid),
					ItemPointerGetOffsetNumber(&fetched.ctid));
	if (fetched.table == relation->oid)
		return text;
	return psprintf("%s of %s", text, eod_qualified_name(fetched.table));
}

static char *
make_hint(const EodDependency *dependency, const EodVerdict *verdict,
		  const EodMarks *outliers)
{
	EodAdvice advice = eod_advise(dependency, verdict, outliers);
	char *hint = advice.count > 0 ? advice.suggestions[0].sentence
								  : "eod_explain() shows where it breaks.";

	return advice.reminder != NULL && advice.count == 0
			   ? psprintf("%s %s", hint, advice.reminder)
			   : hint;
}

static void
report_failure(const EodDependency *dependency, const EodVerdict *verdict,
			   const EodMarks *outliers, const char *extent,
			   const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	const EodWitness *witness = &verdict->witness;
	char *lhs = eod_format_terms(relation, dependency->lhs);
	char *rhs = eod_format_terms(relation, dependency->rhs);
	char *detail = eod_describe_violation(
		witness->violation, lhs, rhs,
		describe_row(dependency, verdict->scan, witness->ids[0]),
		describe_row(dependency, verdict->scan, witness->ids[1]));
	char *hint = make_hint(dependency, verdict, outliers);
	char *name = eod_describe_lists(
		lhs, rhs, eod_format_terms(relation, dependency->partition));

	ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
			errmsg("dependency %s does not hold on \"%s\"%s", name,
				   relation->name, extent),
			errdetail("%s", detail), errhint("%s", hint),
			eod_errtable(relation->oid, constraint));
}

/* Advice needs other columns, but they are not worth copying for each row. */
static EodSet
columns_to_show(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;

	if (eod_can_fetch(relation))
		return relation->readable;
	return eod_witness_columns(dependency);
}

void
eod_require(EodJob *job, const EodDependency *dependency, float8 max_error,
			const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	EodSet shown = columns_to_show(dependency);
	EodVerdict verdict;

	if (relation->row_security)
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"cannot check all rows of \"%s\", because row-level security applies",
				relation->name),
			errhint(
				"Use a role that the policies do not apply to, or eod_holds() for the rows that you can see."));

	verdict = eod_reach_verdict(job, dependency, &relation->readable, &shown,
								EOD_ALL_ROWS_IF_FAILS);
	if (verdict.status != EOD_VALID)
	{
		EodMarks outliers = eod_find_outliers(&verdict.scan->rows);
		float8 error = eod_error(outliers.count, verdict.counts.checked);

		if (max_error == 0 || error > max_error)
			report_failure(
				dependency, &verdict, &outliers,
				max_error == 0
					? ""
					: psprintf(
						  ": %lld of %lld rows are outliers, an error of %g where max_error is %g",
						  (long long) outliers.count,
						  (long long) verdict.counts.checked, error, max_error),
				constraint);
	}
	eod_warn_of_unchecked_rows(dependency, &verdict.counts);
}

/* Being volatile, it also sees what was committed while it waited for locks. */
Datum
eod_assert(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_LOCKS);
	float8 max_error = eod_get_fraction(fcinfo, EOD_QUESTION_ARGS, "max_error");

	eod_require(job, dependency, max_error, NULL);
	eod_job_end(job);
	PG_RETURN_VOID();
}
