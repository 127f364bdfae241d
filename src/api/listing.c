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
	if (!eod_op_is_rule(dependency->op) &&
		eod_embedding_is_idle(dependency, &scan->counts) &&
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
	listing->finder = eod_break_finder(&listing->series, dependency->rule);
	listing->buffer =
		eod_read_buffer(job, listing->scan->rows.spool, EOD_BLOCK_BYTES / 16);
	listing->group_form = eod_json_form(listing->scan->fetcher, &groups);
	listing->row_form = eod_json_form(listing->scan->fetcher, NULL);
	return listing;
}

static const EodWord *
row_at(EodListing *listing, int64 at)
{
	return eod_row_at(&listing->buffer, &listing->scan->rows.layout, at);
}

EodFetched
eod_listed_row(EodListing *listing, int64 at)
{
	return eod_fetch(listing->scan->fetcher,
					 row_at(listing, at)[listing->scan->rows.layout.id]);
}

Numeric
eod_listed_step(EodListing *listing, EodMark mark, int64 at)
{
	const EodBreakFinder *finder = &listing->finder;

	if (!eod_has_steps(&finder->y) ||
		(mark.before < 0 && finder->bounds.op != EOD_GAP))
		return NULL;
	mark.rows.first = at;
	return eod_step_in_units(
		eod_measure_break(finder, &listing->buffer, &mark).step,
		finder->y.type);
}
