/*
 * text_width.h
 *		Measure and cut text as a terminal shows it.
 *
 * Widths are in screen columns.  A control character counts as one, and is
 * printed as "?", so that no value can break a line or address the terminal.
 */
#ifndef EOD_TEXT_WIDTH_H
#define EOD_TEXT_WIDTH_H

/* How many bytes of the text fit in *width, which becomes what they take. */
extern int eod_text_prefix(const char *text, int *width);

extern int eod_text_width(const char *text);

/* Cut to "width", ending in "..." if something is lost. */
extern char *eod_text_fit(const char *text, int width);

/* The same, with the "..." in the middle. */
extern char *eod_text_fit_ends(const char *text, int width);

extern char *eod_text_printable(const char *text);

/* Like "16,044". */
extern char *eod_text_number(int64 number);

/* Like "1 row" and "2 rows". */
extern char *eod_text_count(int64 count, const char *noun);

#endif
