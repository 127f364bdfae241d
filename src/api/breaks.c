/*
 * breaks.c
 *		eod_breaks() and eod_groups().
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/results.h"
#include "order/groups.h"
#include "order/sorter.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "scan/steps.h"

PG_FUNCTION_INFO_V1(eod_breaks);
PG_FUNCTION_INFO_V1(eod_groups);

typedef struct Listing
{
	FunctionCallInfo fcinfo;
	const EodDependency *dependency;
	const EodScan *scan;
	EodJsonForm *group_form;
	EodJsonForm *row_form;
	EodBounds bounds;
	EodStepper *stepper; /* NULL if there are no steps */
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
return_break(const Listing *listing, EodViolation violation,
			 const EodWord *previous, const EodWord *row)
{
	const EodScan *scan = listing->scan;
	EodJob *scratch = eod_job_begin_scratch(scan->rows.job);
	EodFetched fetched = eod_fetch(scan->fetcher, row[scan->rows.layout.id]);
	Datum values[] = {
		CStringGetTextDatum(violation != EOD_NO_VIOLATION
								? eod_violation_name(violation)
								: "step"),
		eod_tuple_json(listing->group_form, fetched.tuple),
		eod_row_json(listing->row_form, previous[scan->rows.layout.id]),
		eod_tuple_json(listing->row_form, fetched.tuple),
		NumericGetDatum(listing->stepper != NULL
							? eod_step(listing->stepper, previous, row)
							: NULL),
		ObjectIdGetDatum(fetched.table),
		PointerGetDatum(&fetched.ctid)};
	bool nulls[] = {false,
					false,
					false,
					false,
					listing->stepper == NULL,
					!OidIsValid(fetched.table),
					!OidIsValid(fetched.table)};

	eod_return_next(listing->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

/* Where X differs, min_step takes the place of op, and max_step adds to it. */
static void
list_breaks(const Listing *listing)
{
	const EodRows *rows = &listing->scan->rows;
	const EodLayout layout = rows->layout;
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);
	bool has_least = eod_amount_is_set(listing->bounds.least);
	bool bounded = has_least || eod_amount_is_set(listing->bounds.most);

	eod_job_phase(rows->job, EOD_LISTING, rows->count);
	for (uint64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		EodViolation violation;
		bool breaks;

		eod_job_advance_at(rows->job, EOD_LISTING, i);
		if (pair.previous == NULL ||
			!eod_same_partition(&layout, pair.previous, pair.row))
			continue;
		violation =
			eod_classify_rows(&layout, pair.previous, pair.row) & rows->op;
		breaks = violation != EOD_NO_VIOLATION;
		if (bounded && eod_compare_x(&layout, pair.previous, pair.row) != 0)
			breaks = (breaks && !has_least) ||
					 !eod_step_is_in_bounds(listing->stepper, pair.previous,
											pair.row);
		if (breaks)
			return_break(listing, violation, pair.previous, pair.row);
	}
}

Datum
eod_breaks(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	Listing listing = {.fcinfo = fcinfo,
					   .dependency =
						   eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT),
					   .bounds = {get_bound(fcinfo, EOD_QUESTION_ARGS),
								  get_bound(fcinfo, EOD_QUESTION_ARGS + 1)}};
	EodSet shown = eod_witness_columns(listing.dependency);

	eod_check_bounds(listing.dependency, listing.bounds);
	begin_listing(&listing, job, &shown);
	listing.stepper =
		eod_stepper(listing.dependency, listing.scan, listing.bounds);
	list_breaks(&listing);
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
