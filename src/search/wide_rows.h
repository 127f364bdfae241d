/*
 * wide_rows.h
 *		Rows with the keys of many columns, from which dependencies are cut.
 *
 * A wide row has the keys of its group, then a key for each column, and then a
 * pattern that covers those columns.  The rows of a group lie together, in no
 * order.
 */
#ifndef EOD_WIDE_ROWS_H
#define EOD_WIDE_ROWS_H

#include "order/rows.h"

typedef struct EodColumn
{
	int column; /* its bit in patterns */
	int word;	/* where a wide row has its key */
	int nwords;
	bool has_place; /* for its NULLs, which then count as values */
} EodColumn;

typedef struct EodWideRows
{
	EodRows rows;
	int ncolumns;
	const EodColumn *columns;
} EodWideRows;

/* An item of a dependency's list. */
typedef struct EodSide
{
	int column; /* its place in the array of columns */
	bool descending;
} EodSide;

/* How to make the rows of one dependency out of wide rows. */
typedef struct EodCut
{
	EodLayout layout;
	EodLayout wide;
	int *from;		   /* for each word of the keys, the wide row's word */
	EodWord *flip;	   /* and what to XOR it with */
	EodWord *compared; /* the columns that must not be NULL */
	const EodWord *candidates; /* the columns that patterns keep, or NULL */
} EodCut;

/* Allocates in the job.  Without candidates, the rows get no pattern. */
extern EodCut eod_cut(EodJob *job, const EodWideRows *wide, const EodSide *lhs,
					  int length, EodSide rhs, const EodWord *candidates);

static inline bool
eod_cut_takes(const EodCut *cut, const EodWord *wide_row)
{
	return !eod_row_removed(&cut->wide, wide_row, cut->compared);
}

static inline void
eod_cut_row(const EodCut *cut, const EodWord *wide_row, EodWord *row)
{
	int nkeys = cut->layout.pattern;

	for (int i = 0; i < nkeys; i++)
		row[i] = wide_row[cut->from[i]] ^ cut->flip[i];
	eod_set_intersect(row + nkeys, wide_row + cut->wide.pattern,
					  cut->candidates, eod_pattern_words(&cut->layout));
}

/* What one look at all rows tells of the columns. */
typedef struct EodSurvey
{
	int64 *nulls;	  /* for each bit of a pattern */
	EodWord *varying; /* the places of the columns with two values in a group */
} EodSurvey;

extern EodSurvey eod_survey(EodJob *job, const EodWideRows *wide);

/*
 * Up to "size" rows that have no NULL in the given columns, in memory.  They
 * are spread evenly over all such rows.
 */
extern EodRows eod_sample(EodJob *job, const EodRows *rows,
						  const EodWord *complete, size_t size);

#endif
