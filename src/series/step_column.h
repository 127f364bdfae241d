/*
 * step_column.h
 *		Where the values of a column lie, and how far apart they are.
 *
 * Only numbers, dates, times, intervals and LSNs have steps.  Each of their
 * values has a position, which is an exact number: itself, or microseconds for
 * anything to do with time.  Under DESC it is negated, so positions rise as the
 * rows are sorted, and a step is a difference of positions.
 *
 * All of this may allocate in the current context.
 */
#ifndef EOD_STEP_COLUMN_H
#define EOD_STEP_COLUMN_H

#include "catalog/pg_type.h"

#include "order/rows.h"
#include "series/step_types.h"

/*
 * The way back to a value of a row, which a key that is a rank does not give.
 */
typedef struct EodValueSource
{
	Datum (*value)(void *arg, EodWord id, int column);
	void *arg;
} EodValueSource;

/* Sorted rows with ids, and what their keys stand for. */
typedef struct EodSeries
{
	EodRows rows;
	const EodRowFormat *format;
	EodValueSource source;
} EodSeries;

typedef struct EodStepColumn
{
	const EodStepType *type; /* NULL if the column has no steps */
	int sign;				 /* -1 for DESC */
	EodKey key;
	int id; /* where a row has it */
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

static inline bool
eod_has_integer_key(const EodStepColumn *column)
{
	return column->key.kind >= EOD_KEY_INT16 &&
		   column->key.kind <= EOD_KEY_INT64;
}

extern EodStepColumn eod_step_column_of_key(const EodSeries *series, int key);

/* The scales of X and of Y, which have steps only if they are one column. */
extern EodStepColumn eod_x_step_column(const EodSeries *series);
extern EodStepColumn eod_y_step_column(const EodSeries *series);

/* That of a NULL that has a place, which no direction changes. */
static inline EodNumber
eod_number_of_null(EodNulls nulls)
{
	return eod_beyond(nulls == EOD_NULLS_FIRST ? -EOD_PLACED_NULL
											   : EOD_PLACED_NULL);
}

extern EodNumber eod_number_in_row_slowly(const EodStepColumn *column,
										  const EodWord *row);

static pg_attribute_always_inline EodNumber
eod_number_in_row(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;
	EodWord word = row[key->word] ^ key->flip;
	EodNumber number = eod_whole((int64) (word ^ EOD_SIGN_BIT));
	bool is_plain;

	/* The ends of a type may be its infinities. */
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

static inline EodNumber
eod_step(const EodStepColumn *column, const EodWord *from, const EodWord *to)
{
	return eod_subtract(eod_number_in_row(column, to),
						eod_number_in_row(column, from));
}

/* The position as a double, which is quicker for floats. */
static inline double
eod_double_in_row(const EodStepColumn *column, const EodWord *row)
{
	const EodKey *key = &column->key;

	if (column->key_is_number && key->kind == EOD_KEY_FLOAT8 &&
		!eod_key_is_null(key, row))
		return column->sign * eod_float_of_key(row[key->word] ^ key->flip);
	return eod_double_of_number(eod_number_in_row(column, row));
}

/* A narrow row has only the words that a scale reads, and then the id. */
#define EOD_MAX_NARROW_WORDS (EOD_MAX_KEY_WORDS + 2)

static inline void
eod_narrow_row(const EodStepColumn *column, const EodWord *row, EodWord *narrow)
{
	int start = eod_key_start(&column->key);
	int count = column->key.word + column->key.nwords - start;

	eod_copy_words(narrow, row + start, count);
	narrow[count] = row[column->id];
}

static inline EodStepColumn
eod_narrow_step_column(const EodStepColumn *column)
{
	EodStepColumn narrow = *column;

	narrow.key.word -= eod_key_start(&column->key);
	narrow.id = narrow.key.word + narrow.key.nwords;
	return narrow;
}

/* As sum() would add them, for which opposite infinities make NaN. */
extern Numeric eod_sum_of_steps(Numeric a, Numeric b);

#endif
