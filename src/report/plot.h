/*
 * plot.h
 *		A text plot of Y against X, with the outliers marked.
 */
#ifndef EOD_PLOT_H
#define EOD_PLOT_H

#include "order/chain.h"
#include "report/typeset.h"
#include "scan/scan.h"

/* Draw the rows of one group, and label the axes. */
extern void eod_plot(EodPage *page, const EodDependency *dependency,
					 const EodScan *scan, const EodOutliers *outliers,
					 EodRange group);

#endif
