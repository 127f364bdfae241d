/*
 * listing.h
 *		What the functions that list a relation's rows have in common.
 *
 * Such a function begins a listing, marks the rows that it wants to show, and
 * calls eod_list_marked() with a function that makes the columns of one row.
 * eod_outliers() in faults.c is the shortest example.
 */
#ifndef EOD_LISTING_H
#define EOD_LISTING_H

#include "api/results.h"
#include "scan/verdict.h"

typedef struct EodListing
{
	FunctionCallInfo fcinfo;
	EodVerdict verdict;		 /* it always has a whole scan */
	EodReadBuffer buffer;	 /* on the sorted rows */
	EodJsonForm *group_form; /* for the columns of partition_by */
	EodJsonForm *row_form;	 /* for all columns that the request shows */
} EodListing;

/*
 * Scan, and give all the warnings that go with an answer from those rows.  This
 * is for the functions that need no verdict.
 */
extern const EodScan *eod_scan_and_warn(EodJob *job,
										const EodDependency *dependency,
										const EodRequest *request);

/*
 * Reach a verdict, and get ready to show its rows.  The request must show some
 * column, and all those of partition_by.  The effort must be EOD_SCAN_ALWAYS or
 * EOD_FIND_BREAKS.
 */
extern EodListing *eod_open_listing(EodJob *job,
									const EodDependency *dependency,
									const EodRequest *request,
									EodEffort effort);

/* Open a listing, begin the function's result set, and give those warnings. */
extern EodListing *eod_begin_listing(EodJob *job, FunctionCallInfo fcinfo,
									 const EodDependency *dependency,
									 const EodRequest *request,
									 EodEffort effort);

/*
 * Adds the result for the sorted row at position "at", which is one of the rows
 * of "mark".  What it allocates in the current context is freed after each row.
 */
typedef void (*EodRowLister)(EodListing *listing, const EodMark *mark, int64 at,
							 void *arg);

/* Call "lister" for each marked row in order, and report the progress. */
extern void eod_list_marked(EodListing *listing, const EodMarks *marks,
							EodRowLister lister, void *arg);

/* Fetch the shown columns of the row at a position, in the current context. */
extern EodFetched eod_listed_row(EodListing *listing, int64 at);

/*
 * Measure the step from the row "mark.before" to the row at position "at", or
 * the length of a reversed period.  Returns NULL if Y has no steps, or if there
 * is nothing to measure from.  The verdict's breaks must have been found.
 */
extern Numeric eod_listed_step(EodListing *listing, EodMark mark, int64 at);

/*
 * Add a row to the result: "count" columns from the arrays, and then the table
 * and the ctid of "row", which are NULL if it has no address.  Raises an error
 * if the SQL function declares another number of columns.
 */
extern void eod_return_listed(EodListing *listing, const EodFetched *row,
							  int count, const Datum *values,
							  const bool *nulls);

#endif
