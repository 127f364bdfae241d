/*
 * group_advice.h
 *		Find out whether a dependency fails because partition_by lacks a column.
 */
#ifndef EOD_GROUP_ADVICE_H
#define EOD_GROUP_ADVICE_H

#include "order/chain.h"
#include "scan/scan.h"

/*
 * Is there a column, among those that the scan shows, that splits the rows into
 * real series and so makes most of the outliers vanish?  If so, *grouped is the
 * dependency with that column added to partition_by, and the number of its
 * outliers is returned; if not, -1.  Only the likeliest column is tried on all
 * rows, which reads the relation once more.
 */
extern int64 eod_find_grouping(const EodDependency *dependency,
							   const EodScan *scan, const EodMarks *outliers,
							   EodDependency *grouped);

#endif
