/*
 * fetch.h
 *		The way back from a row's id to its values.
 *
 * Where it can be, the id is the row's address, and costs nothing until it is
 * followed.  For a simple view that is the address of the table's row, from
 * which we compute the view's columns again.  Other rows cannot be read a
 * second time, so the values that may be shown are stored as they go by.
 */
#ifndef EOD_FETCH_H
#define EOD_FETCH_H

#include "keys/collector.h"
#include "keys/held.h"
#include "order/address.h"
#include "question/relation.h"

typedef struct EodFetcher EodFetcher;

typedef struct EodFetched
{
	HeapTuple tuple; /* the shown columns, in table order */
	Oid table;		 /* InvalidOid if the row has no address to show */
	ItemPointerData ctid;
} EodFetched;

/*
 * For rows that the active snapshot sees, which must outlast the fetcher.  With
 * "shows_addresses", a fetched row comes with its address if it has one.
 */
extern EodFetcher *eod_fetcher_begin(EodJob *job, const EodRelation *relation,
									 const EodSet *shown, bool shows_addresses,
									 size_t memory);

#define EOD_NO_ADDRESS 0

/* Store a record whose id is its address, or none, and return its new id. */
extern EodWord eod_fetcher_store(EodFetcher *fetcher, const EodRecord *record);

/* The same in two steps, for a record that may never have to be stored. */
extern void eod_fetcher_copy(const EodFetcher *fetcher, const EodRecord *record,
							 EodJob *job, EodHeld *copy);
extern EodWord eod_fetcher_store_copy(EodFetcher *fetcher, const EodHeld *copy);

/* Describes the tuples that are fetched, and where they have a shown column. */
extern TupleDesc eod_fetcher_desc(const EodFetcher *fetcher);
extern int eod_fetcher_attnum(const EodFetcher *fetcher, int column);
extern int eod_fetcher_column(const EodFetcher *fetcher, int attnum);

/* These allocate in the current context. */
extern EodFetched eod_fetch(EodFetcher *fetcher, EodWord id);
extern HeapTuple eod_fetch_at(EodFetcher *fetcher, Oid table,
							  ItemPointerData ctid);

#endif
