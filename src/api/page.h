/*
 * page.h
 *		Lay out text for a terminal, as the rows of a function's result.
 *
 * Widths are in screen columns.  Control characters are shown as "?", so no
 * value can break a line or address the terminal.
 */
#ifndef EOD_PAGE_H
#define EOD_PAGE_H

#include "fmgr.h"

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

extern int eod_text_width(const char *text);

/* Cut to "width", ending in "..." if something is lost. */
extern char *eod_text_fit(const char *text, int width);

/* Like "16,044". */
extern char *eod_text_number(int64 number);

#endif
