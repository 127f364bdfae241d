/*
 * json.h
 *		Fetched rows as jsonb objects, just as to_jsonb() would make them.
 */
#ifndef EOD_JSON_H
#define EOD_JSON_H

#include "order/sweep.h"
#include "scan/scan.h"

/* How to make jsonb objects of some columns of fetched rows. */
typedef struct EodJsonForm EodJsonForm;

/* Prepare for some of the fetcher's columns, or for all if that is NULL. */
extern EodJsonForm *eod_json_form(EodFetcher *fetcher, const EodSet *columns);

/* Make the object for a tuple of the form's fetcher. */
extern Datum eod_tuple_json(EodJsonForm *form, HeapTuple tuple);

/* Fetch a row by its row id, and make its object. */
extern Datum eod_row_json(EodJsonForm *form, EodWord id);

/* Make a jsonb array of the two rows of a witness, with all shown columns. */
extern Datum eod_witness_json(const EodScan *scan, const EodWitness *witness);

#endif
