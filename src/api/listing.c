/*
 * listing.c
 *		What the functions that list a relation's rows have in common.
 */
#include "postgres.h"

#include "api/listing.h"
#include "report/caveats.h"

const EodScan *
eod_scan_and_warn(EodJob *job, const EodDependency *dependency,
				  const EodRequest *request)
{
	const EodScan *scan;

	eod_warn_of_row_security(dependency->relation);
	scan = eod_scan(job, dependency, request);
	eod_warn_of_unchecked_rows(dependency, &scan->counts);
	if (eod_embedding_is_idle(dependency, &scan->counts) &&
		!eod_sweep(&scan->rows, &(EodSweep){.op = dependency->op}))
		eod_notice_idle_embedding(dependency, &scan->counts);
	return scan;
}

EodListing *
eod_begin_listing(EodJob *job, FunctionCallInfo fcinfo,
				  const EodDependency *dependency, const EodRequest *request)
{
	EodListing *listing = palloc(sizeof(EodListing));
	EodSet groups = {{0}};

	eod_add_terms(&groups, dependency->partition);
	eod_begin_rows(fcinfo);
	listing->fcinfo = fcinfo;
	listing->scan = eod_scan_and_warn(job, dependency, request);
	listing->series = eod_series_of(listing->scan);
	listing->scale = eod_y_scale(&listing->series);
	listing->window =
		eod_window(job, listing->scan->rows.spool, EOD_BLOCK_BYTES / 16);
	listing->group_form = eod_json_form(listing->scan->fetcher, &groups);
	listing->row_form = eod_json_form(listing->scan->fetcher, NULL);
	return listing;
}

static const EodWord *
row_at(EodListing *listing, int64 at)
{
	return eod_row_at(&listing->window, &listing->scan->rows.layout, at);
}

EodFetched
eod_listed_row(EodListing *listing, int64 at)
{
	return eod_fetch(listing->scan->fetcher,
					 row_at(listing, at)[listing->scan->rows.layout.id]);
}

Numeric
eod_listed_step(EodListing *listing, int64 from, int64 to)
{
	const EodScale *scale = &listing->scale;
	EodNumber start;

	if (!eod_has_steps(scale) || from < 0)
		return NULL;
	start = eod_position(scale, row_at(listing, from));
	return eod_step_in_units(
		eod_subtract(eod_position(scale, row_at(listing, to)), start),
		scale->type);
}
