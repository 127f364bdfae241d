/*
 * lookalikes.h
 *		Read text that was pasted from a document as its author meant it.
 */
#ifndef EOD_LOOKALIKES_H
#define EOD_LOOKALIKES_H

/* A copy of the text, with ASCII in place of typographic quotes and signs. */
extern char *eod_without_lookalikes(const char *text);

#endif
