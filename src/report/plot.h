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
 * Draw the rows of one group, each as the sign for its mark, or for NULL as an
 * X if it has one, and label the axes.
 */
extern void eod_plot(EodPage *page, const EodDependency *dependency,
					 const EodScan *scan, const EodMarks *marks,
					 const char *signs, EodRange group);

#endif
