/*
 * lookalikes.h
 *		Read text that was pasted from a document as its author meant it.
 */
#ifndef EOD_LOOKALIKES_H
#define EOD_LOOKALIKES_H

/*
 * Copy a text, with ASCII in place of its typographic quotes and spaces.  The
 * signs for "minus", "at most" and "at least" are replaced only on request,
 * since in a list they can only be part of a name.
 */
extern char *eod_without_lookalikes(const char *text, bool signs_too);

/*
 * Do the same for a text with conditions.  The signs are replaced, single
 * quotes stay single, and what is inside a string stays as it is.
 */
extern char *eod_condition_without_lookalikes(const char *text);

#endif
