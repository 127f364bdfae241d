/*
 * show.c
 *		Rows, columns and dependencies, as results and messages give them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "api/show.h"
#include "api/text.h"

/* Enough to find a row by, without flooding a log. */
#define MAX_VALUE_WIDTH 256

EodSet
eod_witness_columns(const EodDependency *dependency)
{
	EodSet columns = eod_compared_columns(dependency);
	EodSet key = eod_relation_primary_key(dependency->relation);

	eod_set_add_all(columns.words, key.words, EOD_SET_WORDS);
	return columns;
}

const char *
eod_violation_name(EodViolation violation)
{
	if (violation == EOD_SWAP)
		return "swap";
	return violation == EOD_SPLIT ? "split" : "merge";
}

char *
eod_describe_dependency(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;

	return psprintf("%s -> %s%s%s", eod_format_terms(relation, dependency->lhs),
					eod_format_terms(relation, dependency->rhs),
					dependency->partition.count > 0 ? " for each " : "",
					eod_format_terms(relation, dependency->partition));
}

char *
eod_value_text(HeapTuple tuple, TupleDesc desc, int attnum)
{
	bool null;
	Datum value = heap_getattr(tuple, attnum, desc, &null);
	Oid output;
	bool is_varlena;

	if (null)
		return pstrdup("null");
	getTypeOutputInfo(TupleDescAttr(desc, attnum - 1)->atttypid, &output,
					  &is_varlena);
	return OidOutputFunctionCall(output, value);
}

char *
eod_describe_tuple(HeapTuple tuple, TupleDesc desc)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int i = 0; i < desc->natts; i++)
		appendStringInfo(
			&text, "%s%s", i > 0 ? ", " : "(",
			quote_identifier(NameStr(TupleDescAttr(desc, i)->attname)));
	for (int i = 0; i < desc->natts; i++)
	{
		char *value = eod_value_text(tuple, desc, i + 1);

		appendStringInfo(&text, "%s%s", i > 0 ? ", " : ")=(",
						 eod_text_fit(value, MAX_VALUE_WIDTH));
		pfree(value);
	}
	appendStringInfoChar(&text, ')');
	return text.data;
}

char *
eod_describe_violation(const EodDependency *dependency, EodViolation violation,
					   const char *first, const char *second)
{
	const char *lhs = eod_format_terms(dependency->relation, dependency->lhs);
	const char *rhs = eod_format_terms(dependency->relation, dependency->rhs);

	if (violation == EOD_SWAP)
		return psprintf(
			"Rows %s and %s are a swap: (%s) puts them in one order and (%s) in the other.",
			first, second, lhs, rhs);
	return psprintf(
		"Rows %s and %s are a %s: they agree on (%s) but not on (%s).", first,
		second, eod_violation_name(violation),
		violation == EOD_SPLIT ? lhs : rhs, violation == EOD_SPLIT ? rhs : lhs);
}

int
eod_errtable(Oid relation, const char *constraint)
{
	err_generic_string(PG_DIAG_SCHEMA_NAME,
					   get_namespace_name(get_rel_namespace(relation)));
	err_generic_string(PG_DIAG_TABLE_NAME, get_rel_name(relation));
	if (constraint != NULL)
		err_generic_string(PG_DIAG_CONSTRAINT_NAME, constraint);
	return 0;
}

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
	return eod_tuple_json(eod_origins_fetch(scan->origins, id).tuple,
						  eod_origins_desc(scan->origins));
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
