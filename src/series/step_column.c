/*
 * step_column.c
 *		Where the values of a column lie, and how far apart they are.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "series/step_literal.h"
#include "series/step_column.h"

int64
eod_unit_of(Oid type)
{
	switch (type)
	{
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
		case PG_LSNOID:
			return 1;
		case DATEOID:
			return USECS_PER_DAY;
		case TIMEOID:
		case TIMETZOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
		case INTERVALOID:
			return USECS_PER_SEC;
		default:
			return 0;
	}
}

EodStepColumn
eod_step_column_of_key(const EodSeries *series, int key)
{
	const EodKey *own = &series->format->keys[key];
	Oid type = getBaseType(own->type);

	return (EodStepColumn){.type = eod_unit_of(type) != 0 ? type : InvalidOid,
						   .sign = own->flip != 0 ? -1 : 1,
						   .key = *own,
						   .id = series->format->layout.id,
						   .source = series->source};
}

/* The scale of a key that has all the words from "from" to before "to". */
static EodStepColumn
scale_between(const EodSeries *series, int from, int to)
{
	for (int i = 0; i < series->format->nkeys; i++)
		if (eod_key_start(&series->format->keys[i]) == from &&
			series->format->keys[i].word + series->format->keys[i].nwords == to)
			return eod_step_column_of_key(series, i);
	return (EodStepColumn){0};
}

EodStepColumn
eod_x_step_column(const EodSeries *series)
{
	return scale_between(series, series->format->layout.x,
						 series->format->layout.y);
}

EodStepColumn
eod_y_step_column(const EodSeries *series)
{
	return scale_between(series, series->format->layout.y,
						 series->format->layout.pattern);
}

static EodNumber
infinity(bool negative)
{
	return eod_beyond(negative ? -EOD_INFINITY : EOD_INFINITY);
}

EodNumber
eod_number_of_value(Datum value, Oid type)
{
	switch (type)
	{
		case INT2OID:
			return eod_whole(DatumGetInt16(value));
		case INT4OID:
			return eod_whole(DatumGetInt32(value));
		case INT8OID:
		case TIMEOID:
			return eod_whole(DatumGetInt64(value));
		case FLOAT4OID:
			return eod_number_of_float(DatumGetFloat4(value), true);
		case FLOAT8OID:
			return eod_number_of_float(DatumGetFloat8(value), false);
		case NUMERICOID:
			return eod_number_of_numeric(DatumGetNumeric(value));
		case PG_LSNOID:
			return eod_add(
				eod_multiply(eod_whole((int64) (DatumGetUInt64(value) / 2)),
							 eod_whole(2)),
				eod_whole((int64) (DatumGetUInt64(value) % 2)));
		case DATEOID:
			if (DATE_NOT_FINITE(DatumGetDateADT(value)))
				return infinity(DatumGetDateADT(value) < 0);
			return eod_interval_length(
				&(Interval){.day = DatumGetDateADT(value)});
		case TIMETZOID:
			return eod_whole(DatumGetTimeTzADTP(value)->time +
							 DatumGetTimeTzADTP(value)->zone * USECS_PER_SEC);
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			if (TIMESTAMP_NOT_FINITE(DatumGetTimestamp(value)))
				return infinity(DatumGetTimestamp(value) < 0);
			return eod_whole(DatumGetTimestamp(value));
		case INTERVALOID:
			if (!DatumGetBool(DirectFunctionCall1(interval_finite, value)))
				return infinity(DatumGetIntervalP(value)->month < 0);
			return eod_interval_length(DatumGetIntervalP(value));
		default:
			elog(ERROR, "type %u has no steps", type);
	}
}

EodNumber
eod_number_in_row_slowly(const EodStepColumn *scale, const EodWord *row)
{
	const EodKey *key = &scale->key;
	EodNumber position;

	if (eod_key_is_null(key, row))
		return eod_number_of_null(key->nulls);
	position = eod_number_of_value(key->kind == EOD_KEY_RANKED
									   ? scale->source.value(scale->source.arg,
															 row[scale->id],
															 key->column)
									   : eod_key_decode(key, row),
								   scale->type);

	return scale->sign > 0 ? position : eod_negate(position);
}

EodNumber
eod_in_units(EodNumber step, Oid type)
{
	if (type == DATEOID && step.form == EOD_SMALL && step.exponent == 0 &&
		step.digits % USECS_PER_DAY == 0)
		return eod_whole(step.digits / USECS_PER_DAY);
	if (type == DATEOID && eod_is_finite(step))
		return eod_quotient(step, eod_whole(USECS_PER_DAY));
	if (eod_unit_of(type) == USECS_PER_SEC)
		return eod_multiply(step, (EodNumber){.digits = 1, .exponent = -6});
	return step;
}

Numeric
eod_sum_of_steps(Numeric a, Numeric b)
{
	return DatumGetNumeric(DirectFunctionCall1(
		numeric_trim_scale, DirectFunctionCall2(numeric_add, NumericGetDatum(a),
												NumericGetDatum(b))));
}
