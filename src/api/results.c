/*
 * results.c
 *		Hand rows, and the arrays and JSON values in them, back to SQL.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

#include "api/results.h"

Datum
eod_name_array(const EodRelation *relation, const EodWord *columns)
{
	Datum *names = palloc(relation->ncolumns * sizeof(Datum));
	int count = 0;

	eod_set_foreach (column, columns, eod_relation_words(relation))
		names[count++] = CStringGetTextDatum(eod_column_name(relation, column));
	return PointerGetDatum(
		construct_array(names, count, TEXTOID, -1, false, TYPALIGN_INT));
}

/* to_jsonb() is polymorphic, and looks in its call for its argument's type. */
static Datum
to_jsonb_as(Datum value, Oid type)
{
	FmgrInfo function;

	fmgr_info(F_TO_JSONB, &function);
	function.fn_expr = (Node *) makeFuncExpr(
		F_TO_JSONB, JSONBOID, list_make1(makeNullConst(type, -1, InvalidOid)),
		InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	return FunctionCall1(&function, value);
}

Datum
eod_tuple_json(HeapTuple tuple, TupleDesc desc)
{
	return to_jsonb_as(heap_copy_tuple_as_datum(tuple, BlessTupleDesc(desc)),
					   RECORDOID);
}

Datum
eod_row_json(const EodScan *scan, EodWord id)
{
	return eod_tuple_json(eod_fetch(scan->fetcher, id).tuple,
						  eod_fetcher_desc(scan->fetcher));
}

Datum
eod_witness_json(const EodScan *scan, const EodWitness *witness)
{
	Datum rows[] = {eod_row_json(scan, witness->ids[0]),
					eod_row_json(scan, witness->ids[1])};

	return to_jsonb_as(PointerGetDatum(construct_array(rows, 2, JSONBOID, -1,
													   false, TYPALIGN_INT)),
					   JSONBARRAYOID);
}

Datum
eod_return_row(FunctionCallInfo fcinfo, int natts, Datum *values, bool *nulls)
{
	TupleDesc desc;

	if (get_call_result_type(fcinfo, NULL, &desc) != TYPEFUNC_COMPOSITE ||
		desc->natts != natts)
		elog(ERROR, "result type does not match the library");
	return HeapTupleGetDatum(
		heap_form_tuple(BlessTupleDesc(desc), values, nulls));
}

/* To look the result type up again would leak until the end of the query. */
void
eod_begin_rows(FunctionCallInfo fcinfo)
{
	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
}

void
eod_return_next(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}
