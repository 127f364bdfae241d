/*
 * blocks.h
 *		Have a query read only a range of a table's blocks.
 */
#ifndef EOD_BLOCKS_H
#define EOD_BLOCKS_H

#include "nodes/parsenodes.h"
#include "nodes/plannodes.h"
#include "storage/block.h"

/* The blocks from "first" to before "end" of each leaf. */
typedef struct EodBlocks
{
	BlockNumber first;
	BlockNumber end;
} EodBlocks;

/* The table is in the FROM clause of a query that has yet to be planned. */
extern void eod_limit_to_blocks(RangeTblEntry *table, const EodBlocks *blocks);

/* Does a scan in the plan of such a query keep to the blocks? */
extern bool eod_is_limited_to_blocks(const Plan *scan);

#endif
