/*
 * partition_tree.h
 *		The partitions in a walk's scope, opened only as it comes to them.
 */
#ifndef EOD_PARTITION_TREE_H
#define EOD_PARTITION_TREE_H

#include "partitioning/partbounds.h"

#include "enforce/walk_context.h"

/* A partitioned table or a leaf.  It may end at eod_begin_walk(). */
typedef struct EodPartitionNode
{
	EodTriggerPlace place; /* the trigger is known once it is open */
	const struct EodPartitionNode *parent;
	bool is_leaf;
	bool is_open;
	EodGuardedLeaf *leaf;
	uint64 empty_at; /* the walker's "completions" when it had no blocks */

	int nchildren;
	struct EodPartitionNode
		*children; /* one that is being detached has no table */

	/* NULL unless they are ranges that start with the first term of X. */
	PartitionBoundInfo bounds;
	bool has_one_key;
} EodPartitionNode;

typedef enum EodOpenResult
{
	EOD_NODE_OPEN,
	EOD_NODE_EMPTY,	 /* or gone */
	EOD_NODE_CHANGED /* perhaps; the walk must start again */
} EodOpenResult;

/* Lock a leaf and find its index, or list a partitioned table's branches. */
extern EodOpenResult eod_open_node(EodWalkContext *context,
								   EodPartitionNode *node);

#endif
