/*
 * scan.h
 *		Read a relation into the sorted rows of a dependency.
 */
#ifndef EOD_SCAN_H
#define EOD_SCAN_H

#include "order/rows.h"
#include "scan/fetch.h"
#include "scan/spec.h"
#include "series/step_column.h"

/*
 * What became of the relation's rows.  NULLs are counted only in the rows that
 * meet the conditions.
 */
typedef struct EodCounts
{
	int64 all_rows;		 /* -1 if not counted; read it by eod_rows_total() */
	int64 matched;		 /* meet the conditions, as all do if there are none */
	int64 null_groups;	 /* left out for nothing but a NULL in partition_by */
	EodSet null_columns; /* those of the embedding that have a NULL */
	int64 checked;		 /* complete on the embedding */
	bool compared;		 /* some two of those are in the same group */
} EodCounts;

/*
 * The number of all rows, with those that a condition left out.  Raises an
 * error unless the request had counts_total, even if there is no condition, so
 * that a caller who forgets to ask fails at once.
 */
static inline int64
eod_rows_total(const EodCounts *counts)
{
	if (counts->all_rows < 0)
		elog(ERROR, "the scan has not counted all rows");
	return counts->all_rows;
}

typedef struct EodScan
{
	const EodRowFormat *format; /* in which a key may have become a rank */
	EodRows rows;				/* those complete on the embedding */
	EodFetcher *fetcher;		/* NULL unless the request shows columns */
	EodCounts counts;
	uint64 kept_lots; /* no row is omitted whose id's lot is below this */
} EodScan;

/*
 * Read and sort the rows that a request asks for.  They take at most half of
 * the job's memory, and last as long as the job.  After an early stop they are
 * only some that contain the violation, and the counts are of no use.
 */
extern EodScan *eod_scan(EodJob *job, const EodDependency *dependency,
						 const EodRequest *request);

/*
 * View the rows as a series, whose steps can be measured.  X and Y are shown.
 */
extern EodSeries eod_series_of(const EodScan *scan);

/*
 * Only decide whether the dependency holds, which needs nothing but keys and
 * keeps nothing.  If it does not, the counts are of the rows that were read.
 * "counts_total" is as in a request.
 */
extern bool eod_scan_holds(EodJob *job, const EodDependency *dependency,
						   bool counts_total, EodCounts *counts);

#endif
