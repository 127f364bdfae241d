/*
 * faults.c
 *		eod_violations(), eod_measure(), eod_outliers() and eod_explain().
 *
 * These say what is wrong under an op: which pairs, how many, and which rows
 * must go.  Each scans the relation, hands the sorted rows to an algorithm of
 * order/, and turns what that finds into SQL values.  eod_explain() also takes
 * a rule, and only returns the lines that report/explanation.c writes.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/listing.h"
#include "order/pair_list.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/explanation.h"

PG_FUNCTION_INFO_V1(eod_violations);
PG_FUNCTION_INFO_V1(eod_measure);
PG_FUNCTION_INFO_V1(eod_outliers);
PG_FUNCTION_INFO_V1(eod_explain);

/* What return_pair() needs. */
typedef struct PairListing
{
	FunctionCallInfo fcinfo;
	const EodRelation *relation;
	const EodScan *scan;
	EodJsonForm *form;
} PairListing;

/*
 * Make a row of eod_violations().  Its last column names the columns that are
 * NULL in either row: with any of those in the embedding, the pair is gone.
 */
static void
return_pair(void *arg, EodViolation violation, const EodWord *first,
			const EodWord *second)
{
	const PairListing *listing = arg;
	const EodLayout *layout = &listing->scan->rows.layout;
	EodJob *scratch = eod_job_begin_scratch(listing->scan->rows.job);
	EodSet clause = {{0}};
	Datum values[4];
	bool nulls[lengthof(values)] = {0};

	eod_pair_clause(layout, first, second, clause.words);
	values[0] = CStringGetTextDatum(eod_violation_name(violation));
	values[1] = eod_row_json(listing->form, first[layout->id]);
	values[2] = eod_row_json(listing->form, second[layout->id]);
	values[3] = eod_name_array(listing->relation, clause.words);
	eod_return_next(listing->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

/* List the pairs of rows that the op forbids, up to max_pairs. */
Datum
eod_violations(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	int64 max_pairs = PG_ARGISNULL(EOD_QUESTION_ARGS)
						  ? PG_INT64_MAX
						  : PG_GETARG_INT64(EOD_QUESTION_ARGS);
	EodRequest request = {.coverage = EOD_COVERS_FAILING_GROUPS,
						  .candidates = dependency->relation->readable,
						  .shown = eod_witness_columns(dependency)};
	PairListing listing = {.fcinfo = fcinfo, .relation = dependency->relation};

	eod_check_at_least(max_pairs, 0, "max_pairs");
	eod_begin_rows(fcinfo);
	listing.scan = eod_scan_and_warn(job, dependency, &request);
	listing.form = eod_json_form(listing.scan->fetcher, NULL);
	if (!eod_list_pairs(&listing.scan->rows, max_pairs, return_pair, &listing))
		ereport(NOTICE,
				errmsg("the list of violations was cut at %lld",
					   (long long) max_pairs),
				errhint("Raise max_pairs. eod_measure() counts them all."));
	eod_job_end(job);
	return (Datum) 0;
}

/* Count the swaps, splits, merges and outliers, which takes all rows. */
Datum
eod_measure(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	const EodRequest request = {.any_group_order = true, .counts_total = true};
	const EodScan *scan = eod_scan_and_warn(job, dependency, &request);
	Datum result;

	/* The result must outlast the job. */
	MemoryContextSwitchTo(job->caller);
	result = eod_return_measurement(fcinfo, eod_rows_total(&scan->counts),
									&scan->rows);
	eod_job_end(job);
	return result;
}

/* Make a row of eod_outliers(); this is an EodRowLister. */
static void
return_outlier(EodListing *listing, const EodMark *mark pg_attribute_unused(),
			   int64 at, void *arg pg_attribute_unused())
{
	EodFetched row = eod_listed_row(listing, at);
	Datum values[] = {eod_tuple_json(listing->row_form, row.tuple)};
	bool nulls[] = {false};

	eod_return_listed(listing, &row, lengthof(values), values, nulls);
}

/* List a smallest set of rows without which the dependency holds. */
Datum
eod_outliers(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	const EodRequest request = {.coverage = EOD_COVERS_FAILING_GROUPS,
								.shown = dependency->relation->readable};
	EodListing *listing =
		eod_begin_listing(job, fcinfo, dependency, &request, EOD_SCAN_ALWAYS);

	if (listing->verdict.status != EOD_VALID)
	{
		EodMarks outliers = eod_faults_of(&listing->verdict);

		eod_list_marked(listing, &outliers, return_outlier, NULL);
	}
	eod_job_end(job);
	return (Datum) 0;
}

/* Return a report for a person, one line to a row. */
Datum
eod_explain(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT);
	Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
	ListCell *cell;

	eod_begin_rows(fcinfo);
	foreach (cell, eod_explanation(job, dependency, schema))
	{
		Datum line = CStringGetTextDatum(lfirst(cell));
		bool null = false;

		eod_return_next(fcinfo, &line, &null);
	}
	eod_job_end(job);
	return (Datum) 0;
}
