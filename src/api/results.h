/*
 * results.h
 *		Hand rows, and the arrays and JSON values in them, back to SQL.
 */
#ifndef EOD_RESULTS_H
#define EOD_RESULTS_H

#include "fmgr.h"

#include "order/sweep.h"
#include "scan/scan.h"

/* A text[] of plain names. */
extern Datum eod_name_array(const EodRelation *relation,
							const EodWord *columns);

/* How to make jsonb objects of some columns of fetched rows; NULL for all. */
typedef struct EodJsonForm EodJsonForm;

extern EodJsonForm *eod_json_form(EodFetcher *fetcher, const EodSet *columns);
extern Datum eod_tuple_json(EodJsonForm *form, HeapTuple tuple);
extern Datum eod_row_json(EodJsonForm *form, EodWord id);

/* A jsonb array of two such objects. */
extern Datum eod_witness_json(const EodScan *scan, const EodWitness *witness);

/*
 * The function's composite result; "natts" guards against an altered type.
 * This uses fn_extra.
 */
extern Datum eod_return_row(FunctionCallInfo fcinfo, int natts, Datum *values,
							bool *nulls);

/* Measure some rows, or none for NULL, and return an eod_measurement. */
extern Datum eod_return_measurement(FunctionCallInfo fcinfo, int64 rows_total,
									const EodRows *rows);

/* For a function that returns a set: begin it, and add a row. */
extern void eod_begin_rows(FunctionCallInfo fcinfo);
extern void eod_return_next(FunctionCallInfo fcinfo, Datum *values,
							bool *nulls);

#endif
