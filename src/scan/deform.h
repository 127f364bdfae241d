/*
 * deform.h
 *		Take NULL flags and a few values straight from a stored heap tuple.
 *
 * slot_getsomeattrs() extracts every value up to the last that is wanted.  This
 * code only steps over the others.  The tuple must have the relation's columns,
 * in order, with no default left out.
 *
 * Fast path: without stored tuples, Meters takes a third longer.
 */
#ifndef EOD_DEFORM_H
#define EOD_DEFORM_H

#include "compat.h"
#include "question/relation.h"

/* How one column is stored. */
typedef struct EodField
{
	int16 length;  /* -1 for a varlena */
	uint8 padding; /* its alignment, less one */
	bool by_value;
	bool wanted;
} EodField;

typedef struct EodDeformer
{
	int nfields; /* up to the last that is wanted */
	EodField *fields;
	Datum *values; /* for each column; set only for those that are wanted */
	bool *nulls;
} EodDeformer;

/* Prepare to take the wanted columns from a relation's tuples. */
static inline EodDeformer
eod_deformer(const EodRelation *relation, const EodSet *wanted)
{
	EodDeformer deformer = {
		.fields = palloc(relation->ncolumns * sizeof(EodField)),
		.values = palloc(relation->ncolumns * sizeof(Datum)),
		.nulls = palloc(relation->ncolumns * sizeof(bool))};

	for (int i = 0; i < relation->ncolumns; i++)
	{
		Form_pg_attribute column = relation->columns[i];

		if (column->attlen < -1)
			elog(ERROR, "column \"%s\" has no length",
				 NameStr(column->attname));
		deformer.fields[i] =
			(EodField){column->attlen,
					   (uint8) (att_align_nominal(1, column->attalign) - 1),
					   column->attbyval, eod_set_has(wanted->words, i)};
		if (deformer.fields[i].wanted)
			deformer.nfields = i + 1;
	}
	return deformer;
}

/*
 * A scan mostly waits for memory.  The next page of a table is often in the
 * next buffer, and its tuples lie about where those of this page do.
 *
 * Fast path: without it, shuffled rows take 6% longer.
 */
static inline void
eod_prefetch_tuples(HeapTupleHeader header)
{
	__builtin_prefetch((char *) header + BLCKSZ);
	__builtin_prefetch((char *) header + BLCKSZ + 64);
}

/*
 * One word of the set of a tuple's NULL columns.  Those that were added after
 * the tuple was written are NULL in it.
 */
static inline EodWord
eod_stored_nulls(HeapTupleHeader header, int word)
{
	int stored = HeapTupleHeaderGetNatts(header) - word * 64;
	EodWord present = 0;

	if (stored <= 0)
		return PG_UINT64_MAX;
	stored = Min(stored, 64);
	if (!(header->t_infomask & HEAP_HASNULL))
		present = PG_UINT64_MAX;
	else
		for (int bit = 0; bit < stored; bit += 8)
			present |= (EodWord) header->t_bits[word * 8 + bit / 8] << bit;
	return ~(present & PG_UINT64_MAX >> (64 - stored));
}

/* Round an offset up to a field's alignment. */
static inline size_t
eod_align(size_t offset, EodField field)
{
	return (offset + field.padding) & ~(size_t) field.padding;
}

/*
 * Put the wanted values of a tuple in the deformer's arrays.  "nulls" is the
 * set of its NULL columns, in "nwords" words.
 *
 * A varlena with a short header is not aligned, and never starts with zero.  So
 * a zero byte is padding before a long header.
 *
 * Whether a value is NULL is hard to predict, so we step over one with a mask
 * and not a branch.  For a NULL, that looks at the tuple's first byte in vain.
 */
static pg_attribute_always_inline void
eod_deform(const EodDeformer *deformer, HeapTupleHeader header,
		   const EodWord *nulls, int nwords)
{
	char *tuple = (char *) header;
	const EodField *fields = deformer->fields;
	Datum *values = deformer->values;
	bool *value_nulls = deformer->nulls;
	size_t offset = header->t_hoff;
	EodWord bits = nulls[0];

	for (int i = 0, count = deformer->nfields; i < count; i++, bits >>= 1)
	{
		EodField field = fields[i];
		size_t present;
		size_t start = offset;
		size_t size = field.length;

		if (nwords > 1 && i % 64 == 0)
			bits = nulls[i / 64];
		present = (size_t) (bits & 1) - 1;

		if (field.length > 0)
			start = eod_align(offset, field);
		else
		{
			const char *value = tuple + (offset & present);

			size = VARSIZE_1B(value);
			if (unlikely(present &
						 (!VARATT_IS_1B(value) | VARATT_IS_1B_E(value))))
			{
				start = *value == 0 ? eod_align(offset, field) : offset;
				size = VARSIZE_ANY(tuple + start);
			}
		}
		if (field.wanted)
		{
			value_nulls[i] = !present;
			if (likely(present))
				values[i] =
					fetch_att(tuple + start, field.by_value, field.length);
		}
		offset += (start + size - offset) & present;
	}
}

#endif
