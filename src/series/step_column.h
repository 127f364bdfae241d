/*
 * step_column.h
 *		Read the numbers of one column from sorted rows.
 *
 * A sorted row holds keys, and not values.  A step column knows how to get from
 * one key back to the value's exact number (see step_types.h).  Under DESC it
 * negates the number.  So numbers rise in the order in which the column sorts,
 * and a step is always the later row's number less the earlier row's.
 *
 * The functions here may allocate in the current context.
 */
#ifndef EOD_STEP_COLUMN_H
#define EOD_STEP_COLUMN_H

#include "catalog/pg_type.h"

#include "order/rows.h"
#include "series/step_types.h"

/*
 * A callback that gets one value of a row by its row id.  We need it where the
 * key is a rank, which says nothing about the size of the value.
 */
typedef struct EodValueSource
{
	Datum (*value)(void *arg, EodWord id, int column);
	void *arg;
	bool only_ranked; /* it has only the values whose keys may be ranks */
} EodValueSource;

/* Sorted rows with row ids, and all that is needed to get at their values. */
typedef struct EodSeries
{
	EodRows rows;
	const EodRowFormat *format;
	EodValueSource source;
	int x_keys; /* in a window, X is measured by the last of so many keys; or 0
				 */
} EodSeries;

/* One column of a series, made ready for reading its numbers. */
typedef struct EodStepColumn
{
	const EodStepType *type; /* NULL if the column has no steps */
	int sign;				 /* -1 for DESC, and otherwise 1 */
	EodKey key;
	int id; /* the word of a row that holds its row id */
	EodValueSource source;

	/*
	 * What the fast paths may read from the key.  With "key_is_number", the
	 * integer, float or numeric in the key is the value's number as it stands.
	 * "key_tick" is the step for which 1 stands in an integer key, or 0 if the
	 * key is anything else.
	 */
	bool key_is_number;
	int64 key_tick;
} EodStepColumn;

static inline bool
eod_has_steps(const EodStepColumn *column)
{
	return column->type != NULL;
}

/* Is the column's key a signed integer, of whatever width? */
static inline bool
eod_has_integer_key(const EodStepColumn *column)
{
	return column->key.kind >= EOD_KEY_INT16 &&
		   column->key.kind <= EOD_KEY_INT64;
}

/* Make the step column for the key with this index in the row format. */
extern EodStepColumn eod_step_column_of_key(const EodSeries *series, int key);

/*
 * Make the step column for X, or for Y.  A list of several columns has no
 * steps, whatever their types.
 */
extern EodStepColumn eod_x_step_column(const EodSeries *series);
extern EodStepColumn eod_y_step_column(const EodSeries *series);

/*
 * Return the number of a NULL that is sorted first or last.  DESC does not move
 * such a NULL, so this number must not be negated.
 */
static inline EodNumber
eod_number_of_null(EodNulls nulls)
{
	return eod_beyond(nulls == EOD_NULLS_FIRST ? -EOD_PLACED_NULL
											   : EOD_PLACED_NULL);
}

/* Do the work of eod_number_in_row() by way of the row's value. */
extern EodNumber eod_number_in_row_slowly(const EodStepColumn *column,
										  const EodWord *row);

/*
 * Return the number that a row has in a column with steps, negated under DESC.
 * Ordinary integers and short numerics are read straight from the key.
 */
static pg_attribute_always_inline EodNumber
eod_number_in_row(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;
	EodWord word = row[key->word] ^ key->flip;
	EodNumber number = eod_whole((int64) (word ^ EOD_SIGN_BIT));
	bool is_plain;

	/*
	 * "word + 1 > 1" leaves out the least and the greatest int64.  They may
	 * stand for infinities, and the least cannot be negated.
	 */
	if (key->kind == EOD_KEY_NUMERIC)
		is_plain = eod_numeric_key_digits(word, row[key->word + 1] ^ key->flip,
										  &number.digits, &number.exponent);
	else
		is_plain = eod_has_integer_key(column) && word + 1 > 1;
	if (!is_plain || !column->key_is_number ||
		unlikely(key->nulls != EOD_NULLS_LEFT_OUT && eod_key_is_null(key, row)))
		return eod_number_in_row_slowly(column, row);
	number.digits *= column->sign;
	return number;
}

/* Return the step from one row to another. */
static inline EodNumber
eod_step(const EodStepColumn *column, const EodWord *from, const EodWord *to)
{
	return eod_subtract(eod_number_in_row(column, to),
						eod_number_in_row(column, from));
}

/*
 * Return about what eod_number_in_row() does, as a double.  For a float8 this
 * saves the slow conversion to a decimal.
 */
static inline double
eod_double_in_row(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;

	if (column->key_is_number && key->kind == EOD_KEY_FLOAT8 &&
		!eod_key_is_null(key, row))
		return column->sign * eod_float_of_key(row[key->word] ^ key->flip);
	return eod_double_of_number(eod_number_in_row(column, row));
}

/*
 * A narrow row is a copy of only those words that one step column reads: any
 * flag for NULL, the key, and then the row id.
 */
#define EOD_MAX_NARROW_WORDS (EOD_MAX_KEY_WORDS + 2)

/* Copy a column's words from a whole row into a narrow row. */
static inline void
eod_narrow_row(const EodStepColumn *column, const EodWord *row, EodWord *narrow)
{
	int start = eod_key_start(&column->key);
	int count = column->key.word + column->key.nwords - start;

	eod_copy_words(narrow, row + start, count);
	narrow[count] = row[column->id];
}

/* Make the step column that reads the narrow rows of "column". */
static inline EodStepColumn
eod_narrow_step_column(const EodStepColumn *column)
{
	EodStepColumn narrow = *column;

	narrow.key.word -= eod_key_start(&column->key);
	narrow.id = narrow.key.word + narrow.key.nwords;
	return narrow;
}

/*
 * Add two steps as SQL's sum() would, so that opposite infinities make NaN.
 * eod_add() would make 0 of them.
 */
extern Numeric eod_sum_of_steps(Numeric a, Numeric b);

#endif
