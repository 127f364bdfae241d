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

#include "keys/key.h"
#include "order/rows.h"
#include "series/number.h"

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
	Oid type; /* beneath any domains; InvalidOid if there are no steps */
	int sign; /* -1 for DESC */
	EodKey key;
	int id; /* where a row has it */
	EodValueSource source;
} EodStepColumn;

/* The microseconds in a step of 1; 1 for a number; 0 if a type has no steps. */
extern int64 eod_unit_of(Oid type);

static inline bool
eod_is_number(Oid type)
{
	return eod_unit_of(type) == 1;
}

static inline bool
eod_has_steps(const EodStepColumn *scale)
{
	return OidIsValid(scale->type);
}

static inline bool
eod_has_integer_key(const EodStepColumn *scale)
{
	return scale->key.kind >= EOD_KEY_INT16 && scale->key.kind <= EOD_KEY_INT64;
}

extern EodStepColumn eod_step_column_of_key(const EodSeries *series, int key);

/* The scales of X and of Y, which have steps only if they are one column. */
extern EodStepColumn eod_x_step_column(const EodSeries *series);
extern EodStepColumn eod_y_step_column(const EodSeries *series);

/* The position of a value of a base type, as if ascending. */
extern EodNumber eod_number_of_value(Datum value, Oid type);

/* That of a NULL that has a place, which no direction changes. */
static inline EodNumber
eod_number_of_null(EodNulls nulls)
{
	return eod_beyond(nulls == EOD_NULLS_FIRST ? -EOD_PLACED_NULL
											   : EOD_PLACED_NULL);
}

extern EodNumber eod_number_in_row_slowly(const EodStepColumn *scale,
										  const EodWord *row);

static pg_attribute_always_inline EodNumber
eod_number_in_row(const EodStepColumn *scale, const EodWord *row)
{
	const EodKey *key = &scale->key;
	EodWord word = row[key->word] ^ key->flip;
	EodNumber number = eod_whole((int64) (word ^ EOD_SIGN_BIT));
	bool is_plain;

	/* The ends of a type may be its infinities. */
	if (key->kind == EOD_KEY_NUMERIC)
		is_plain = eod_numeric_key_digits(word, row[key->word + 1] ^ key->flip,
										  &number.digits, &number.exponent);
	else
		is_plain = eod_has_integer_key(scale) && word + 1 > 1 &&
				   scale->type != DATEOID;
	if (!is_plain ||
		unlikely(key->nulls != EOD_NULLS_LEFT_OUT && eod_key_is_null(key, row)))
		return eod_number_in_row_slowly(scale, row);
	number.digits *= scale->sign;
	return number;
}

static inline EodNumber
eod_step(const EodStepColumn *scale, const EodWord *from, const EodWord *to)
{
	return eod_subtract(eod_number_in_row(scale, to),
						eod_number_in_row(scale, from));
}

/* The position as a double, which is quicker for floats. */
static inline double
eod_double_in_row(const EodStepColumn *scale, const EodWord *row)
{
	const EodKey *key = &scale->key;

	if (key->kind == EOD_KEY_FLOAT8 && !eod_key_is_null(key, row))
		return scale->sign * eod_float_of_key(row[key->word] ^ key->flip);
	return eod_double_of_number(eod_number_in_row(scale, row));
}

/* A narrow row has only the words that a scale reads, and then the id. */
#define EOD_MAX_SCALE_WORDS (EOD_MAX_KEY_WORDS + 2)

static inline void
eod_narrow_row(const EodStepColumn *scale, const EodWord *row, EodWord *narrow)
{
	int start = eod_key_start(&scale->key);
	int count = scale->key.word + scale->key.nwords - start;

	eod_copy_words(narrow, row + start, count);
	narrow[count] = row[scale->id];
}

static inline EodStepColumn
eod_narrow_step_column(const EodStepColumn *scale)
{
	EodStepColumn narrow = *scale;

	narrow.key.word -= eod_key_start(&scale->key);
	narrow.id = narrow.key.word + narrow.key.nwords;
	return narrow;
}

/*
 * A step as users see it: in the column's unit, or in days, or in seconds.  It
 * is exact, but for the part of a day that a MODULO can leave between dates.
 */
extern EodNumber eod_in_units(EodNumber step, Oid type);

static inline Numeric
eod_step_in_units(EodNumber step, Oid type)
{
	return eod_numeric_of_number(eod_in_units(step, type));
}

/* As sum() would add them, for which opposite infinities make NaN. */
extern Numeric eod_sum_of_steps(Numeric a, Numeric b);

#endif
