/*
 * page.h
 *		Lay out text for a terminal, as the rows of a function's result.
 */
#ifndef EOD_PAGE_H
#define EOD_PAGE_H

#include "fmgr.h"

#include "api/text.h"

/* With the margins that psql adds, this makes 80. */
#define EOD_PAGE_WIDTH 78

typedef FunctionCallInfo EodPage;

/* One line, cut to the page's width. */
extern void eod_page_line(EodPage page, const char *text);

/* Wrapped text, with a label in the margin of its first line. */
extern void eod_page_paragraph(EodPage page, const char *label,
							   const char *text);

/* Cells by rows, the first row being the heading; wide columns are cut. */
extern void eod_page_table(EodPage page, char **cells, int nrows, int ncolumns);

#endif
