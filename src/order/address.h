/*
 * address.h
 *		Pack the address of a stored row into a row id.
 *
 * An address is the number of a leaf, which is a table that holds rows of the
 * relation, and the row's ctid in that leaf.  From the lowest bit, the row id
 * has 12 bits for the ctid's offset, 32 for its block, and then the leaf's
 * number.  So the ids of one leaf sort in the order of its storage.
 */
#ifndef EOD_ADDRESS_H
#define EOD_ADDRESS_H

#include "storage/itemptr.h"

#include "order/set.h"

#define EOD_ID_BLOCK_SHIFT 12
#define EOD_ID_LEAF_SHIFT 44

StaticAssertDecl(MaxHeapTuplesPerPage < 1 << EOD_ID_BLOCK_SHIFT,
				 "a row id must have room for the offset of any heap tuple");

/* Make the row id for a ctid in the leaf with the given number. */
static inline EodWord
eod_id_of_address(int leaf, ItemPointer ctid)
{
	return (EodWord) leaf << EOD_ID_LEAF_SHIFT |
		   (EodWord) ItemPointerGetBlockNumberNoCheck(ctid)
			   << EOD_ID_BLOCK_SHIFT |
		   ItemPointerGetOffsetNumberNoCheck(ctid);
}

static inline int
eod_leaf_of_id(EodWord id)
{
	return (int) (id >> EOD_ID_LEAF_SHIFT);
}

static inline ItemPointerData
eod_ctid_of_id(EodWord id)
{
	ItemPointerData ctid;

	ItemPointerSet(&ctid, (BlockNumber) (id >> EOD_ID_BLOCK_SHIFT),
				   id & ((1 << EOD_ID_BLOCK_SHIFT) - 1));
	return ctid;
}

#endif
