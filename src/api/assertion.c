/*
 * assertion.c
 *		eod_assert(), and the error that a migration leaves in its log.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "order/chain.h"
#include "report/caveats.h"
#include "report/describe.h"

PG_FUNCTION_INFO_V1(eod_assert);

/* Where no primary key tells rows apart, their addresses do. */
static char *
describe_row(const EodRelation *relation, const EodScan *scan, EodWord id)
{
	EodFetched fetched = eod_fetch(scan->fetcher, id);
	EodSet key = eod_relation_primary_key(relation);
	char *text =
		eod_describe_tuple(fetched.tuple, eod_fetcher_desc(scan->fetcher));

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

/*
 * A search that ends early still has an embedding, and that will do.  One that
 * keeps under half of the rows is no advice, and that bound ends most searches
 * at once.
 */
static char *
make_hint(const EodDependency *dependency, const EodVerdict *verdict)
{
	const EodRelation *relation = dependency->relation;
	EodSet compared = eod_compared_columns(dependency);
	EodBest found;
	EodEmbedding best;

	if (verdict->status == EOD_NOT_VALID)
		return "No embedding makes it hold. eod_explain() shows the rows at fault.";
	found = eod_search_best(&verdict->scan->rows, verdict->candidates.words, 1,
							eod_half_of(verdict->counts.checked));
	if (found.count == 0)
		return "eod_explain() shows the rows at fault.";

	best = found.embeddings[0];
	eod_set_add_all(best.added.words, dependency->embedding.words,
					EOD_SET_WORDS);
	eod_set_remove_all(best.added.words, compared.words, EOD_SET_WORDS);
	return psprintf(
		"It holds with embedding => %s, which keeps %lld of the %lld rows checked.",
		quote_literal_cstr(eod_format_set(relation, best.added.words)),
		(long long) best.kept, (long long) verdict->counts.checked);
}

static void
report_failure(const EodDependency *dependency, const EodVerdict *verdict,
			   const char *extent, const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	const EodWitness *witness = &verdict->witness;
	char *detail = eod_describe_violation(
		dependency, witness->violation,
		describe_row(relation, verdict->scan, witness->ids[0]),
		describe_row(relation, verdict->scan, witness->ids[1]));
	char *hint = make_hint(dependency, verdict);
	char *name = eod_describe_dependency(dependency);

	ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
			errmsg("dependency %s does not hold on \"%s\"%s", name,
				   relation->name, extent),
			errdetail("%s", detail), errhint("%s", hint),
			eod_errtable(relation->oid, constraint));
}

void
eod_require(EodJob *job, const EodDependency *dependency, float8 max_error,
			const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	EodVerdict verdict;

	if (relation->row_security)
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"cannot check all rows of \"%s\", because row-level security applies",
				relation->name),
			errhint(
				"Use a role that the policies do not apply to, or eod_holds() for the rows that you can see."));

	verdict = eod_judge(job, dependency, &relation->readable,
						max_error > 0 ? EOD_ALL_ROWS_IF_FAILS
									  : EOD_STOP_WHEN_CERTAIN);
	if (verdict.status != EOD_VALID && max_error == 0)
		report_failure(dependency, &verdict, "", constraint);
	if (verdict.status != EOD_VALID)
	{
		int64 outliers = eod_count_outliers(&verdict.scan->rows);
		float8 error = eod_error(outliers, verdict.counts.checked);

		if (error > max_error)
			report_failure(
				dependency, &verdict,
				psprintf(
					": %lld of %lld rows are outliers, an error of %g where max_error is %g",
					(long long) outliers, (long long) verdict.counts.checked,
					error, max_error),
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
