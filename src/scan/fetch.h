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
#include "keys/value_copy.h"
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
 * Make a fetcher for the "shown" columns of rows that the active snapshot sees.
 * That snapshot must outlast the fetcher.  With "shows_addresses", a fetched
 * row comes with its address if it has one.  Beyond "memory" bytes, the copies
 * of rows go to a temporary file.
 */
extern EodFetcher *eod_fetcher_begin(EodJob *job, const EodRelation *relation,
									 const EodSet *shown, bool shows_addresses,
									 size_t memory);

/* The id of an input row that has no address. */
#define EOD_NO_ADDRESS 0

/* Is an id a row's address, and so the same in every pass? */
extern bool eod_id_is_address(EodWord id);

/*
 * Keep a copy of an input row's shown values, and return the id of that copy.
 * The row's own id must be its address, or EOD_NO_ADDRESS.
 */
extern EodWord eod_fetcher_store(EodFetcher *fetcher, const EodInputRow *input);

/*
 * Do the same in two steps, for a row that may never have to be kept.  The copy
 * is made in the memory of "job".  These take the fetcher as a void pointer so
 * that they can serve as the functions of an EodRowStore.
 */
extern void eod_fetcher_copy(void *fetcher, const EodInputRow *input,
							 EodJob *job, EodValueCopy *copy);
extern EodWord eod_fetcher_keep_copy(void *fetcher, const EodValueCopy *copy);

/*
 * The descriptor of the fetched tuples; the attribute number that a shown
 * column of the relation has in them; and the column for such a number.
 */
extern TupleDesc eod_fetcher_desc(const EodFetcher *fetcher);
extern int eod_fetcher_attnum(const EodFetcher *fetcher, int column);
extern int eod_fetcher_column(const EodFetcher *fetcher, int attnum);

/* Fetch a row by its id, or by its address, into the current context. */
extern EodFetched eod_fetch(EodFetcher *fetcher, EodWord id);
extern HeapTuple eod_fetch_at(EodFetcher *fetcher, Oid table,
							  ItemPointerData ctid);

/*
 * Fetch one value that is known not to be NULL.  This takes the fetcher as a
 * void pointer so that it can serve as the function of an EodValueSource.
 */
extern Datum eod_fetch_value(void *fetcher, EodWord id, int column);

#endif
