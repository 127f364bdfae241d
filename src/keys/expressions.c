/*
 * expressions.c
 *		Make input rows of the values of SQL expressions.
 *
 * An input row is a flat array of values: one for a plain expression, and one
 * for each field of a list.  The type "record" does not say which fields a list
 * has; only a value does.  So the row format is made when the first values
 * arrive, and each later list is checked against it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/typcache.h"

#include "keys/expressions.h"

/* An expression, with what we have found out about it. */
typedef struct Prepared
{
	EodExpression expression;
	bool descending;
	bool is_list;
	TupleDesc fields; /* of a list, once there has been a value */
	int first;		  /* its first place among the input row's values */
} Prepared;

struct EodExpressions
{
	MemoryContext context;
	int count;
	Prepared prepared[EOD_MAX_EXPRESSIONS];
	bool with_ids;
	EodRowFormat *format; /* NULL until there has been a value */
	Datum *values;		  /* the arrays that "input" points to */
	bool *nulls;
	EodInputRow input;
};

/* Look up a type's "<" and ">" operators, or raise an error if it has none. */
static const TypeCacheEntry *
ordering_of(Oid type)
{
	const TypeCacheEntry *entry =
		lookup_type_cache(type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);

	if (!OidIsValid(entry->lt_opr))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("type %s has no ordering", format_type_be(type)),
				errhint("Cast it to a type that ORDER BY accepts."));
	return entry;
}

/*
 * Work out how an expression is ordered.  The type's own "<" and ">" become a
 * mere direction, which allows a computed key.  Any other operator stays, and
 * makes the key a rank; a record is then one value and not a list.
 */
static Prepared
prepare(EodExpression expression)
{
	const TypeCacheEntry *type =
		OidIsValid(expression.less)
			? lookup_type_cache(expression.type,
								TYPECACHE_LT_OPR | TYPECACHE_GT_OPR)
			: ordering_of(expression.type);
	Prepared prepared = {.expression = expression,
						 .descending = OidIsValid(expression.less) &&
									   expression.less == type->gt_opr};

	if (prepared.descending || expression.less == type->lt_opr)
		prepared.expression.less = InvalidOid;
	prepared.is_list =
		expression.type == RECORDOID && !OidIsValid(prepared.expression.less);
	return prepared;
}

EodExpressions *
eod_expressions(MemoryContext context, const EodExpression *each, int count,
				bool with_ids)
{
	EodExpressions *expressions =
		MemoryContextAlloc(context, sizeof(EodExpressions));

	Assert(count > 0 && count <= EOD_MAX_EXPRESSIONS);
	*expressions = (EodExpressions){
		.context = context, .count = count, .with_ids = with_ids};
	for (int i = 0; i < count; i++)
		expressions->prepared[i] = prepare(each[i]);
	return expressions;
}

/* Return a palloc'd description of the fields of a record. */
static TupleDesc
fields_of(HeapTupleHeader list)
{
	return lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(list),
									   HeapTupleHeaderGetTypMod(list));
}

/*
 * Describe the keys of an expression: one, or one for each field of a list.
 * They go into "keys" from the expression's first place on.
 */
static void
describe_keys(EodKeySpec *keys, const Prepared *prepared)
{
	int count = prepared->is_list ? prepared->fields->natts : 1;

	if (count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a list must have at least one field"));
	for (int i = 0; i < count; i++)
	{
		EodKeySpec *key = &keys[prepared->first + i];
		Form_pg_attribute field;

		*key = (EodKeySpec){.column = prepared->first + i,
							.type = prepared->expression.type,
							.collation = prepared->expression.collation,
							.less = prepared->expression.less,
							.descending = prepared->descending};
		if (!prepared->is_list)
			continue;

		field = TupleDescAttr(prepared->fields, i);
		if (field->attisdropped)
			ereport(
				ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot use a record with a dropped column as a list"));
		ordering_of(field->atttypid);
		key->type = field->atttypid;
		key->collation = field->attcollation;
		if (prepared->expression.open_end && i > 0 && i == count - 1)
			key->nulls = EOD_NULLS_LAST;
	}
}

/*
 * Make the row format and the arrays of the input row, from the first values.
 */
static void
make_format(EodExpressions *expressions, const Datum *values)
{
	MemoryContext old = MemoryContextSwitchTo(expressions->context);
	const Prepared *y = &expressions->prepared[expressions->count - 1];
	EodKeySpec *keys;
	int *places;
	int count = 0;

	/* Give each expression its places among the values, and its keys. */
	for (int i = 0; i < expressions->count; i++)
	{
		Prepared *prepared = &expressions->prepared[i];

		if (prepared->is_list)
			prepared->fields = fields_of(DatumGetHeapTupleHeader(values[i]));
		prepared->first = count;
		count += prepared->is_list ? prepared->fields->natts : 1;
	}
	keys = palloc(count * sizeof(EodKeySpec));
	for (int i = 0; i < expressions->count; i++)
		describe_keys(keys, &expressions->prepared[i]);

	/* Each key is made from the value in the place of the same number. */
	places = palloc(count * sizeof(int));
	for (int i = 0; i < count; i++)
		places[i] = i;
	expressions->input.places = places;
	expressions->input.values = expressions->values =
		palloc(count * sizeof(Datum));
	expressions->input.nulls = expressions->nulls =
		palloc0(count * sizeof(bool));
	expressions->format =
		eod_row_format(keys, (EodFormatSpec){.nx = y->first,
											 .ny = count - y->first,
											 .has_id = expressions->with_ids});
	MemoryContextSwitchTo(old);
}

/*
 * Raise an error unless a list has fields of the same types and collations as
 * the first one had.  Two branches of a CASE or a UNION can differ in those.
 */
static void
check_fields(TupleDesc expected, TupleDesc actual)
{
	if (expected->natts != actual->natts)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cannot compare records with %d and %d fields",
					   expected->natts, actual->natts));
	for (int i = 0; i < actual->natts; i++)
	{
		Form_pg_attribute a = TupleDescAttr(expected, i);
		Form_pg_attribute b = TupleDescAttr(actual, i);

		if (a->atttypid != b->atttypid)
			ereport(
				ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("cannot compare types %s and %s in field %d of a record",
					   format_type_be(a->atttypid), format_type_be(b->atttypid),
					   i + 1));
		if (a->attcollation != b->attcollation)
			ereport(
				ERROR, errcode(ERRCODE_COLLATION_MISMATCH),
				errmsg("cannot compare two collations in field %d of a record",
					   i + 1),
				errhint("Choose one with COLLATE."));
	}
}

/*
 * Put the fields of a list into the input row.  Returns false if one of them is
 * NULL, other than an open end.
 */
static bool
take_fields(EodExpressions *expressions, const Prepared *prepared, Datum value)
{
	HeapTupleHeader list = DatumGetHeapTupleHeader(value);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(list),
						   .t_data = list};
	bool *nulls = expressions->nulls + prepared->first;

	if (HeapTupleHeaderGetTypeId(list) != prepared->fields->tdtypeid ||
		HeapTupleHeaderGetTypMod(list) != prepared->fields->tdtypmod)
		check_fields(prepared->fields, fields_of(list));
	heap_deform_tuple(&tuple, prepared->fields,
					  expressions->values + prepared->first, nulls);
	return memchr(nulls, true,
				  Max(prepared->fields->natts - prepared->expression.open_end,
					  1)) == NULL;
}

EodInputRow *
eod_expressions_input(EodExpressions *expressions, const Datum *values)
{
	if (unlikely(expressions->format == NULL))
		make_format(expressions, values);
	for (int i = 0; i < expressions->count; i++)
		if (!expressions->prepared[i].is_list)
			expressions->values[expressions->prepared[i].first] = values[i];
		else if (!take_fields(expressions, &expressions->prepared[i],
							  values[i]))
			return NULL;
	return &expressions->input;
}

const EodRowFormat *
eod_expressions_format(const EodExpressions *expressions)
{
	Assert(expressions->format != NULL);
	return expressions->format;
}
