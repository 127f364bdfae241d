/*
 * typeset.c
 *		Lay out text for a terminal: lines, paragraphs and tables.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "report/typeset.h"

#define LABEL_WIDTH 12
#define GAP 2
#define MIN_CELL_WIDTH 8

void
eod_page_line(EodPage *page, const char *text)
{
	char *line = eod_text_printable(eod_text_fit(text, EOD_PAGE_WIDTH));
	int length = (int) strlen(line);

	while (length > 0 && line[length - 1] == ' ')
		length--;
	line[length] = '\0';
	page->lines = lappend(page->lines, line);
}

void
eod_page_paragraph(EodPage *page, const char *label, const char *text)
{
	for (; *text != '\0'; label = "")
	{
		int width = EOD_PAGE_WIDTH - LABEL_WIDTH;
		int length = eod_text_prefix(text, &width);
		int space = length;

		while (text[length] != '\0' && space > 0 && text[space] != ' ')
			space--;
		if (space > 0)
			length = space;
		eod_page_line(page, psprintf("%-*s%s", LABEL_WIDTH, label,
									 pnstrdup(text, length)));
		text += length + (text[length] == ' ');
	}
}

/* Narrow the widest columns until all fit; returns how many are shown. */
static int
fit_columns(int *widths, int ncolumns)
{
	for (;;)
	{
		int total = 0;
		int widest = 0;

		for (int c = 0; c < ncolumns; c++)
		{
			total += GAP + widths[c];
			widest = widths[c] >= widths[widest] ? c : widest;
		}
		if (total <= EOD_PAGE_WIDTH)
			return ncolumns;
		if (widths[widest] > MIN_CELL_WIDTH)
			widths[widest]--;
		else
			ncolumns--;
	}
}

void
eod_page_table(EodPage *page, char **cells, int nrows, int ncolumns)
{
	int shown = Min(ncolumns, EOD_PAGE_WIDTH / GAP);
	int *widths = palloc0(shown * sizeof(int));

	for (int r = 0; r < nrows; r++)
		for (int c = 0; c < shown; c++)
		{
			int width = eod_text_width(cells[r * ncolumns + c]);

			widths[c] = Max(widths[c], Min(width, EOD_PAGE_WIDTH));
		}
	shown = fit_columns(widths, shown);

	for (int r = 0; r < nrows; r++)
	{
		StringInfoData line;

		initStringInfo(&line);
		for (int c = 0, pad = 0; c < shown; c++)
		{
			char *cell = eod_text_fit(cells[r * ncolumns + c], widths[c]);

			appendStringInfoSpaces(&line, pad + GAP);
			appendStringInfoString(&line, cell);
			pad = widths[c] - eod_text_width(cell);
		}
		eod_page_line(page, line.data);
	}
	if (shown < ncolumns)
		eod_page_line(page,
					  psprintf("  (and %d more columns)", ncolumns - shown));
}
