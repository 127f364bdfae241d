/*
 * grouping.h
 *		Look for a column that partition_by lacks.
 */
#ifndef EOD_GROUPING_H
#define EOD_GROUPING_H

#include "order/chain.h"
#include "scan/scan.h"

typedef struct EodGrouping
{
	EodDependency dependency; /* with one more column in partition_by */
	int64 outliers;
} EodGrouping;

/*
 * Is there a column, among those that the scan shows, that splits the rows into
 * real series and so makes most of the outliers vanish?  Only the likeliest is
 * checked on all rows, which takes one more reading of the relation.
 */
extern bool eod_find_grouping(const EodDependency *dependency,
							  const EodScan *scan, const EodMarks *outliers,
							  EodGrouping *grouping);

#endif
