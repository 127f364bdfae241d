/*
 * step_column.c
 *		Read the numbers of one column from sorted rows.
 *
 * Making a step column joins a key with its type's row in step_types.c, and
 * decides once which fast paths of step_column.h and float_bounds.h may read
 * that key.  The slow path serves all types: it decodes the key, or fetches the
 * value if the key is a rank, and converts the value as the table says.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "series/step_column.h"

EodStepColumn
eod_step_column_of_key(const EodSeries *series, int key)
{
	const EodKey *own = &series->format->keys[key];
	const EodStepType *type = eod_step_type(getBaseType(own->type));
	EodStepColumn column = {.type = type,
							.sign = own->flip != 0 ? -1 : 1,
							.key = *own,
							.id = series->format->layout.id,
							.source = series->source};

	/* No fast path applies unless the key holds just what the type stores. */
	if (type == NULL || type->to_number != NULL || own->kind != type->stored)
		return column;
	if (!eod_has_integer_key(&column))
		column.key_is_number = true;
	else
	{
		/* eod_number_in_row() looks only for the infinities of an int64. */
		column.key_tick = type->tick;
		column.key_is_number = type->tick == 1 && (own->kind == EOD_KEY_INT64 ||
												   !type->has_infinities);
	}
	return column;
}

/*
 * Make the step column for the one key that fills the words from "from" up to
 * "to".  If no single key does, the result has no steps.
 */
static EodStepColumn
column_between(const EodSeries *series, int from, int to)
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
	if (series->x_keys > 0)
		return eod_step_column_of_key(series, series->x_keys - 1);
	return column_between(series, series->format->layout.x,
						  series->format->layout.y);
}

EodStepColumn
eod_y_step_column(const EodSeries *series)
{
	return column_between(series, series->format->layout.y,
						  series->format->layout.pattern);
}

EodNumber
eod_number_in_row_slowly(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;
	EodNumber number;

	if (eod_key_is_null(key, row))
		return eod_number_of_null(key->nulls);
	number = eod_number_of_value(key->kind == EOD_KEY_RANKED
									 ? column->source.value(column->source.arg,
															row[column->id],
															key->column)
									 : eod_key_decode(key, row),
								 column->type);

	return column->sign > 0 ? number : eod_negate(number);
}

Numeric
eod_sum_of_steps(Numeric a, Numeric b)
{
	return DatumGetNumeric(DirectFunctionCall1(
		numeric_trim_scale, DirectFunctionCall2(numeric_add, NumericGetDatum(a),
												NumericGetDatum(b))));
}
