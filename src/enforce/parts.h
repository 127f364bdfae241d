/*
 * parts.h
 *		The partitions in a walk's scope, opened only as it comes to them.
 */
#ifndef EOD_PARTS_H
#define EOD_PARTS_H

#include "partitioning/partbounds.h"

#include "enforce/walker.h"

/* A partitioned table or a leaf.  It may end at eod_begin_walk(). */
typedef struct EodPart
{
	EodTriggerPlace place; /* the trigger is known once it is open */
	const struct EodPart *parent;
	bool is_leaf;
	bool is_open;
	EodGuardedLeaf *leaf;
	uint64 empty_at; /* the walker's "completions" when it had no blocks */

	int nparts;
	struct EodPart *parts; /* one that is being detached has no table */

	/* NULL unless they are ranges that start with the first term of X. */
	PartitionBoundInfo bounds;
	bool has_one_key;
} EodPart;

typedef enum EodOpening
{
	EOD_PART_OPEN,
	EOD_PART_EMPTY,	 /* or gone */
	EOD_PART_CHANGED /* perhaps; the walk must start again */
} EodOpening;

/* Lock a leaf and find its index, or list a partitioned table's parts. */
extern EodOpening eod_open_part(EodWalker *walker, EodPart *part);

#endif
