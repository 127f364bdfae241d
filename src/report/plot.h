/*
 * plot.h
 *		A text plot of Y against X, with the outliers marked.
 */
#ifndef EOD_PLOT_H
#define EOD_PLOT_H

#include "order/distinct_keys.h"
#include "report/typeset.h"
#include "scan/scan.h"

/* The points must have their outliers marked, and there must be some rows. */
extern void eod_plot(EodPage *page, const EodDependency *dependency,
					 const EodScan *scan, const EodPoints *points);

#endif
