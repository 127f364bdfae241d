/*
 * show.h
 *		Rows, columns and dependencies, as results and messages give them.
 */
#ifndef EOD_SHOW_H
#define EOD_SHOW_H

#include "fmgr.h"

#include "order/sweep.h"
#include "scan/scan.h"

/* What identifies a row: the primary key if readable, and what is compared. */
extern EodSet eod_witness_columns(const EodDependency *dependency);

extern const char *eod_violation_name(EodViolation violation);

/* Like "year, month -> total for each origin". */
extern char *eod_describe_dependency(const EodDependency *dependency);

/* A value as its type prints it, or "null". */
extern char *eod_value_text(HeapTuple tuple, TupleDesc desc, int attnum);

/* Like "(id, x, y)=(1, 2, 3)", with long values cut. */
extern char *eod_describe_tuple(HeapTuple tuple, TupleDesc desc);

/* A sentence that says why two rows so described are a violation. */
extern char *eod_describe_violation(const EodDependency *dependency,
									EodViolation violation, const char *first,
									const char *second);

/* For use in ereport(): sets the schema, table and constraint fields. */
extern int eod_errtable(Oid relation, const char *constraint);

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
