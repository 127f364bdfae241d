/*
 * step_types.h
 *		The table of the types that have steps.
 *
 * Each value of such a type has a "number", which is exact: the value itself,
 * or microseconds for anything to do with time.  A step is the difference of
 * two numbers.  All else that differs between the types is in their rows of the
 * table too, so other files ask a row, and do not compare type OIDs.
 *
 * To give a type steps, add its row in step_types.c, and sample values in
 * sql/step_types.sql.  The functions here may allocate in the current context.
 */
#ifndef EOD_STEP_TYPES_H
#define EOD_STEP_TYPES_H

#include "keys/key.h"
#include "series/number.h"

/* The unit in which users see steps, and in which a bare bound counts. */
typedef struct EodStepUnit
{
	/* The step that is one unit, and how many units a given step is. */
	int64 size;
	EodNumber (*count)(EodNumber step);

	/* The unit for a step that this one cannot count exactly, or NULL. */
	const struct EodStepUnit *finer;

	bool is_time;		  /* numbers are microseconds; intervals are bounds */
	bool must_be_written; /* a rule has to say "90 s", and not just "90" */
	bool is_abbreviated;  /* a report rounds a long step to hours or days */

	/* What follows a count of 1, and any other count. */
	const char *after_one;
	const char *after_many;
} EodStepUnit;

/* Which parts of an interval vary in length when it is added to a value? */
typedef enum EodCalendar
{
	EOD_NO_CALENDAR,   /* none: a month is 30 days, and a day is 24 hours */
	EOD_CALENDAR,	   /* its months */
	EOD_ZONED_CALENDAR /* its months, and its days by the session's time zone */
} EodCalendar;

typedef struct EodStepType EodStepType;

/*
 * What a new value has to fit in with: its column, and the two finite values of
 * that column between which it lies.
 */
typedef struct EodValueModel
{
	const EodStepType *type;
	int32 typmod; /* beneath any domains */
	Datum ends[2];
} EodValueModel;

struct EodStepType
{
	Oid oid;
	EodCalendar calendar;
	const EodStepUnit *unit;

	/* May eod_discover() take such a column for the name of a series? */
	bool may_name_series;

	/*
	 * A row says in one of two ways how a value becomes a number and back.
	 *
	 * The first is for a Datum that is a signed integer, a float or a numeric.
	 * "stored" is the kind of key for that.  An integer is multiplied by
	 * "tick".  With "has_infinities", the least and the greatest integer of 32
	 * or 64 bits are infinite.  The fast paths that read a number from a key go
	 * by these same fields, and so cannot disagree with eod_number_of_value().
	 */
	bool has_infinities;
	EodKeyKind stored;
	int64 tick;

	/*
	 * The second way is a pair of functions, which turns those fast paths off.
	 * to_value() has the contract of eod_value_of_number().
	 */
	EodNumber (*to_number)(Datum value);
	bool (*to_value)(const EodValueModel *model, EodNumber number,
					 Datum *value);

	/* What mended values are rounded to; NULL for the tick, or else for 1. */
	EodNumber (*grain)(const EodValueModel *model);

	/* Text that reads back as the value; NULL if the type's own output does. */
	char *(*to_text)(Datum value, Oid type);
};

/* Find the row for a type that is not a domain; NULL if it has no steps. */
extern const EodStepType *eod_step_type(Oid type);

/* Is this a type of plain numbers, and not of times?  False for NULL. */
static inline bool
eod_is_number(const EodStepType *type)
{
	return type != NULL && !type->unit->is_time;
}

/* Return the number of a value.  The result may point into the value. */
extern EodNumber eod_number_of_value(Datum value, const EodStepType *type);

/* Return the least step by which new values in a column are to differ. */
extern EodNumber eod_grain(const EodValueModel *model);

/*
 * Make the value for a number that is a whole count of grains from the model's
 * first end, and at most half a grain past the other.  The value may be rounded
 * further to fit the column.  Returns false if the type has no such value.
 */
extern bool eod_value_of_number(const EodValueModel *model, EodNumber number,
								Datum *value);

/* Print a value as text that reads back as that same value. */
extern char *eod_exact_text(Datum value, const EodStepType *type);

/*
 * Convert a step to the unit in which users see it.  The result is exact, but
 * for the part of a day that a MODULO can leave between dates.
 */
static inline EodNumber
eod_in_units(EodNumber step, const EodStepType *type)
{
	return type->unit->count(step);
}

/* Return eod_in_units() as a numeric, for a result column. */
static inline Numeric
eod_step_in_units(EodNumber step, const EodStepType *type)
{
	return eod_numeric_of_number(eod_in_units(step, type));
}

#endif
