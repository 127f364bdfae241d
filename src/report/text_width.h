/*
 * text_width.h
 *		Measure and cut text as a terminal shows it.
 *
 * Widths are in screen columns.  A control character counts as one, and is
 * printed as "?", so that no value can break a line or address the terminal.
 */
#ifndef EOD_TEXT_WIDTH_H
#define EOD_TEXT_WIDTH_H

/*
 * Return how many bytes at the start of a text fit in *width columns, and set
 * *width to the columns that they take.
 */
extern int eod_text_prefix(const char *text, int *width);

/* Measure a text.  The count stops at PG_INT16_MAX. */
extern int eod_text_width(const char *text);

/* Copy a text, cut to "width" and ending in "..." if something is lost. */
extern char *eod_text_fit(const char *text, int width);

/* Copy a text, cut to "width" by putting "..." in place of its middle. */
extern char *eod_text_fit_ends(const char *text, int width);

/* Copy a text, with "?" in place of each control character. */
extern char *eod_text_printable(const char *text);

/* Write a number that is not negative, like "16,044". */
extern char *eod_text_number(int64 number);

/* Write a number with its noun, like "1 row" and "2 rows". */
extern char *eod_text_count(int64 count, const char *noun);

#endif
