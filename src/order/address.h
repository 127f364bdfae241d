/*
 * address.h
 *		A row's place in some leaf, as an id.
 */
#ifndef EOD_ADDRESS_H
#define EOD_ADDRESS_H

#include "storage/itemptr.h"

#include "order/set.h"

/*
 * An id has 12 bits for the offset, 32 for the block, then the leaf's number.
 */
#define EOD_ID_BLOCK_SHIFT 12
#define EOD_ID_LEAF_SHIFT 44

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
