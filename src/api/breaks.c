/*
 * breaks.c
 *		eod_breaks() and eod_groups().
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/results.h"
#include "order/groups.h"
#include "order/sorter.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "series/rule.h"

PG_FUNCTION_INFO_V1(eod_breaks);
PG_FUNCTION_INFO_V1(eod_groups);

typedef struct Listing
{
	FunctionCallInfo fcinfo;
	const EodDependency *dependency;
	const EodScan *scan;
	EodJsonForm *group_form;
	EodJsonForm *row_form;
	EodScale scale; /* of Y */
} Listing;

/* A group in the sorter. */
enum
{
	GROUP_OUTLIERS, /* complemented, so that the most come first */
	GROUP_FIRST,
	GROUP_ROWS,
	GROUP_BREAKS,
	GROUP_ID,
	GROUP_WORDS
};

static EodSet
group_columns(const EodDependency *dependency)
{
	EodSet columns = {{0}};

	eod_add_terms(&columns, dependency->partition);
	return columns;
}

static void
begin_listing(Listing *listing, EodJob *job, const EodSet *shown)
{
	EodSet columns = group_columns(listing->dependency);

	eod_begin_rows(listing->fcinfo);
	listing->scan = eod_scan_and_warn(job, listing->dependency,
									  &(EodRequest){.shown = *shown});
	listing->group_form = eod_json_form(listing->scan->fetcher, &columns);
	listing->row_form = eod_json_form(listing->scan->fetcher, NULL);
}

static EodAmount
get_bound(FunctionCallInfo fcinfo, int n)
{
	return PG_ARGISNULL(n)
			   ? (EodAmount){0}
			   : eod_parse_amount(TextDatumGetCString(PG_GETARG_DATUM(n)));
}

static void
return_break(void *arg, EodViolation violation, const EodWord *previous,
			 const EodWord *row)
{
	const Listing *listing = arg;
	const EodScan *scan = listing->scan;
	bool has_steps = eod_has_steps(&listing->scale);
	EodFetched fetched = eod_fetch(scan->fetcher, row[scan->rows.layout.id]);
	Datum values[] = {
		CStringGetTextDatum(violation != EOD_NO_VIOLATION
								? eod_violation_name(violation)
								: "step"),
		eod_tuple_json(listing->group_form, fetched.tuple),
		eod_row_json(listing->row_form, previous[scan->rows.layout.id]),
		eod_tuple_json(listing->row_form, fetched.tuple),
		NumericGetDatum(has_steps ? eod_step_in_units(eod_step(&listing->scale,
															   previous, row),
													  listing->scale.type)
								  : NULL),
		ObjectIdGetDatum(fetched.table),
		PointerGetDatum(&fetched.ctid)};
	bool nulls[] = {false,
					false,
					false,
					false,
					!has_steps,
					!OidIsValid(fetched.table),
					!OidIsValid(fetched.table)};

	eod_return_next(listing->fcinfo, values, nulls);
}

Datum
eod_breaks(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	Form_pg_attribute y =
		dependency->relation->columns[dependency->rhs.terms[0].column];
	Listing listing = {.fcinfo = fcinfo, .dependency = dependency};
	EodRule rule = {dependency->op, get_bound(fcinfo, EOD_QUESTION_ARGS),
					get_bound(fcinfo, EOD_QUESTION_ARGS + 1)};
	EodSet shown = eod_witness_columns(dependency);
	EodSeries series;

	eod_check_rule(&rule, dependency->rhs.count, NameStr(y->attname),
				   getBaseType(y->atttypid));
	begin_listing(&listing, job, &shown);
	series = eod_series_of(listing.scan);
	listing.scale = eod_y_scale(&series);
	eod_visit_breaks(&series, &rule, return_break, &listing);
	eod_job_end(job);
	return (Datum) 0;
}

static void
sort_group(void *sorter, const EodGroup *group)
{
	EodWord *entry = eod_sorter_add(sorter);

	entry[GROUP_OUTLIERS] = ~(EodWord) group->outliers;
	entry[GROUP_FIRST] = group->rows.first;
	entry[GROUP_ROWS] = group->rows.end - group->rows.first;
	entry[GROUP_BREAKS] = group->breaks;
	entry[GROUP_ID] = group->id;
}

static void
return_group(const Listing *listing, const EodWord *entry)
{
	EodJob *scratch = eod_job_begin_scratch(listing->scan->rows.job);
	int64 outliers = (int64) ~entry[GROUP_OUTLIERS];
	Datum values[] = {
		eod_row_json(listing->group_form, entry[GROUP_ID]),
		BoolGetDatum(entry[GROUP_BREAKS] == 0),
		Int64GetDatum((int64) entry[GROUP_ROWS]),
		Int64GetDatum((int64) entry[GROUP_BREAKS]),
		Int64GetDatum(outliers),
		Float8GetDatum(eod_error(outliers, (int64) entry[GROUP_ROWS]))};
	bool nulls[lengthof(values)] = {0};

	eod_return_next(listing->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

Datum
eod_groups(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	Listing listing = {.fcinfo = fcinfo,
					   .dependency =
						   eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT)};
	EodSet shown = group_columns(listing.dependency);
	EodOutliers outliers;
	EodSorter *sorter;
	EodCursor cursor = {0};
	const EodWord *entry;

	/* Rows get ids only if some column is shown. */
	if (listing.dependency->partition.count == 0)
		eod_add_terms(&shown, listing.dependency->lhs);
	begin_listing(&listing, job, &shown);
	outliers = eod_find_outliers(&listing.scan->rows);
	sorter =
		eod_sorter_begin(job, GROUP_WORDS, GROUP_FIRST + 1, eod_job_spare(job));
	eod_visit_groups(&listing.scan->rows, &outliers, sort_group, sorter);

	cursor.stream = eod_sorter_stream(sorter);
	eod_job_phase(job, EOD_LISTING, 0);
	while ((entry = eod_cursor_next(&cursor)) != NULL)
	{
		return_group(&listing, entry);
		eod_job_advance(job, EOD_LISTING, 1);
	}
	eod_job_end(job);
	return (Datum) 0;
}
