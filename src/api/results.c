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
#include "order/chain.h"
#include "order/counts.h"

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
static void
prepare_to_jsonb(FmgrInfo *function, Oid type)
{
	fmgr_info(F_TO_JSONB, function);
	function->fn_expr = (Node *) makeFuncExpr(
		F_TO_JSONB, JSONBOID, list_make1(makeNullConst(type, -1, InvalidOid)),
		InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

struct EodJsonForm
{
	EodFetcher *fetcher;
	TupleDesc desc;
	int *attnums; /* for each attribute of desc, that of the fetched tuple */
	FmgrInfo to_jsonb;
};

EodJsonForm *
eod_json_form(EodFetcher *fetcher, const EodSet *columns)
{
	TupleDesc all = eod_fetcher_desc(fetcher);
	EodJsonForm *form = palloc(sizeof(EodJsonForm));
	int count = 0;

	form->fetcher = fetcher;
	form->attnums = palloc(all->natts * sizeof(int));
	if (columns == NULL)
		for (; count < all->natts; count++)
			form->attnums[count] = count + 1;
	else
		eod_set_foreach (column, columns->words, EOD_SET_WORDS)
			form->attnums[count++] = eod_fetcher_attnum(fetcher, column);

	form->desc = CreateTemplateTupleDesc(count);
	for (int i = 0; i < count; i++)
		TupleDescCopyEntry(form->desc, (AttrNumber) (i + 1), all,
						   (AttrNumber) form->attnums[i]);
	BlessTupleDesc(form->desc);
	prepare_to_jsonb(&form->to_jsonb, RECORDOID);
	return form;
}

Datum
eod_tuple_json(EodJsonForm *form, HeapTuple tuple)
{
	TupleDesc all = eod_fetcher_desc(form->fetcher);
	Datum *values = palloc(all->natts * sizeof(Datum));
	bool *nulls = palloc(all->natts * sizeof(bool));

	heap_deform_tuple(tuple, all, values, nulls);
	for (int i = 0; i < form->desc->natts; i++)
	{
		values[i] = values[form->attnums[i] - 1];
		nulls[i] = nulls[form->attnums[i] - 1];
	}
	return FunctionCall1(&form->to_jsonb, HeapTupleGetDatum(heap_form_tuple(
											  form->desc, values, nulls)));
}

Datum
eod_row_json(EodJsonForm *form, EodWord id)
{
	return eod_tuple_json(form, eod_fetch(form->fetcher, id).tuple);
}

Datum
eod_witness_json(const EodScan *scan, const EodWitness *witness)
{
	EodJsonForm *form = eod_json_form(scan->fetcher, NULL);
	Datum rows[] = {eod_row_json(form, witness->ids[0]),
					eod_row_json(form, witness->ids[1])};
	FmgrInfo function;

	prepare_to_jsonb(&function, JSONBARRAYOID);
	return FunctionCall1(&function,
						 PointerGetDatum(construct_array(rows, 2, JSONBOID, -1,
														 false, TYPALIGN_INT)));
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
	int64 checked = rows != NULL ? rows->count : 0;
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
