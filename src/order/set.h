/*
 * set.h
 *		Sets of columns, as bits.
 *
 * Bit i stands for the i-th column of the relation, dropped columns not
 * counted, so lower bits are earlier columns.  Rows, clauses and embeddings
 * hold only as many words as the relation needs, which is why the functions
 * take a length.  Bitmapset does not serve: it cannot be embedded in a row.
 */
#ifndef EOD_SET_H
#define EOD_SET_H

#include "access/htup_details.h"
#include "port/pg_bitutils.h"

/* The unit that sets, keys and rows are made of. */
typedef uint64 EodWord;

#define EOD_WORDS_FOR(ncolumns) (((ncolumns) + 63) / 64)
#define EOD_SET_WORDS EOD_WORDS_FOR(MaxHeapAttributeNumber)

/* A set with room for any relation, for where size does not matter. */
typedef struct EodSet
{
	EodWord words[EOD_SET_WORDS];
} EodSet;

static inline void
eod_set_add(EodWord *set, int column)
{
	set[column / 64] |= UINT64CONST(1) << (column % 64);
}

static inline void
eod_set_remove(EodWord *set, int column)
{
	set[column / 64] &= ~(UINT64CONST(1) << (column % 64));
}

static inline bool
eod_set_has(const EodWord *set, int column)
{
	return (set[column / 64] >> (column % 64)) & 1;
}

/* Add the members of "other" to the set. */
static inline void
eod_set_add_all(EodWord *set, const EodWord *other, int nwords)
{
	for (int i = 0; i < nwords; i++)
		set[i] |= other[i];
}

/* Remove the members of "other" from the set. */
static inline void
eod_set_remove_all(EodWord *set, const EodWord *other, int nwords)
{
	for (int i = 0; i < nwords; i++)
		set[i] &= ~other[i];
}

static inline void
eod_set_intersect(EodWord *result, const EodWord *a, const EodWord *b,
				  int nwords)
{
	for (int i = 0; i < nwords; i++)
		result[i] = a[i] & b[i];
}

static inline bool
eod_set_overlaps(const EodWord *a, const EodWord *b, int nwords)
{
	for (int i = 0; i < nwords; i++)
		if (a[i] & b[i])
			return true;
	return false;
}

/* Is every member of "a" also in "b"? */
static inline bool
eod_set_is_subset(const EodWord *a, const EodWord *b, int nwords)
{
	for (int i = 0; i < nwords; i++)
		if (a[i] & ~b[i])
			return false;
	return true;
}

static inline bool
eod_set_is_empty(const EodWord *set, int nwords)
{
	return !eod_set_overlaps(set, set, nwords);
}

static inline int
eod_set_size(const EodWord *set, int nwords)
{
	int size = 0;

	for (int i = 0; i < nwords; i++)
		size += pg_popcount64(set[i]);
	return size;
}

/* Return the first member that is not below "from", or -1 if there is none. */
static inline int
eod_set_next(const EodWord *set, int nwords, int from)
{
	EodWord mask = ~UINT64CONST(0) << (from % 64);

	for (int i = from / 64; i < nwords; i++)
	{
		if (set[i] & mask)
			return i * 64 + pg_rightmost_one_pos64(set[i] & mask);
		mask = ~UINT64CONST(0);
	}
	return -1;
}

/* Loop over the members in table order, declaring "column". */
/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define eod_set_foreach(column, set, nwords)                                   \
	for (int column = eod_set_next(set, nwords, 0); (column) >= 0;             \
		 (column) = eod_set_next(set, nwords, (column) + 1))
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
