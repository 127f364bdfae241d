/*
 * operands.c
 *		Make records of the values of expressions, for X and Y.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/typcache.h"

#include "keys/operands.h"

typedef struct Side
{
	EodOperand operand;
	bool descending;
	bool is_list;
	TupleDesc fields; /* of a list */
	int first;		  /* its place among the record's values */
} Side;

struct EodOperands
{
	MemoryContext context;
	int count;
	Side sides[EOD_MAX_OPERANDS];
	bool with_ids;
	EodRowFormat *format; /* NULL until there has been a value */
	Datum *values;
	bool *nulls;
	EodInputRow input;
};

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

/* The operator stays only if it is neither of the type's own. */
static Side
make_side(EodOperand operand)
{
	const TypeCacheEntry *type =
		OidIsValid(operand.less)
			? lookup_type_cache(operand.type,
								TYPECACHE_LT_OPR | TYPECACHE_GT_OPR)
			: ordering_of(operand.type);
	Side side = {.operand = operand,
				 .descending =
					 OidIsValid(operand.less) && operand.less == type->gt_opr};

	if (side.descending || operand.less == type->lt_opr)
		side.operand.less = InvalidOid;
	side.is_list = operand.type == RECORDOID && !OidIsValid(side.operand.less);
	return side;
}

EodOperands *
eod_operands(MemoryContext context, const EodOperand *each, int count,
			 bool with_ids)
{
	EodOperands *operands = MemoryContextAlloc(context, sizeof(EodOperands));

	*operands =
		(EodOperands){.context = context, .count = count, .with_ids = with_ids};
	for (int i = 0; i < count; i++)
		operands->sides[i] = make_side(each[i]);
	return operands;
}

static TupleDesc
fields_of(HeapTupleHeader list)
{
	return lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(list),
									   HeapTupleHeaderGetTypMod(list));
}

/*
 * Describe the keys of a side: one, or one for each field of a list.  They go
 * into "keys" from the side's first place on.
 */
static void
describe_keys(EodKeySpec *keys, const Side *side)
{
	int count = side->is_list ? side->fields->natts : 1;

	if (count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a list must have at least one field"));
	for (int i = 0; i < count; i++)
	{
		EodKeySpec *key = &keys[side->first + i];
		Form_pg_attribute field;

		*key = (EodKeySpec){.column = side->first + i,
							.type = side->operand.type,
							.collation = side->operand.collation,
							.less = side->operand.less,
							.descending = side->descending};
		if (!side->is_list)
			continue;

		field = TupleDescAttr(side->fields, i);
		if (field->attisdropped)
			ereport(
				ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot use a record with a dropped column as a list"));
		ordering_of(field->atttypid);
		key->type = field->atttypid;
		key->collation = field->attcollation;
		if (side->operand.open_end && i > 0 && i == count - 1)
			key->nulls = EOD_NULLS_LAST;
	}
}

static void
make_format(EodOperands *operands, const Datum *values)
{
	MemoryContext old = MemoryContextSwitchTo(operands->context);
	const Side *y = &operands->sides[operands->count - 1];
	EodKeySpec *keys;
	int *places;
	int count = 0;

	for (int i = 0; i < operands->count; i++)
	{
		Side *side = &operands->sides[i];

		if (side->is_list)
			side->fields = fields_of(DatumGetHeapTupleHeader(values[i]));
		side->first = count;
		count += side->is_list ? side->fields->natts : 1;
	}
	keys = palloc(count * sizeof(EodKeySpec));
	for (int i = 0; i < operands->count; i++)
		describe_keys(keys, &operands->sides[i]);

	places = palloc(count * sizeof(int));
	for (int i = 0; i < count; i++)
		places[i] = i;
	operands->input.places = places;
	operands->input.values = operands->values = palloc(count * sizeof(Datum));
	operands->input.nulls = operands->nulls = palloc0(count * sizeof(bool));
	operands->format =
		eod_row_format(keys, (EodFormatSpec){.nx = y->first,
											 .ny = count - y->first,
											 .has_id = operands->with_ids});
	MemoryContextSwitchTo(old);
}

/* Two branches of a CASE or a UNION can give records of different kinds. */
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

/* Returns whether the list is complete. */
static bool
take_fields(EodOperands *operands, const Side *side, Datum value)
{
	HeapTupleHeader list = DatumGetHeapTupleHeader(value);
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(list),
						   .t_data = list};
	bool *nulls = operands->nulls + side->first;

	if (HeapTupleHeaderGetTypeId(list) != side->fields->tdtypeid ||
		HeapTupleHeaderGetTypMod(list) != side->fields->tdtypmod)
		check_fields(side->fields, fields_of(list));
	heap_deform_tuple(&tuple, side->fields, operands->values + side->first,
					  nulls);
	return memchr(nulls, true,
				  Max(side->fields->natts - side->operand.open_end, 1)) == NULL;
}

EodInputRow *
eod_operands_input(EodOperands *operands, const Datum *values)
{
	if (unlikely(operands->format == NULL))
		make_format(operands, values);
	for (int i = 0; i < operands->count; i++)
		if (!operands->sides[i].is_list)
			operands->values[operands->sides[i].first] = values[i];
		else if (!take_fields(operands, &operands->sides[i], values[i]))
			return NULL;
	return &operands->input;
}

const EodRowFormat *
eod_operands_format(const EodOperands *operands)
{
	return operands->format;
}
