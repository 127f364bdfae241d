/*
 * json.h
 *		Fetched rows as jsonb objects, just as to_jsonb() would make them.
 */
#ifndef EOD_JSON_H
#define EOD_JSON_H

#include "order/sweep.h"
#include "scan/scan.h"

/* How to make jsonb objects of some columns of fetched rows; NULL for all. */
typedef struct EodJsonForm EodJsonForm;

extern EodJsonForm *eod_json_form(EodFetcher *fetcher, const EodSet *columns);
extern Datum eod_tuple_json(EodJsonForm *form, HeapTuple tuple);
extern Datum eod_row_json(EodJsonForm *form, EodWord id);

/* A jsonb array of two such objects. */
extern Datum eod_witness_json(const EodScan *scan, const EodWitness *witness);

#endif
