/*
 * results.c
 *		Hand rows, and the arrays in them, back to SQL.
 *
 * A function that returns a set puts all of its rows into a tuplestore before
 * it returns.  So its job, with all memory and files, can end within the call,
 * however few rows the query goes on to read.  A single row is made in the
 * current context, which must outlast the job.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/tuplestore.h"

#include "api/results.h"
#include "order/chain.h"
#include "order/pair_counts.h"
#include "question/condition.h"

Datum
eod_name_array(const EodRelation *relation, const EodWord *columns)
{
	return eod_embedding_array(relation, columns, NIL);
}

Datum
eod_embedding_array(const EodRelation *relation, const EodWord *columns,
					const List *conditions)
{
	Datum *names =
		palloc((relation->ncolumns + list_length(conditions)) * sizeof(Datum));
	int count = 0;
	ListCell *cell;

	eod_set_foreach (column, columns, eod_relation_words(relation))
		names[count++] = CStringGetTextDatum(eod_column_name(relation, column));
	foreach (cell, conditions)
		names[count++] =
			CStringGetTextDatum(((EodCondition *) lfirst(cell))->text);
	return PointerGetDatum(
		construct_array(names, count, TEXTOID, -1, false, TYPALIGN_INT));
}

Datum
eod_return_row(FunctionCallInfo fcinfo, int natts, Datum *values, bool *nulls)
{
	FmgrInfo *function = fcinfo->flinfo;

	if (function->fn_extra == NULL)
	{
		MemoryContext old = MemoryContextSwitchTo(function->fn_mcxt);
		TupleDesc desc;

		if (get_call_result_type(fcinfo, NULL, &desc) != TYPEFUNC_COMPOSITE ||
			desc->natts != natts)
			elog(ERROR, "result type does not match the library");
		function->fn_extra = BlessTupleDesc(desc);
		MemoryContextSwitchTo(old);
	}
	return HeapTupleGetDatum(
		heap_form_tuple(function->fn_extra, values, nulls));
}

Datum
eod_return_measurement(FunctionCallInfo fcinfo, int64 rows_total,
					   const EodRows *rows)
{
	int64 checked = rows != NULL ? rows->stored : 0;
	EodPairCounts pairs =
		rows != NULL ? eod_count_pairs(rows) : (EodPairCounts){0};
	int64 outliers = rows != NULL ? eod_count_outliers(rows) : 0;
	Datum values[] = {Int64GetDatum(rows_total),
					  Int64GetDatum(checked),
					  Int64GetDatum(pairs.swaps),
					  Int64GetDatum(pairs.splits),
					  Int64GetDatum(pairs.merges),
					  Int64GetDatum(outliers),
					  Float8GetDatum(eod_error(outliers, checked))};
	bool nulls[lengthof(values)] = {0};

	return eod_return_row(fcinfo, lengthof(values), values, nulls);
}

void
eod_begin_rows(FunctionCallInfo fcinfo)
{
	/* To look the result type up again would leak until the query ends. */
	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
}

void
eod_return_next(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}
