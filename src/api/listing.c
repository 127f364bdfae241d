/*
 * listing.c
 *		What the functions that list a relation's rows have in common.
 *
 * The sorted rows have only keys and a row id.  So a listing first finds the
 * positions of the rows to show, as marks, and then fetches the values of just
 * those rows by their ids.  The results go into a tuplestore, and each row is
 * made in scratch memory, so that a listing of any length fits in work_mem.
 */
#include "postgres.h"

#include "nodes/execnodes.h"

#include "api/listing.h"
#include "report/caveats.h"

/* The most columns that a listing has, with the two for a row's address. */
#define MAX_COLUMNS 16

/*
 * Warn of rows that were not checked.  If an op fails, also point out an
 * embedding that may have been meant as partition_by.
 */
static void
warn_after_scan(const EodDependency *dependency, const EodScan *scan)
{
	eod_warn_of_unchecked_rows(dependency, &scan->counts);
	if (!eod_op_is_rule(dependency->op) &&
		eod_embedding_is_idle(dependency, &scan->counts) &&
		!eod_sweep(&scan->rows, &(EodSweep){.op = dependency->op}))
		eod_notice_idle_embedding(dependency, &scan->counts);
}

const EodScan *
eod_scan_and_warn(EodJob *job, const EodDependency *dependency,
				  const EodRequest *request)
{
	const EodScan *scan;

	eod_warn_of_row_security(dependency->relation);
	scan = eod_scan(job, dependency, request);
	warn_after_scan(dependency, scan);
	return scan;
}

EodListing *
eod_open_listing(EodJob *job, const EodDependency *dependency,
				 const EodRequest *request, EodEffort effort)
{
	EodListing *listing = palloc0(sizeof(EodListing));
	EodSet groups = {{0}};
	const EodScan *scan;

	Assert(effort == EOD_SCAN_ALWAYS || effort == EOD_FIND_BREAKS);
	listing->verdict = eod_reach_verdict(job, dependency, *request, effort);
	scan = listing->verdict.scan;

	eod_add_terms(&groups, dependency->partition);
	listing->buffer =
		eod_read_buffer(job, scan->rows.spool, EOD_BLOCK_BYTES / 16);
	listing->group_form = eod_json_form(scan->fetcher, &groups);
	listing->row_form = eod_json_form(scan->fetcher, NULL);
	return listing;
}

EodListing *
eod_begin_listing(EodJob *job, FunctionCallInfo fcinfo,
				  const EodDependency *dependency, const EodRequest *request,
				  EodEffort effort)
{
	EodListing *listing;

	eod_begin_rows(fcinfo);
	eod_warn_of_row_security(dependency->relation);
	listing = eod_open_listing(job, dependency, request, effort);
	listing->fcinfo = fcinfo;
	warn_after_scan(dependency, listing->verdict.scan);
	return listing;
}

void
eod_list_marked(EodListing *listing, const EodMarks *marks, EodRowLister lister,
				void *arg)
{
	EodJob *scratch = eod_job_begin_scratch(listing->verdict.scan->rows.job);
	EodMarkCursor cursor = eod_mark_cursor(scratch, marks);

	eod_job_phase(scratch, EOD_LISTING, marks->count);
	eod_foreach_marked (at, &cursor)
	{
		lister(listing, &cursor.mark, at, arg);
		eod_job_reset_scratch(scratch);
		eod_job_advance(scratch, EOD_LISTING, 1);
	}
	eod_job_end_scratch(scratch);
}

EodFetched
eod_listed_row(EodListing *listing, int64 at)
{
	const EodScan *scan = listing->verdict.scan;
	const EodLayout *layout = &scan->rows.layout;

	return eod_fetch(scan->fetcher,
					 eod_row_at(&listing->buffer, layout, at)[layout->id]);
}

Numeric
eod_listed_step(EodListing *listing, EodMark mark, int64 at)
{
	const EodBreakFinder *finder = &listing->verdict.finder;

	Assert(listing->verdict.breaks.spool != NULL);
	if (!eod_has_steps(&finder->y) ||
		(mark.before < 0 && finder->bounds.op != EOD_GAP))
		return NULL;
	mark.rows.first = at;
	return eod_step_in_units(
		eod_measure_break(finder, &listing->buffer, &mark).step,
		finder->y.type);
}

void
eod_return_listed(EodListing *listing, const EodFetched *row, int count,
				  const Datum *values, const bool *nulls)
{
	const ReturnSetInfo *result = (ReturnSetInfo *) listing->fcinfo->resultinfo;
	Datum all_values[MAX_COLUMNS];
	bool all_nulls[MAX_COLUMNS];

	if (count + 2 != result->setDesc->natts || count + 2 > MAX_COLUMNS)
		elog(ERROR, "result type does not match the library");
	memcpy(all_values, values, count * sizeof(Datum));
	memcpy(all_nulls, nulls, count * sizeof(bool));
	all_values[count] = ObjectIdGetDatum(row->table);
	all_values[count + 1] = PointerGetDatum(&row->ctid);
	all_nulls[count] = all_nulls[count + 1] = !OidIsValid(row->table);
	eod_return_next(listing->fcinfo, all_values, all_nulls);
}
