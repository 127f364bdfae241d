/*
 * blocks.h
 *		Have a query read only a range of a table's blocks.
 */
#ifndef EOD_BLOCKS_H
#define EOD_BLOCKS_H

#include "lib/stringinfo.h"
#include "storage/block.h"

/* The blocks from "first" to before "end" of each leaf. */
typedef struct EodBlocks
{
	BlockNumber first;
	BlockNumber end;
} EodBlocks;

/* Not if the caller may not use the extension's schema. */
extern bool eod_may_read_blocks(void);

/* The clause that follows a table's name. */
extern void eod_append_blocks(StringInfo sql, const EodBlocks *blocks);

#endif
