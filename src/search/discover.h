/*
 * discover.h
 *		Find the dependencies of a table.
 */
#ifndef EOD_DISCOVER_H
#define EOD_DISCOVER_H

#include "search/search.h"
#include "search/wide_rows.h"

typedef struct EodSearchSpace
{
	EodOp op;
	int max_lhs;
	int64 min_kept;	   /* rows */
	EodSet candidates; /* for embeddings */
} EodSearchSpace;

/* Its sides name their columns by their bits in patterns. */
typedef struct EodFinding
{
	int length;
	EodSide *lhs;
	EodSide rhs;
	EodEmbedding embedding;
} EodFinding;

typedef void (*EodFindingVisitor)(void *arg, const EodFinding *finding);

/* How many dependencies there are to try among so many columns. */
extern double eod_count_dependencies(EodOp op, int ncolumns, int max_lhs);

/*
 * Visit the findings, best first.  The result is the worst way in which a
 * search for an embedding ended.
 */
extern EodSearchEnd eod_discover_in(EodJob *job, const EodWideRows *wide,
									const EodSearchSpace *space,
									EodFindingVisitor visitor, void *arg);

#endif
