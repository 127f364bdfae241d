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
	EodRecord record;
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

/* Returns where in a row the side's keys end. */
static int
add_keys(EodRowFormat *format, Side *side)
{
	side->first = format->nkeys;
	if (OidIsValid(side->operand.less))
		eod_format_add_key_using(format, format->nkeys, side->operand.type,
								 side->operand.collation, side->operand.less);
	else if (!side->is_list)
		eod_format_add_key(format, format->nkeys, side->operand.type,
						   side->operand.collation, side->descending);
	for (int i = 0; side->is_list && i < side->fields->natts; i++)
	{
		Form_pg_attribute field = TupleDescAttr(side->fields, i);

		if (field->attisdropped)
			ereport(
				ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot use a record with a dropped column as a list"));
		ordering_of(field->atttypid);
		eod_format_add_key(format, format->nkeys, field->atttypid,
						   field->attcollation, side->descending);
	}
	if (side->operand.open_end && format->nkeys > side->first + 1)
		eod_format_place_nulls(format, EOD_NULLS_LAST);
	if (side->first == format->nkeys)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a list must have at least one field"));
	return format->layout.width;
}

static void
make_format(EodOperands *operands, const Datum *values)
{
	MemoryContext old = MemoryContextSwitchTo(operands->context);
	EodRowFormat *format;
	int *places;
	int count = 0;

	for (int i = 0; i < operands->count; i++)
	{
		Side *side = &operands->sides[i];

		if (side->is_list)
			side->fields = fields_of(DatumGetHeapTupleHeader(values[i]));
		count += side->is_list ? side->fields->natts : 1;
	}
	format = palloc0(eod_format_size(count));
	for (int i = 0; i < operands->count - 1; i++)
		format->layout.y = add_keys(format, &operands->sides[i]);
	format->layout.pattern = format->layout.id =
		add_keys(format, &operands->sides[operands->count - 1]);
	format->nsorted = format->layout.width += operands->with_ids;

	places = palloc(count * sizeof(int));
	for (int i = 0; i < count; i++)
		places[i] = i;
	operands->record.places = places;
	operands->record.values = operands->values = palloc(count * sizeof(Datum));
	operands->record.nulls = operands->nulls = palloc0(count * sizeof(bool));
	operands->format = format;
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

EodRecord *
eod_operands_record(EodOperands *operands, const Datum *values)
{
	if (unlikely(operands->format == NULL))
		make_format(operands, values);
	for (int i = 0; i < operands->count; i++)
		if (!operands->sides[i].is_list)
			operands->values[operands->sides[i].first] = values[i];
		else if (!take_fields(operands, &operands->sides[i], values[i]))
			return NULL;
	return &operands->record;
}

const EodRowFormat *
eod_operands_format(const EodOperands *operands)
{
	return operands->format;
}
