/*
 * row.h
 *		Rows as the algorithms see them, and what makes two rows a violation.
 *
 * A row is a fixed number of 64-bit words:
 *
 *		partition keys | X keys | Y keys | NULL pattern | id
 *
 * Keys compare as unsigned integers the way their values compare in ORDER BY,
 * direction included.  The pattern is the set of candidate columns that are
 * NULL in the row.  The id leads back to the row's values, in a way that only
 * the maker of the rows knows.  Pattern and id are absent when nobody needs
 * them.  See omitted.h for a word that may follow.
 *
 * Rows are usually sorted on all of their words up to the id, so that their
 * order does not depend on how they were read.  The exception is a scan that
 * asks only for whole groups, whose rows are sorted on the groups' keys alone.
 */
#ifndef EOD_ROW_H
#define EOD_ROW_H

#include "order/set.h"

/* Where each part starts; it ends where the next starts. */
typedef struct EodLayout
{
	int x;
	int y;
	int pattern;
	int id;
	int width;
} EodLayout;

typedef enum EodViolation
{
	EOD_NO_VIOLATION = 0,
	EOD_SWAP = 1,  /* X rises, Y falls */
	EOD_SPLIT = 2, /* equal X, different Y */
	EOD_MERGE = 4, /* different X, equal Y */

	/* Only bounds and rules forbid these; see series/rule.h. */
	EOD_STEP = 8, /* Y moves too far, or too little */
	EOD_GAP = 16, /* a period starts too far from where those before it end */
	EOD_REVERSED = 32 /* a period ends before it starts */
} EodViolation;

/* An op is the set of violations that it forbids. */
typedef int EodOp;

#define EOD_OP_ORDER (EOD_SWAP | EOD_SPLIT)	 /* <= */
#define EOD_OP_STRICT (EOD_SWAP | EOD_MERGE) /* < */
#define EOD_OP_COMPATIBLE EOD_SWAP			 /* ~ */
#define EOD_OP_FUNCTIONAL EOD_SPLIT			 /* = */

/*
 * Under a rule, the op is only EOD_STEP or EOD_GAP, and no sweep can judge it.
 */
static inline bool
eod_op_is_rule(EodOp op)
{
	return op == EOD_STEP || op == EOD_GAP;
}

/* What becomes of a row with a NULL in a compared column. */
typedef enum EodNulls
{
	EOD_NULLS_LEFT_OUT,
	EOD_NULLS_FIRST,
	EOD_NULLS_LAST,
	EOD_NULLS_NOT_DISTINCT /* the same as last, for groups */
} EodNulls;

/*
 * What two rows of one partition are to each other, given the sign of the
 * comparison of their X and of their Y.
 */
static inline EodViolation
eod_classify(int x_order, int y_order)
{
	if (x_order == 0)
		return y_order == 0 ? EOD_NO_VIOLATION : EOD_SPLIT;
	if (y_order == 0)
		return EOD_MERGE;
	return (x_order < 0) == (y_order < 0) ? EOD_NO_VIOLATION : EOD_SWAP;
}

/* Compare the words from "from" up to but not including "to". */
static inline int
eod_compare_words(const EodWord *a, const EodWord *b, int from, int to)
{
	for (int i = from; i < to; i++)
		if (a[i] != b[i])
			return a[i] < b[i] ? -1 : 1;
	return 0;
}

static inline uint32
eod_hash_words(const EodWord *words, int nwords)
{
	uint64 hash = 0;

	for (int i = 0; i < nwords; i++)
	{
		hash = (hash ^ words[i]) * UINT64CONST(0x9E3779B97F4A7C15);
		hash ^= hash >> 32;
	}
	return (uint32) (hash * UINT64CONST(0x9E3779B97F4A7C15) >> 32);
}

static inline void
eod_copy_words(EodWord *to, const EodWord *from, int nwords)
{
	for (int i = 0; i < nwords; i++)
		to[i] = from[i];
}

/*
 * How many of some rows, which are sorted on their first "nkeys" words, are
 * less than "bound" on those, or perhaps equal?
 */
static pg_attribute_always_inline size_t
eod_count_below(const EodWord *rows, size_t count, const EodWord *bound,
				int nkeys, int width, bool or_equal)
{
	size_t low = 0;

	while (count > 0)
	{
		size_t half = count / 2;
		const EodWord *row = rows + (low + half) * width;
		bool below = nkeys == 1 ? *row < *bound || (or_equal && *row == *bound)
								: eod_compare_words(row, bound, 0, nkeys) <
									  (int) or_equal;

		low += below ? count - half : 0;
		count = half;
	}
	return low;
}

/*
 * No groups and one word on each side is common enough for code of its own.  A
 * function that is inlined gets that when it is given eod_simple_layout().
 */
static inline bool
eod_has_simple_keys(const EodLayout *layout)
{
	return layout->x == 0 && layout->y == 1 && layout->pattern == 2;
}

static inline EodLayout
eod_simple_layout(const EodLayout *layout)
{
	return (EodLayout){0, 1, 2, layout->id, layout->width};
}

static inline int
eod_pattern_words(const EodLayout *layout)
{
	return layout->id - layout->pattern;
}

static inline bool
eod_same_group(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_compare_words(a, b, 0, layout->x) == 0;
}

static inline int
eod_compare_x(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_compare_words(a, b, layout->x, layout->y);
}

static inline int
eod_compare_y(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_compare_words(a, b, layout->y, layout->pattern);
}

/* What two rows of one group are to each other. */
static inline EodViolation
eod_classify_rows(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_classify(eod_compare_x(layout, a, b),
						eod_compare_y(layout, a, b));
}

/* Is the row left out once these columns are added to the embedding? */
static inline bool
eod_row_removed(const EodLayout *layout, const EodWord *row,
				const EodWord *added)
{
	return eod_set_overlaps(row + layout->pattern, added,
							eod_pattern_words(layout));
}

/* A pair's clause: the columns that would each remove one of its rows. */
static inline void
eod_pair_clause(const EodLayout *layout, const EodWord *a, const EodWord *b,
				EodWord *clause)
{
	for (int i = layout->pattern; i < layout->id; i++)
		clause[i - layout->pattern] = a[i] | b[i];
}

#endif
