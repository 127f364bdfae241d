/*
 * blocks.h
 *		Have a query read only a range of a table's blocks.
 */
#ifndef EOD_BLOCKS_H
#define EOD_BLOCKS_H

#include "nodes/parsenodes.h"
#include "nodes/plannodes.h"

#include "question/relation.h"

/* The blocks from "first" to before "end"; see eod_line_up_leaves(). */
typedef struct EodBlocks
{
	uint64 first;
	uint64 end;
} EodBlocks;

/* The table is in the FROM clause of a query that has yet to be planned. */
extern void eod_read_by_blocks(RangeTblEntry *table);

/* Can a scan in the plan of such a query be kept to some blocks? */
extern bool eod_reads_by_blocks(const Plan *scan);

/*
 * Do that to a plan, all of whose scans are such, and of the relation's leaves.
 */
extern void eod_limit_to_blocks(PlannedStmt *plan, const EodRelation *relation,
								const EodBlocks *blocks);

#endif
