/*
 * typeset.h
 *		Lay out text for a terminal: lines, paragraphs and tables.
 */
#ifndef EOD_TYPESET_H
#define EOD_TYPESET_H

#include "nodes/pg_list.h"

#include "report/text_width.h"

/* With the margins that psql adds, this makes 80. */
#define EOD_PAGE_WIDTH 78

typedef struct EodPage
{
	List *lines; /* of C strings, in the context that was current */
} EodPage;

/* One line, cut to the page's width. */
extern void eod_page_line(EodPage *page, const char *text);

/* Wrapped text, with a label in the margin of its first line. */
extern void eod_page_paragraph(EodPage *page, const char *label,
							   const char *text);

/* Cells by rows, the first row being the heading; wide columns are cut. */
extern void eod_page_table(EodPage *page, char **cells, int nrows,
						   int ncolumns);

#endif
