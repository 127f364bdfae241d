/*
 * string_radix.h
 *		Sort strings in memory by their bytes, as memcmp() would.
 */
#ifndef EOD_STRING_RADIX_H
#define EOD_STRING_RADIX_H

#include "compat.h"
#include "job.h"
#include "order/set.h"

/*
 * What is sorted in place of a string.  radix.c takes it for a row of two
 * words, of which the first is the key.
 */
typedef struct EodStringEntry
{
	union
	{
		EodWord slice;	 /* during the sort */
		EodWord repeats; /* after it: its string equals the one before */
	};
	uint32 offset; /* of its string, a varlena, in a buffer; in words */
	uint32 number; /* for the caller */
} EodStringEntry;

StaticAssertDecl(sizeof(EodStringEntry) == 2 * sizeof(EodWord),
				 "an entry must be a row of two words");

/* Return the varlena that an entry stands for. */
static inline const char *
eod_entry_string(const char *buffer, const EodStringEntry *entry)
{
	return buffer + (size_t) entry->offset * sizeof(EodWord);
}

/*
 * Sort entries by their strings, which lie in "buffer" and do not move, and set
 * each entry's "repeats".  A string sorts before any longer one that starts
 * with it.
 */
extern void eod_radix_sort_strings(EodJob *job, const char *buffer,
								   EodStringEntry *entries, uint32 count);

/* Compare two varlenas in the order that eod_radix_sort_strings() gives. */
static inline int
eod_compare_bytes(const char *a, const char *b)
{
	size_t a_length = VARSIZE_ANY_EXHDR(a);
	size_t b_length = VARSIZE_ANY_EXHDR(b);
	int order = memcmp(VARDATA_ANY(a), VARDATA_ANY(b), Min(a_length, b_length));

	return order != 0 ? order : (a_length > b_length) - (a_length < b_length);
}

#endif
