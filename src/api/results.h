/*
 * results.h
 *		Hand rows, and the arrays in them, back to SQL.
 */
#ifndef EOD_RESULTS_H
#define EOD_RESULTS_H

#include "fmgr.h"

#include "api/json.h"

/* Make a text[] of the names of some columns, unquoted and in table order. */
extern Datum eod_name_array(const EodRelation *relation,
							const EodWord *columns);

/* Make a text[] of those names, followed by the texts of some EodConditions. */
extern Datum eod_embedding_array(const EodRelation *relation,
								 const EodWord *columns,
								 const List *conditions);

/*
 * Make the function's composite result.  Raises an error unless its type has
 * "natts" columns, since a user may have altered it.  This uses fn_extra.
 */
extern Datum eod_return_row(FunctionCallInfo fcinfo, int natts, Datum *values,
							bool *nulls);

/*
 * Measure sorted rows, and make an eod_measurement of that.  "rows" is NULL if
 * no row was checked, and must otherwise cover all rows.
 */
extern Datum eod_return_measurement(FunctionCallInfo fcinfo, int64 rows_total,
									const EodRows *rows);

/* Begin the result of a function that returns a set. */
extern void eod_begin_rows(FunctionCallInfo fcinfo);

/* Add a copy of a row to that result.  The arrays have all of its columns. */
extern void eod_return_next(FunctionCallInfo fcinfo, Datum *values,
							bool *nulls);

#endif
