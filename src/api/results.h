/*
 * results.h
 *		Hand rows, and the arrays in them, back to SQL.
 */
#ifndef EOD_RESULTS_H
#define EOD_RESULTS_H

#include "fmgr.h"

#include "api/json.h"

/* A text[] of plain names. */
extern Datum eod_name_array(const EodRelation *relation,
							const EodWord *columns);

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
