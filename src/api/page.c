/*
 * page.c
 *		Lay out text for a terminal, as the rows of a function's result.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "api/page.h"
#include "api/show.h"

#define LABEL_WIDTH 12
#define GAP 2
#define MIN_CELL_WIDTH 8
#define ELLIPSIS "..."
#define ELLIPSIS_WIDTH 3

/* How many bytes of the text fit in *width, which becomes what they take. */
static int
fitting_bytes(const char *text, int *width)
{
	int length = 0;
	int used = 0;

	while (text[length] != '\0')
	{
		int columns = pg_dsplen(text + length);

		columns = columns < 0 ? 1 : columns;
		if (used + columns > *width)
			break;
		used += columns;
		length += (int) strnlen(text + length, pg_mblen(text + length));
	}
	*width = used;
	return length;
}

int
eod_text_width(const char *text)
{
	int width = PG_INT16_MAX;

	fitting_bytes(text, &width);
	return width;
}

char *
eod_text_fit(const char *text, int width)
{
	int room = width;

	if (text[fitting_bytes(text, &room)] == '\0')
		return pstrdup(text);
	room = width - ELLIPSIS_WIDTH;
	return psprintf("%s" ELLIPSIS, pnstrdup(text, fitting_bytes(text, &room)));
}

char *
eod_text_number(int64 number)
{
	if (number < 1000)
		return psprintf("%d", (int) number);
	return psprintf("%s,%03d", eod_text_number(number / 1000),
					(int) (number % 1000));
}

void
eod_page_line(EodPage page, const char *text)
{
	StringInfoData line;
	Datum value;
	bool null = false;

	initStringInfo(&line);
	for (text = eod_text_fit(text, EOD_PAGE_WIDTH); *text != '\0';)
	{
		int length = (int) strnlen(text, pg_mblen(text));

		if (pg_dsplen(text) < 0)
			appendStringInfoChar(&line, '?');
		else
			appendBinaryStringInfo(&line, text, length);
		text += length;
	}
	while (line.len > 0 && line.data[line.len - 1] == ' ')
		line.len--;
	value = PointerGetDatum(cstring_to_text_with_len(line.data, line.len));
	eod_return_next(page, &value, &null);
}

void
eod_page_paragraph(EodPage page, const char *label, const char *text)
{
	for (; *text != '\0'; label = "")
	{
		int width = EOD_PAGE_WIDTH - LABEL_WIDTH;
		int length = fitting_bytes(text, &width);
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
eod_page_table(EodPage page, char **cells, int nrows, int ncolumns)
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
