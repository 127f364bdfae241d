/*
 * typeset.c
 *		Lay out text for a terminal: lines, paragraphs and tables.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "report/typeset.h"

#define LABEL_WIDTH 10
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
	int margin = label != NULL ? LABEL_WIDTH : 0;

	for (label = label != NULL ? label : ""; *text != '\0'; label = "")
	{
		int width = EOD_PAGE_WIDTH - margin;
		int length = eod_text_prefix(text, &width);
		int space = length;

		while (text[length] != '\0' && space > 0 && text[space] != ' ')
			space--;
		if (space > 0)
			length = space;
		eod_page_line(
			page, psprintf("%-*s%s", margin, label, pnstrdup(text, length)));
		text += length + (text[length] == ' ');
	}
}

void
eod_page_section(EodPage *page, const char *label, const char *text)
{
	eod_page_line(page, "");
	eod_page_paragraph(page, label, text);
}

void
eod_page_statement(EodPage *page, List *pieces)
{
	char *line = psprintf("  %s", (char *) linitial(pieces));

	for (int i = 1; i < list_length(pieces); i++)
	{
		char *longer = psprintf("%s %s", line, (char *) list_nth(pieces, i));

		if (eod_text_width(longer) > EOD_PAGE_WIDTH)
		{
			page->lines = lappend(page->lines, eod_text_printable(line));
			longer = psprintf("    %s", (char *) list_nth(pieces, i));
		}
		line = longer;
	}
	page->lines = lappend(page->lines, eod_text_printable(line));
}

/*
 * Narrow the widest columns until all fit.  One that is left out gets a width
 * of -1; returns how many are.
 */
static int
fit_columns(int *widths, int ncolumns, int nkept)
{
	for (int hidden = 0;;)
	{
		int total = 0;
		int widest = 0;

		for (int c = 0; c < ncolumns; c++)
		{
			total += widths[c] >= 0 ? GAP + widths[c] : 0;
			widest = widths[c] >= widths[widest] ? c : widest;
		}
		if (total <= EOD_PAGE_WIDTH)
			return hidden;
		if (widths[widest] > MIN_CELL_WIDTH &&
			ncolumns - hidden < EOD_PAGE_WIDTH / GAP)
			widths[widest]--;
		else
			widths[ncolumns - nkept - ++hidden] = -1;
	}
}

/* If cutting their ends would make two cells alike, cut their middles. */
static void
fit_cells(char **cells, int nrows, int stride, int width)
{
	bool alike = false;

	for (int a = 0; a < nrows; a++)
		for (int b = 0; b < a; b++)
			alike |= strcmp(cells[a * stride], cells[b * stride]) != 0 &&
					 strcmp(eod_text_fit(cells[a * stride], width),
							eod_text_fit(cells[b * stride], width)) == 0;
	for (int r = 0; r < nrows; r++)
		cells[r * stride] = (alike ? eod_text_fit_ends
								   : eod_text_fit)(cells[r * stride], width);
}

void
eod_page_table(EodPage *page, char **cells, int nrows, int ncolumns, int nkept)
{
	int *widths = palloc0(ncolumns * sizeof(int));
	int hidden;

	for (int r = 0; r < nrows; r++)
		for (int c = 0; c < ncolumns; c++)
		{
			int width = eod_text_width(cells[r * ncolumns + c]);

			widths[c] = Max(widths[c], Min(width, EOD_PAGE_WIDTH));
		}
	hidden = fit_columns(widths, ncolumns, nkept);
	for (int c = 0; c < ncolumns; c++)
		if (widths[c] >= 0)
			fit_cells(cells + c, nrows, ncolumns, widths[c]);

	for (int r = 0; r < nrows; r++)
	{
		StringInfoData line;

		initStringInfo(&line);
		for (int c = 0, pad = 0; c < ncolumns; c++)
			if (widths[c] >= 0)
			{
				appendStringInfoSpaces(&line, pad + GAP);
				appendStringInfoString(&line, cells[r * ncolumns + c]);
				pad = widths[c] - eod_text_width(cells[r * ncolumns + c]);
			}
		eod_page_line(page, line.data);
	}
	if (hidden > 0)
		eod_page_line(page, psprintf("  (and %s)",
									 eod_text_count(hidden, "more column")));
}
