/*
 * json.c
 *		Fetched rows as jsonb objects, just as to_jsonb() would make them.
 *
 * For each row, to_jsonb() looks up each type, sorts the keys, and takes
 * numbers through their text.  That was most of the time of a long listing.  So
 * where all columns have common types, we build the object from keys that are
 * sorted once.
 *
 * Fast path: without it, listing 900,000 breaks takes 1.6 times as long.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/json.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"

#include "api/json.h"
#include "compat.h"

/*
 * Prepare to call to_jsonb() on a type.  That function is polymorphic, and
 * finds its argument's type in the expression of the call, so we make one up.
 */
static void
prepare_to_jsonb(FmgrInfo *function, Oid type)
{
	fmgr_info(F_TO_JSONB, function);
	function->fn_expr = (Node *) makeFuncExpr(
		F_TO_JSONB, JSONBOID, list_make1(makeNullConst(type, -1, InvalidOid)),
		InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
}

/* One key of the objects, and where its value comes from. */
typedef struct Member
{
	int place; /* among the attributes of a fetched tuple */
	Oid type;  /* beneath any domains */
	JsonbValue key;
} Member;

struct EodJsonForm
{
	EodFetcher *fetcher;
	int count;
	Member *members; /* in the order of jsonb's keys */
	TupleDesc desc;	 /* of those; NULL if they all have common types */
	FmgrInfo to_jsonb;
};

/* Can common_value() convert values of this type? */
static bool
is_common(Oid type)
{
	return type == BOOLOID || type == INT2OID || type == INT4OID ||
		   type == INT8OID || type == FLOAT4OID || type == FLOAT8OID ||
		   type == NUMERICOID || type == TEXTOID || type == VARCHAROID ||
		   type == UUIDOID || type == DATEOID || type == TIMESTAMPOID ||
		   type == TIMESTAMPTZOID;
}

/* Make a JSON string that points to the text, without copying it. */
static JsonbValue
string_value(char *text)
{
	return (JsonbValue){.type = jbvString,
						.val.string = {(int) strlen(text), text}};
}

/* Make a JSON number.  JSON has no NaN or infinity, so those are strings. */
static JsonbValue
number_value(Numeric number)
{
	if (numeric_is_nan(number) || numeric_is_inf(number))
		return string_value(DatumGetCString(
			DirectFunctionCall1(numeric_out, NumericGetDatum(number))));
	return (JsonbValue){.type = jbvNumeric, .val.numeric = number};
}

/* Convert a value that is not NULL, exactly as to_jsonb() would. */
static JsonbValue
common_value(Datum value, Oid type)
{
	switch (type)
	{
		case BOOLOID:
			return (JsonbValue){.type = jbvBool,
								.val.boolean = DatumGetBool(value)};
		case INT2OID:
			return number_value(int64_to_numeric(DatumGetInt16(value)));
		case INT4OID:
			return number_value(int64_to_numeric(DatumGetInt32(value)));
		case INT8OID:
			return number_value(int64_to_numeric(DatumGetInt64(value)));
		case FLOAT4OID:
		case FLOAT8OID:
			return number_value(
				eod_parse_numeric(DatumGetCString(DirectFunctionCall1(
					type == FLOAT4OID ? float4out : float8out, value))));
		case NUMERICOID:
			return number_value(DatumGetNumeric(value));
		case TEXTOID:
		case VARCHAROID:
			return string_value(TextDatumGetCString(value));
		case UUIDOID:
			return string_value(
				DatumGetCString(DirectFunctionCall1(uuid_out, value)));
		default:
			return string_value(JsonEncodeDateTime(NULL, value, type, NULL));
	}
}

/* Order members as jsonb stores its keys: by length, and then by bytes. */
static int
compare_members(const void *a, const void *b)
{
	const JsonbValue *first = &((const Member *) a)->key;
	const JsonbValue *second = &((const Member *) b)->key;

	if (first->val.string.len != second->val.string.len)
		return first->val.string.len - second->val.string.len;
	return memcmp(first->val.string.val, second->val.string.val,
				  first->val.string.len);
}

EodJsonForm *
eod_json_form(EodFetcher *fetcher, const EodSet *columns)
{
	TupleDesc all = eod_fetcher_desc(fetcher);
	EodJsonForm *form = palloc0(sizeof(EodJsonForm));
	bool all_common = true;

	form->fetcher = fetcher;
	form->members = palloc(all->natts * sizeof(Member));
	for (int i = 0; i < all->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(all, i);
		Member member = {i, getBaseType(attribute->atttypid),
						 string_value(NameStr(attribute->attname))};

		if (columns != NULL &&
			!eod_set_has(columns->words, eod_fetcher_column(fetcher, i + 1)))
			continue;
		form->members[form->count++] = member;
		all_common &= is_common(member.type);
	}
	qsort(form->members, form->count, sizeof(Member), compare_members);
	if (all_common)
		return form;

	/* Other types are left to to_jsonb(), which needs a type of record. */
	form->desc = CreateTemplateTupleDesc(form->count);
	for (int i = 0; i < form->count; i++)
		TupleDescCopyEntry(form->desc, (AttrNumber) (i + 1), all,
						   (AttrNumber) (form->members[i].place + 1));
	eod_finish_tuple_desc(form->desc);
	BlessTupleDesc(form->desc);
	prepare_to_jsonb(&form->to_jsonb, RECORDOID);
	return form;
}

/* Make a record of the form's columns, and call to_jsonb() on it. */
static Datum
object_of_any_types(EodJsonForm *form, const Datum *all_values,
					const bool *all_nulls)
{
	Datum *values = palloc(form->count * sizeof(Datum));
	bool *nulls = palloc(form->count * sizeof(bool));

	for (int i = 0; i < form->count; i++)
	{
		values[i] = all_values[form->members[i].place];
		nulls[i] = all_nulls[form->members[i].place];
	}
	return FunctionCall1(&form->to_jsonb, HeapTupleGetDatum(heap_form_tuple(
											  form->desc, values, nulls)));
}

Datum
eod_tuple_json(EodJsonForm *form, HeapTuple tuple)
{
	TupleDesc all = eod_fetcher_desc(form->fetcher);
	Datum *values = palloc(all->natts * sizeof(Datum));
	bool *nulls = palloc(all->natts * sizeof(bool));
	JsonbValue object = {.type = jbvObject};

	heap_deform_tuple(tuple, all, values, nulls);
	if (form->desc != NULL)
		return object_of_any_types(form, values, nulls);

	object.val.object.nPairs = form->count;
	object.val.object.pairs = palloc(form->count * sizeof(JsonbPair));
	for (int i = 0; i < form->count; i++)
	{
		const Member *member = &form->members[i];

		object.val.object.pairs[i] =
			(JsonbPair){member->key,
						nulls[member->place]
							? (JsonbValue){.type = jbvNull}
							: common_value(values[member->place], member->type),
						i};
	}
	return JsonbPGetDatum(JsonbValueToJsonb(&object));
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
