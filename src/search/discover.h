/*
 * discover.h
 *		Find the dependencies of a table.
 */
#ifndef EOD_DISCOVER_H
#define EOD_DISCOVER_H

#include "search/search.h"
#include "search/wide_rows.h"

/* Which dependencies to look for. */
typedef struct EodSearchSpace
{
	EodOp op;
	int max_lhs;	   /* the most columns of a left side */
	int64 min_kept;	   /* the fewest rows that a finding must keep */
	EodSet candidates; /* the columns that an embedding may add */
} EodSearchSpace;

/*
 * A dependency that holds, with its best embedding.  Unlike elsewhere, its
 * terms have the relation's column numbers, and not places among wide columns.
 */
typedef struct EodFinding
{
	int length; /* of lhs */
	EodWideTerm *lhs;
	EodWideTerm rhs;
	EodEmbedding embedding;
} EodFinding;

/* This is called for each finding, which lasts only until it returns. */
typedef void (*EodFindingVisitor)(void *arg, const EodFinding *finding);

/* Count the dependencies that there are to try among so many columns. */
extern double eod_count_dependencies(EodOp op, int ncolumns, int max_lhs);

/*
 * Find the dependencies among wide rows, and visit them, best first.  Returns
 * the worst end to which any search for an embedding came.
 */
extern EodSearchEnd eod_discover_in(EodJob *job, const EodWideRows *wide,
									const EodSearchSpace *space,
									EodFindingVisitor visitor, void *arg);

#endif
