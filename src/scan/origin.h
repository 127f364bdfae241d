/*
 * origin.h
 *		The way back from a row's id to its values.
 *
 * Where it can be, the id is the row's address, and costs nothing until it is
 * followed.  Other rows, such as a view's, cannot be read a second time, so
 * the values that may be shown are stored as they go by.
 */
#ifndef EOD_ORIGIN_H
#define EOD_ORIGIN_H

#include "storage/itemptr.h"

#include "job.h"
#include "scan/relation.h"

typedef struct EodOrigins EodOrigins;

/* An id has 12 bits for the offset, 32 for the block, then the leaf. */
#define EOD_ID_BLOCK_SHIFT 12
#define EOD_ID_LEAF_SHIFT 44

typedef struct EodOrigin
{
	HeapTuple tuple; /* the shown columns, in table order */
	Oid table;		 /* InvalidOid if the row has no address */
	ItemPointerData ctid;
} EodOrigin;

extern EodOrigins *eod_origins_begin(EodJob *job, const EodRelation *relation,
									 const EodSet *shown, size_t memory);

static inline EodWord
eod_id_of_address(int leaf, ItemPointer ctid)
{
	return (EodWord) leaf << EOD_ID_LEAF_SHIFT |
		   (EodWord) ItemPointerGetBlockNumberNoCheck(ctid)
			   << EOD_ID_BLOCK_SHIFT |
		   ItemPointerGetOffsetNumberNoCheck(ctid);
}

/* Store a row whose column c is at places[c] in the arrays. */
extern EodWord eod_origins_store(EodOrigins *origins, const Datum *values,
								 const bool *nulls, const int *places);

/* Describes the tuples that are fetched, and where they have a shown column. */
extern TupleDesc eod_origins_desc(const EodOrigins *origins);
extern int eod_origins_attnum(const EodOrigins *origins, int column);

/* Needs the scan's snapshot; allocates in the current context. */
extern EodOrigin eod_origins_fetch(EodOrigins *origins, EodWord id);
extern HeapTuple eod_origins_fetch_at(EodOrigins *origins, Oid table,
									  ItemPointerData ctid);

#endif
