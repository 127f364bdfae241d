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

/* The text that has been laid out so far.  All zeros is an empty page. */
typedef struct EodPage
{
	List *lines; /* of C strings, in the context that was current */
} EodPage;

/* Add one line, cut to the page's width. */
extern void eod_page_line(EodPage *page, const char *text);

/*
 * Add wrapped text, with a label in the margin of its first line.  If the label
 * is NULL, there is no margin.
 */
extern void eod_page_paragraph(EodPage *page, const char *label,
							   const char *text);

/* Add an empty line, and then a paragraph as eod_page_paragraph() does. */
extern void eod_page_section(EodPage *page, const char *label,
							 const char *text);

/*
 * Add an SQL statement, given as a list of C strings.  It is wrapped only
 * between those and never cut, so that it still runs.  A string that starts
 * with a newline starts a line.
 */
extern void eod_page_statement(EodPage *page, List *pieces);

/*
 * Add a table, whose cells are given by rows, the first row being the heading.
 * A wide table is wrapped.  If there are still too many columns, some are left
 * out, but never the first or the last "nkept".  This overwrites the cells.
 */
extern void eod_page_table(EodPage *page, char **cells, int nrows, int ncolumns,
						   int nkept);

#endif
