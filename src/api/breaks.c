/*
 * breaks.c
 *		eod_breaks() and eod_groups().
 *
 * Both find the breaks of the sorted rows.  eod_breaks() lists each with the
 * row before it.  eod_groups() counts the breaks and faults of each group, and
 * sorts those counts so that the worst group comes first.  There may be as many
 * groups as rows, so that sort can spill too.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/breaks.h"
#include "order/chain.h"
#include "order/groups.h"
#include "order/sorter.h"
#include "report/describe.h"

PG_FUNCTION_INFO_V1(eod_breaks);
PG_FUNCTION_INFO_V1(eod_groups);

/* The words of a group in the sorter.  The first two are the sort key. */
enum
{
	GROUP_FAULTS, /* complemented, so that the most come first */
	GROUP_FIRST,  /* the position of its first row, to break ties */
	GROUP_ROWS,
	GROUP_BREAKS,
	GROUP_ID, /* the row id of one of its rows */
	GROUP_WORDS
};

/*
 * Add min_step or max_step, which is argument n, to an op, unless it is NULL.
 * "sides" says on which sides of that bound a step may be.
 */
static EodRule
with_bound(EodRule rule, FunctionCallInfo fcinfo, int n, int sides)
{
	if (PG_ARGISNULL(n))
		return rule;
	if (eod_op_is_rule(rule.op))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a rule cannot be given together with min_step or max_step"),
			errhint(
				"Put both bounds in the rule, as in 'step BETWEEN 0 AND 5'."));
	rule.bounds[rule.nbounds++] = (EodBound){
		sides, eod_parse_literal(TextDatumGetCString(PG_GETARG_DATUM(n)))};
	return rule;
}

EodShownBreak
eod_show_break(EodListing *listing, const EodMark *mark, int64 at)
{
	EodShownBreak shown = {.violation = eod_violation_name(mark->what),
						   .step = eod_listed_step(listing, *mark, at),
						   .fetched = eod_listed_row(listing, at)};

	shown.group_values =
		eod_tuple_json(listing->group_form, shown.fetched.tuple);
	shown.this_row = eod_tuple_json(listing->row_form, shown.fetched.tuple);
	if (mark->before >= 0)
		shown.previous_row = eod_tuple_json(
			listing->row_form, eod_listed_row(listing, mark->before).tuple);
	return shown;
}

/* Make a row of eod_breaks(); this is an EodRowLister. */
static void
return_break(EodListing *listing, const EodMark *mark, int64 at,
			 void *arg pg_attribute_unused())
{
	EodShownBreak shown = eod_show_break(listing, mark, at);
	Datum values[] = {CStringGetTextDatum(shown.violation), shown.group_values,
					  shown.previous_row, shown.this_row,
					  NumericGetDatum(shown.step)};
	bool nulls[] = {false, false, shown.previous_row == 0, false,
					shown.step == NULL};

	eod_return_listed(listing, &shown.fetched, lengthof(values), values, nulls);
}

/* List each row that does not follow the row before it. */
Datum
eod_breaks(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT);
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .shown = eod_witness_columns(dependency)};
	EodRule rule = *dependency->rule;
	EodListing *listing;

	rule = with_bound(rule, fcinfo, EOD_QUESTION_ARGS,
					  EOD_AT_BOUND | EOD_ABOVE_BOUND);
	rule = with_bound(rule, fcinfo, EOD_QUESTION_ARGS + 1,
					  EOD_AT_BOUND | EOD_BELOW_BOUND);
	eod_set_rule(dependency, &rule);

	listing =
		eod_begin_listing(job, fcinfo, dependency, &request, EOD_FIND_BREAKS);
	eod_list_marked(listing, &listing->verdict.breaks, return_break, NULL);
	eod_job_end(job);
	return (Datum) 0;
}

/* Add a group's counts to the sorter. */
static void
sort_group(void *sorter, const EodGroup *group)
{
	EodWord *entry = eod_sorter_add(sorter);

	entry[GROUP_FAULTS] = ~(EodWord) group->faults;
	entry[GROUP_FIRST] = group->rows.first;
	entry[GROUP_ROWS] = group->size;
	entry[GROUP_BREAKS] = group->breaks;
	entry[GROUP_ID] = group->id;
}

/* Make a row of eod_groups() from an entry of the sorter. */
static void
return_group(const EodListing *listing, const EodWord *entry)
{
	EodJob *scratch = eod_job_begin_scratch(listing->verdict.scan->rows.job);
	int64 faults = (int64) ~entry[GROUP_FAULTS];
	Datum values[] = {
		eod_row_json(listing->group_form, entry[GROUP_ID]),
		BoolGetDatum(entry[GROUP_BREAKS] == 0),
		Int64GetDatum((int64) entry[GROUP_ROWS]),
		Int64GetDatum((int64) entry[GROUP_BREAKS]),
		Int64GetDatum(faults),
		Float8GetDatum(eod_error(faults, (int64) entry[GROUP_ROWS]))};
	bool nulls[lengthof(values)] = {[4] =
										!listing->verdict.traits.has_outliers};

	eod_return_next(listing->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

/* List the counts of each group, those with the most faults first. */
Datum
eod_groups(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT);
	EodRequest request = {.coverage =
							  eod_traits_of(dependency->op).fault_coverage};
	EodListing *listing;
	EodMarks faults;
	EodSorter *sorter;
	EodCursor cursor = {0};
	const EodWord *entry;

	/* Rows get ids only if some column is shown. */
	eod_add_terms(&request.shown, dependency->partition.count > 0
									  ? dependency->partition
									  : dependency->lhs);
	listing =
		eod_begin_listing(job, fcinfo, dependency, &request, EOD_FIND_BREAKS);
	faults = eod_faults_of(&listing->verdict);

	sorter =
		eod_sorter_begin(job, GROUP_WORDS, GROUP_FIRST + 1, eod_job_spare(job));
	eod_visit_groups(&listing->verdict.scan->rows, &listing->verdict.breaks,
					 &faults, sort_group, sorter);

	cursor.stream = eod_sorter_stream(sorter);
	eod_job_phase(job, EOD_LISTING, 0);
	while ((entry = eod_cursor_next(&cursor)) != NULL)
	{
		return_group(listing, entry);
		eod_job_advance(job, EOD_LISTING, 1);
	}
	eod_job_end(job);
	return (Datum) 0;
}
