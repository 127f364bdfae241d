/*
 * wide_rows.h
 *		Rows with the keys of many columns, from which to try dependencies.
 *
 * Discovery and the profile try many dependencies on one scan of the relation.
 * A wide row has the keys of its group, then a key for each column, and then a
 * NULL pattern that covers those columns.  The rows of a group lie together, in
 * no particular order.
 *
 * A column has two numbers here: its "place" in the array of wide columns, and
 * its number in the relation, which is its bit in a pattern.
 */
#ifndef EOD_WIDE_ROWS_H
#define EOD_WIDE_ROWS_H

#include "order/rows.h"

/* Where wide rows have the key of one column. */
typedef struct EodWideColumn
{
	int column; /* in the relation */
	int word;	/* where its key starts in a wide row */
	int nwords;
	bool null_is_value; /* the key orders NULLs, so they leave no row out */
} EodWideColumn;

typedef struct EodWideRows
{
	EodRows rows;
	int ncolumns;
	const EodWideColumn *columns;
} EodWideRows;

/* An item of a dependency's list. */
typedef struct EodWideTerm
{
	int column; /* its place among the wide columns */
	bool descending;
} EodWideTerm;

/* How to make the rows of one dependency out of wide rows. */
typedef struct EodProjection
{
	EodLayout layout;  /* of the rows that it makes */
	EodLayout wide;	   /* of the rows that it takes */
	int *from;		   /* for each word of the keys, the wide row's word */
	EodWord *flip;	   /* and what to XOR that with: all ones for DESC */
	EodWord *compared; /* the columns that must not be NULL */
	const EodWord *candidates; /* the columns that patterns keep, or NULL */
} EodProjection;

/*
 * Work out, in the job's memory, how to make the rows of a dependency whose
 * left side has "length" items.  Their NULL patterns keep only the
 * "candidates".  If that is NULL, the rows get no pattern.
 */
extern EodProjection eod_projection(EodJob *job, const EodWideRows *wide,
									const EodWideTerm *lhs, int length,
									EodWideTerm rhs, const EodWord *candidates);

/* Does a wide row have all the values that the dependency compares? */
static inline bool
eod_projection_takes(const EodProjection *projection, const EodWord *wide_row)
{
	return !eod_row_removed(&projection->wide, wide_row, projection->compared);
}

/* Make the dependency's row out of a wide row that the projection takes. */
static inline void
eod_project_row(const EodProjection *projection, const EodWord *wide_row,
				EodWord *row)
{
	int nkeys = projection->layout.pattern;

	for (int i = 0; i < nkeys; i++)
		row[i] = wide_row[projection->from[i]] ^ projection->flip[i];
	eod_set_intersect(row + nkeys, wide_row + projection->wide.pattern,
					  projection->candidates,
					  eod_pattern_words(&projection->layout));
}

/* What one look at all rows tells of the columns. */
typedef struct EodSurvey
{
	int64 *nulls;	  /* their number, for each column of the relation */
	EodWord *varying; /* the places of the columns with two values in a group */
} EodSurvey;

/*
 * Go through all wide rows to count each column's NULLs, and to find the
 * columns that vary within some group.  The result is in the job's memory.
 */
extern EodSurvey eod_survey(EodJob *job, const EodWideRows *wide);

/*
 * A sample takes blocks of so many successive rows, so that even small groups
 * give it pairs.
 */
#define EOD_SAMPLE_BLOCK 4

/*
 * Copy into memory up to "size" rows that have no NULL in the columns of
 * "complete", or up to eight if "size" is less.  They are spread evenly over
 * all such rows, and keep their order.
 */
extern EodRows eod_sample(EodJob *job, const EodRows *rows,
						  const EodWord *complete, size_t size);

#endif
