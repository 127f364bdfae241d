/*
 * row.h
 *		Rows as the algorithms see them, and what makes two rows a violation.
 *
 * A row is a fixed number of 64-bit words:
 *
 *		group keys | X keys | Y keys | NULL pattern | row id
 *
 * Keys compare as unsigned integers the way their values compare in ORDER BY,
 * direction included (keys/key.h).  The keys of a group may be codes, of which
 * only equality has a meaning.  The NULL pattern is the set of candidate
 * columns that are NULL in the row.  The row id leads back to the row's values,
 * in a way that only the maker of the rows knows.  Pattern and id are absent
 * when nobody needs them.  See omitted.h for a word that may follow.
 *
 * "Sorted rows" are in the order of their group keys, then of X, then of Y.  A
 * scan sorts on the pattern and the id as well, which decides the order of rows
 * with equal keys; other sorts need not.  Discovery tries many columns as X and
 * Y, so its scan sorts on the group keys alone, and it sorts again for each
 * dependency.
 */
#ifndef EOD_ROW_H
#define EOD_ROW_H

#include "order/set.h"

/*
 * The word at which each part of a row starts.  A part ends where the next one
 * starts, and is absent if that is the same word.  The group keys start at 0.
 */
typedef struct EodLayout
{
	int x;
	int y;
	int pattern;
	int id;
	int width; /* the words in a row */
} EodLayout;

/*
 * Where a scan tells new rows from old, the pattern is one word, with this bit
 * in a new row.  So of two rows with equal keys the old comes first, and to
 * "remove" the rows with this bit leaves the old ones.
 */
#define EOD_NEW_ROW 1

/* The ways in which rows can violate a dependency, as bits. */
typedef enum EodViolation
{
	EOD_NO_VIOLATION = 0,
	EOD_SWAP = 1,  /* X rises, Y falls */
	EOD_SPLIT = 2, /* equal X, different Y */
	EOD_MERGE = 4, /* different X, equal Y */

	/* Only bounds and rules forbid these; see series/rule.h. */
	EOD_STEP = 8, /* Y moves too far, or too little */
	EOD_GAP = 16, /* a period starts too far from where those before it end */
	EOD_REVERSED = 32, /* a period ends before it starts */
	EOD_START = 64,	   /* a group's first row has another Y than FROM says */

	/* Only "counter" and "total" forbid these; see series/kind_table.h. */
	EOD_STRAY_ROW = 128,
	EOD_JUMP_ROW = 256,
	EOD_BACKWARD_ROW = 512
} EodViolation;

/* An op is the set of violations that it forbids. */
typedef int EodOp;

#define EOD_OP_ORDER (EOD_SWAP | EOD_SPLIT)	 /* <= */
#define EOD_OP_STRICT (EOD_SWAP | EOD_MERGE) /* < */
#define EOD_OP_COMPATIBLE EOD_SWAP			 /* ~ */
#define EOD_OP_FUNCTIONAL EOD_SPLIT			 /* = */

#define EOD_OP_TOTAL EOD_STRAY_ROW
#define EOD_OP_COUNTER (EOD_STRAY_ROW | EOD_JUMP_ROW | EOD_BACKWARD_ROW)

/* Is this one of the two rules that say what Y is, and go by the rows' kinds?
 */
static inline bool
eod_op_is_judged(EodOp op)
{
	return op == EOD_OP_TOTAL || op == EOD_OP_COUNTER;
}

/* Is this a rule, which no sweep can judge, and not one of the four ops? */
static inline bool
eod_op_is_rule(EodOp op)
{
	return op == EOD_STEP || op == EOD_GAP || eod_op_is_judged(op);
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
 * Return the violation, if any, that two rows of one group would be under an op
 * that forbids all.  The arguments are the signs of the comparisons of their X
 * and of their Y.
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

/*
 * Hash some words.  Multiplying by 2^64 divided by the golden ratio spreads
 * each bit over the higher ones, and the shift brings those back down.
 */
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
 * Count the rows that are less than "bound" on their first "nkeys" words, or
 * with "or_equal" those that are not greater.  The rows must be sorted on those
 * words.
 *
 * This is a binary search that halves the count whatever a comparison says.  So
 * the compiler can use a conditional move, and has no branch to mispredict.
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

/* Return the length of a row's NULL pattern in words, which may be 0. */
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

/* Compare two rows on X alone, with a result of -1, 0 or 1. */
static inline int
eod_compare_x(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_compare_words(a, b, layout->x, layout->y);
}

/* Compare two rows on Y alone, with a result of -1, 0 or 1. */
static inline int
eod_compare_y(const EodLayout *layout, const EodWord *a, const EodWord *b)
{
	return eod_compare_words(a, b, layout->y, layout->pattern);
}

/* Return what eod_classify() says of two rows of one group. */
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

/*
 * Write the "clause" of a violating pair: the set of columns that are NULL in
 * either row.  Adding any one of them to the embedding removes the violation.
 */
static inline void
eod_pair_clause(const EodLayout *layout, const EodWord *a, const EodWord *b,
				EodWord *clause)
{
	for (int i = layout->pattern; i < layout->id; i++)
		clause[i - layout->pattern] = a[i] | b[i];
}

#endif
