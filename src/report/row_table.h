/*
 * row_table.h
 *		Print a few rows of the relation so that they can be told apart.
 */
#ifndef EOD_ROW_TABLE_H
#define EOD_ROW_TABLE_H

#include "report/typeset.h"
#include "scan/fetch.h"

/*
 * Print a table of the rows with these row ids.  It has the given columns, and
 * as many others, or else the rows' addresses, as it takes to make the lines
 * differ.  "more" has cells to follow on the right: "nmore" headings, and then
 * as many for each row.
 */
extern void eod_page_rows(EodPage *page, EodFetcher *fetcher,
						  const EodWord *ids, int count, EodSet columns,
						  char **more, int nmore);

#endif
