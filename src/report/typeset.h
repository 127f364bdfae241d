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

/* Wrapped text, with a label in the margin of its first line; NULL for none. */
extern void eod_page_paragraph(EodPage *page, const char *label,
							   const char *text);

/* The same, after an empty line. */
extern void eod_page_section(EodPage *page, const char *label,
							 const char *text);

/*
 * C strings, wrapped only between them and never cut, so that they still run.
 * One that starts with a newline starts a line.
 */
extern void eod_page_statement(EodPage *page, List *pieces);

/*
 * Cells by rows, the first row being the heading.  A wide table is wrapped, and
 * if there are too many columns, those before the last "nkept" are left out.
 */
extern void eod_page_table(EodPage *page, char **cells, int nrows, int ncolumns,
						   int nkept);

#endif
