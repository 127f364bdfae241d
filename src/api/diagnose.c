/*
 * diagnose.c
 *		eod_diagnose() and eod_runs().
 *
 * Both start from the falls of a series, which are its breaks under '~', and
 * let series/kinds.h give the rows around them their kinds.  eod_diagnose()
 * lists the rows that have a kind.  eod_runs() lists the runs into which those
 * kinds cut each group.  It may be told that Y is a counter or a total; with
 * any other op or rule it judges nothing, and each break starts a run.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/listing.h"
#include "report/describe.h"
#include "series/mend.h"
#include "series/runs.h"

PG_FUNCTION_INFO_V1(eod_diagnose);
PG_FUNCTION_INFO_V1(eod_runs);

/*
 * Get a question that has no op, and whose Y must be one column with steps.  It
 * gets '~', since only falls are judged.
 */
static EodDependency *
get_series(EodJob *job, FunctionCallInfo fcinfo)
{
	EodDependency *dependency = eod_get_lists(job, fcinfo, EOD_AS_OF_STATEMENT);

	eod_set_rule(dependency, eod_rule_of_op(EOD_OP_COMPATIBLE));
	eod_require_steps(fcinfo->flinfo->fn_oid, dependency->rhs.count,
					  eod_y_column(dependency)->atttypid);
	return dependency;
}

/* Make a row of eod_diagnose(); this is an EodRowLister. */
static void
return_kind(EodListing *listing, const EodMark *mark, int64 at, void *mender)
{
	Numeric step = eod_listed_step(listing, *mark, at);
	EodFetched row = eod_listed_row(listing, at);
	char *mended = mark->what == EOD_STRAY ? eod_mend(mender, mark, at) : NULL;
	Datum values[] = {CStringGetTextDatum(eod_kind_name(mark->what)),
					  eod_tuple_json(listing->group_form, row.tuple),
					  eod_tuple_json(listing->row_form, row.tuple),
					  NumericGetDatum(step),
					  mended != NULL ? CStringGetTextDatum(mended) : 0};
	bool nulls[] = {false, false, false, step == NULL, mended == NULL};

	eod_return_listed(listing, &row, lengthof(values), values, nulls);
}

/* List the rows that have a kind, with a mended value for each stray. */
Datum
eod_diagnose(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency = get_series(job, fcinfo);
	EodRequest request = {.coverage = EOD_COVERS_FAILING_GROUPS,
						  .shown = eod_witness_columns(dependency)};
	EodListing *listing =
		eod_begin_listing(job, fcinfo, dependency, &request, EOD_FIND_BREAKS);
	const EodVerdict *verdict = &listing->verdict;
	EodMarks kinds =
		eod_find_kinds(&verdict->series, &verdict->finder, &verdict->breaks);
	Form_pg_attribute y = eod_y_column(dependency);

	eod_list_marked(listing, &kinds, return_kind,
					eod_mender(&verdict->series, &verdict->finder, &kinds,
							   y->atttypid, y->atttypmod));
	eod_job_end(job);
	return (Datum) 0;
}

/* Was eod_runs() given an op or a rule? */
static bool
has_op(FunctionCallInfo fcinfo)
{
	return !PG_ARGISNULL(EOD_QUESTION_ARGS - 1);
}

/* Does eod_runs() cut the groups by kinds, and not at breaks? */
static bool
cuts_by_kinds(FunctionCallInfo fcinfo, const EodRule *rule)
{
	return !has_op(fcinfo) || eod_op_is_judged(rule->op);
}

/*
 * Choose the rows that eod_runs() needs.  Kinds take the whole of each group
 * that falls.  A run between two breaks takes only its ends, unless steps wrap,
 * since those are summed one by one.
 */
static EodCoverage
coverage_for_runs(FunctionCallInfo fcinfo, const EodRule *rule)
{
	if (cuts_by_kinds(fcinfo, rule))
		return EOD_COVERS_FAILING_GROUPS;
	return eod_literal_is_set(rule->modulo) ? EOD_COVERS_ALL_ROWS
											: EOD_COVERS_BREAKS;
}

/* Make a row of eod_runs(); "arg" is the listing. */
static void
return_run(void *arg, const EodRun *run)
{
	EodListing *listing = arg;
	HeapTuple first =
		eod_fetch(listing->verdict.scan->fetcher, run->ids[0]).tuple;
	Datum values[] = {
		eod_tuple_json(listing->group_form, first),
		run->starts_with != 0
			? CStringGetTextDatum(
				  cuts_by_kinds(listing->fcinfo, listing->verdict.rule)
					  ? eod_kind_name(run->starts_with)
					  : eod_violation_name(run->starts_with))
			: 0,
		eod_tuple_json(listing->row_form, first),
		eod_row_json(listing->row_form, run->ids[1]),
		Int64GetDatum(run->good_rows),
		Int64GetDatum(run->bad_rows),
		NumericGetDatum(run->rise),
		NumericGetDatum(run->increase)};
	bool nulls[lengthof(values)] = {[1] = run->starts_with == 0,
									[6] = run->rise == NULL,
									[7] = run->rise == NULL};

	eod_return_next(listing->fcinfo, values, nulls);
}

/* List the runs of each group, with what starts each and what it gains. */
Datum
eod_runs(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		has_op(fcinfo)
			? eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT)
			: get_series(job, fcinfo);
	EodRequest request = {.coverage =
							  coverage_for_runs(fcinfo, dependency->rule),
						  .shown = eod_witness_columns(dependency)};
	EodListing *listing =
		eod_begin_listing(job, fcinfo, dependency, &request, EOD_FIND_BREAKS);
	const EodVerdict *verdict = &listing->verdict;
	bool by_kinds = cuts_by_kinds(fcinfo, verdict->rule);
	EodMarks marks = !has_op(fcinfo)
						 ? eod_find_kinds(&verdict->series, &verdict->finder,
										  &verdict->breaks)
					 : by_kinds ? verdict->kinds
								: verdict->breaks;

	eod_visit_runs(&verdict->series, &marks, &verdict->finder, by_kinds,
				   return_run, listing);
	eod_job_end(job);
	return (Datum) 0;
}
