/*
 * partition_tree.h
 *		The partitions that walks may read, opened only as one comes to them.
 */
#ifndef EOD_PARTITION_TREE_H
#define EOD_PARTITION_TREE_H

#include "partitioning/partbounds.h"

#include "enforce/walk_context.h"

/*
 * A partitioned table or a leaf.  The next eod_begin_walk() may free all nodes.
 */
typedef struct EodPartitionNode
{
	/*
	 * The trigger is known once the node is open.  The table is InvalidOid for
	 * a partition that is being detached.
	 */
	EodTriggerPlace place;
	const struct EodPartitionNode *parent; /* NULL for the root */
	bool is_leaf;
	bool is_open;

	/* These are for a leaf. */
	EodGuardedLeaf *leaf; /* set once it is open */
	uint64 empty_at; /* the context's "completions" when it had no blocks */

	/* These are for an open partitioned table. */
	int nchildren;
	struct EodPartitionNode *children;

	/*
	 * The children's bounds, if they are ranges whose key starts with the first
	 * term of X, and we could lock the table to read them.  Otherwise NULL.
	 */
	PartitionBoundInfo bounds;
	bool has_one_key; /* the key of those ranges has only that column */
} EodPartitionNode;

typedef enum EodOpenResult
{
	EOD_NODE_OPEN,	 /* the walk must read it */
	EOD_NODE_EMPTY,	 /* it has no rows, is gone, or is the written leaf */
	EOD_NODE_CHANGED /* the catalog has changed; the walk must start again */
} EodOpenResult;

/*
 * Make a node ready to be read, unless it is already.  A leaf is locked, and
 * its index chosen.  A partitioned table gets its children, still unopened.
 */
extern EodOpenResult eod_open_node(EodWalkContext *context,
								   EodPartitionNode *node);

#endif
