/*
 * listing.h
 *		What the functions that list a relation's rows have in common.
 */
#ifndef EOD_LISTING_H
#define EOD_LISTING_H

#include "api/results.h"
#include "series/breaks.h"

typedef struct EodListing
{
	FunctionCallInfo fcinfo;
	const EodScan *scan;
	EodSeries series;
	EodBreakFinder finder;
	EodReadBuffer buffer;
	EodJsonForm *group_form;
	EodJsonForm *row_form; /* of all that the request shows */
} EodListing;

/* eod_scan(), with all the warnings that go with an answer from its rows. */
extern const EodScan *eod_scan_and_warn(EodJob *job,
										const EodDependency *dependency,
										const EodRequest *request);

/*
 * Begin the function's result, and scan.  The dependency must have its rule,
 * and the request must show the groups.
 */
extern EodListing *eod_begin_listing(EodJob *job, FunctionCallInfo fcinfo,
									 const EodDependency *dependency,
									 const EodRequest *request);

/*
 * These take positions among the sorted rows, and allocate in the current
 * context.
 */
extern EodFetched eod_listed_row(EodListing *listing, int64 at);

/* What a marked row measures from the row before; NULL if Y has no steps. */
extern Numeric eod_listed_step(EodListing *listing, EodMark mark, int64 at);

#endif
