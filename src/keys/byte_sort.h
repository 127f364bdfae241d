/*
 * byte_sort.h
 *		Sort strings in memory by their bytes, as memcmp() would.
 */
#ifndef EOD_BYTE_SORT_H
#define EOD_BYTE_SORT_H

#include "compat.h"
#include "job.h"
#include "order/set.h"

typedef struct EodByteEntry
{
	union
	{
		EodWord slice;	 /* during the sort */
		EodWord repeats; /* after it: its string equals the one before */
	};
	uint32 offset; /* of its string, a varlena, in a buffer; in words */
	uint32 number; /* for the caller */
} EodByteEntry;

static inline const char *
eod_entry_string(const char *buffer, const EodByteEntry *entry)
{
	return buffer + (size_t) entry->offset * sizeof(EodWord);
}

extern void eod_sort_by_bytes(EodJob *job, const char *buffer,
							  EodByteEntry *entries, uint32 count);

/* Compare two varlenas in the same order. */
static inline int
eod_compare_bytes(const char *a, const char *b)
{
	size_t a_length = VARSIZE_ANY_EXHDR(a);
	size_t b_length = VARSIZE_ANY_EXHDR(b);
	int order = memcmp(VARDATA_ANY(a), VARDATA_ANY(b), Min(a_length, b_length));

	return order != 0 ? order : (a_length > b_length) - (a_length < b_length);
}

#endif
