/*
 * plot.h
 *		A text plot of Y against X, with the rows at fault marked.
 */
#ifndef EOD_PLOT_H
#define EOD_PLOT_H

#include "order/chain.h"
#include "report/typeset.h"
#include "scan/scan.h"

/*
 * Draw the rows of one group, and label the axes.  A marked row is an X, or
 * with "by_kinds" the sign of its kind.
 */
extern void eod_plot(EodPage *page, const EodDependency *dependency,
					 const EodScan *scan, const EodMarks *marks, bool by_kinds,
					 EodRange group);

#endif
