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

/* A jsonb object, and a jsonb array of two of them. */
extern Datum eod_tuple_json(HeapTuple tuple, TupleDesc desc);
extern Datum eod_row_json(const EodScan *scan, EodWord id);
extern Datum eod_witness_json(const EodScan *scan, const EodWitness *witness);

/* The function's composite result; "natts" guards against an altered type. */
extern Datum eod_return_row(FunctionCallInfo fcinfo, int natts, Datum *values,
							bool *nulls);

/* For a function that returns a set: begin it, and add a row. */
extern void eod_begin_rows(FunctionCallInfo fcinfo);
extern void eod_return_next(FunctionCallInfo fcinfo, Datum *values,
							bool *nulls);

#endif
