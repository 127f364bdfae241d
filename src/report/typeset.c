/*
 * typeset.c
 *		Lay out text for a terminal: lines, paragraphs and tables.
 *
 * Everything ends up as a list of lines without control characters, and all but
 * statements keep to EOD_PAGE_WIDTH.  Paragraphs are wrapped at spaces.
 *
 * A table that is too wide goes on beneath itself, in a further "band" of
 * columns.  If that is not enough we cut its long cells, and as a last resort
 * leave columns out and say how many.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "report/typeset.h"

#define LABEL_WIDTH 10 /* the margin of a paragraph with a label */
#define GAP 2		   /* the spaces before each column of a table */

/* A cell is cut to fit a line, or if need be to what any timestamp fits in. */
#define MAX_CELL_WIDTH (EOD_PAGE_WIDTH - 2 * GAP)
#define NARROW_CELL_WIDTH 35

/* A table is printed in at most so many bands. */
#define MAX_BANDS 2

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

		/* Break at the last space that fits, or else within the word. */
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
		const char *piece = list_nth(pieces, i);
		bool is_clause = *piece == '\n';
		char *longer = psprintf("%s %s", line, piece);

		if (is_clause || eod_text_width(longer) > EOD_PAGE_WIDTH)
		{
			page->lines = lappend(page->lines, eod_text_printable(line));
			longer = psprintf(is_clause ? "  %s" : "    %s", piece + is_clause);
		}
		line = longer;
	}
	page->lines = lappend(page->lines, eod_text_printable(line));
}

/*
 * Return the first column that does not fit in the band that starts with column
 * "first".  All bands but the first are indented.
 */
static int
end_of_band(const int *widths, int ncolumns, int first)
{
	int total = first > 0 ? GAP : 0;

	for (; first < ncolumns; first++)
		if (widths[first] >= 0 &&
			(total += GAP + widths[first]) > EOD_PAGE_WIDTH)
			break;
	return first;
}

/*
 * Narrow or leave out columns until the rest fit in the bands.  A column that
 * is left out gets a width of -1, and their number is returned.  They go from
 * right to left, starting before the last "nkept".
 */
static int
fit_columns(int *widths, int ncolumns, int nkept)
{
	int hidden = 0;

	for (bool narrowed = false;; narrowed = true)
	{
		int end = 0;

		for (int band = 0; band < MAX_BANDS; band++)
			end = end_of_band(widths, ncolumns, end);
		if (end < ncolumns && !narrowed)
			for (int c = 0; c < ncolumns; c++)
				widths[c] = Min(widths[c], NARROW_CELL_WIDTH);
		else if (end < ncolumns && ncolumns - nkept - hidden > 1)
			widths[ncolumns - nkept - ++hidden] = -1;
		else
			return hidden;
	}
}

/*
 * Cut the cells of one column, which lie "stride" apart, to a width.  If
 * cutting their ends would make two of them alike, we cut their middles.
 */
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

/* Print one row's cells for the band from column "first" to before "end". */
static void
print_cells(EodPage *page, char **cells, const int *widths, int first, int end)
{
	int pad = first > 0 ? GAP : 0;
	StringInfoData line;

	initStringInfo(&line);
	for (int c = first; c < end; c++)
		if (widths[c] >= 0)
		{
			appendStringInfoSpaces(&line, pad + GAP);
			appendStringInfoString(&line, cells[c]);
			pad = widths[c] - eod_text_width(cells[c]);
		}
	eod_page_line(page, line.data);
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

			widths[c] = Max(widths[c], Min(width, MAX_CELL_WIDTH));
		}
	hidden = fit_columns(widths, ncolumns, nkept);
	for (int c = 0; c < ncolumns; c++)
		if (widths[c] >= 0)
			fit_cells(cells + c, nrows, ncolumns, widths[c]);

	for (int first = 0, end; first < ncolumns; first = end)
	{
		end = end_of_band(widths, ncolumns, first);
		for (int r = 0; r < nrows; r++)
			print_cells(page, cells + r * ncolumns, widths, first, end);
	}
	if (hidden > 0)
		eod_page_line(page, psprintf("  (and %s)",
									 eod_text_count(hidden, "more column")));
}
