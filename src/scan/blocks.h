/*
 * blocks.h
 *		Have a query read only a range of a table's blocks.
 */
#ifndef EOD_BLOCKS_H
#define EOD_BLOCKS_H

#include "nodes/execnodes.h"

#include "question/relation.h"

/* The blocks from "first" to before "end"; see eod_line_up_leaves(). */
typedef struct EodBlocks
{
	uint64 first;
	uint64 end;
} EodBlocks;

/*
 * Limit each scan of a plan to its leaf's part of a range.  The plan must have
 * been started and not yet run, and all of its scans must be sequential.
 * Returns false if it must not be run, because one could not be limited.
 */
extern bool eod_limit_to_blocks(PlanState *plan, const EodRelation *relation,
								const EodBlocks *blocks);

#endif
