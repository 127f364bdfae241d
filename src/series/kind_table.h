/*
 * kind_table.h
 *		The table of the kinds that a row of a series can have.
 *
 * The table is a macro, from which both the enum EodKind and the array
 * eod_kinds[] are made.  So a kind without a row, or a row that lacks a column,
 * does not compile.  The runs, the increases and the report all go by it.
 *
 * To add a kind, add its row here, let the judge give it to rows (costs.c), and
 * add an example to test/sql/every_kind.sql.
 */
#ifndef EOD_KIND_TABLE_H
#define EOD_KIND_TABLE_H

#include "order/row.h"
#include "series/number.h"

/* What part does a row play in its series? */
typedef enum EodKindRole
{
	EOD_IS_BAD,		/* its value is not to be trusted, and is passed over */
	EOD_GOES_ON,	/* it is good, and in the run of the good row before it */
	EOD_STARTS_RUN, /* it is good, and the first row of a new run */
	EOD_TURNS_GROUP /* it is its group's first good row, and Y is turned over */
} EodKindRole;

/* What is a row's increase? */
typedef enum EodKindIncrease
{
	EOD_ADDS_NOTHING, /* NULL */
	EOD_ADDS_STEP,	  /* its step from the good row before it */
	EOD_ADDS_WRAP,	  /* that step, and the modulus */
	EOD_ADDS_VALUE	  /* its own value, which was counted from zero */
} EodKindIncrease;

/*
 * The columns are the constant, and then the fields of EodKindInfo.  A plot's
 * legend lists the kinds in this order.  A headline does too, but takes all
 * good kinds before the bad ones.
 */
/* clang-format off */
#define EOD_KIND_TABLE(KIND) \
	/* An ordinary row.  This comes first, since no mark may be 0. */ \
	KIND(EOD_NO_KIND, NULL, EOD_GOES_ON, EOD_ADDS_STEP, 0, '.', NULL, NULL) \
	/* A bad value, after which the series goes on from where it was. */ \
	KIND(EOD_STRAY, "stray", EOD_IS_BAD, EOD_ADDS_NOTHING, EOD_STRAY_ROW, \
		 'X', "strays", "stray row") \
	/* The first good row after a counter started again from zero. */ \
	KIND(EOD_RESET, "reset", EOD_STARTS_RUN, EOD_ADDS_VALUE, 0, \
		 'R', "resets", "reset") \
	/* The first good row after the level was revised downward. */ \
	KIND(EOD_SHIFT, "shift", EOD_STARTS_RUN, EOD_ADDS_STEP, 0, \
		 'S', "shifts", "shift") \
	/* The first good row past a counter's modulus. */ \
	KIND(EOD_WRAP, "wrap", EOD_GOES_ON, EOD_ADDS_WRAP, 0, \
		 'W', "wraps", "wrap") \
	/* The first good row at a level that counting cannot explain. */ \
	KIND(EOD_JUMP, "jump", EOD_STARTS_RUN, EOD_ADDS_NOTHING, EOD_JUMP_ROW, \
		 'J', "jumps", "jump") \
	/* The first good row of a counter that counts down. */ \
	KIND(EOD_BACKWARD, "backward", EOD_TURNS_GROUP, EOD_ADDS_NOTHING, \
		 EOD_BACKWARD_ROW, 'B', "the start of counting down", "backward group") \
	/* Out of order, but too near an end or too like a good row to overwrite. */ \
	KIND(EOD_UNSURE, "unsure", EOD_IS_BAD, EOD_ADDS_NOTHING, 0, \
		 '?', "unsure rows", "unsure row")

#define EOD_KIND_CONSTANT(constant, ...) constant,

typedef enum EodKind
{
	EOD_KIND_TABLE(EOD_KIND_CONSTANT)
	EOD_KINDS
} EodKind;
/* clang-format on */

typedef struct EodKindInfo
{
	const char *name; /* as SQL functions return it */
	EodKindRole role;
	EodKindIncrease increase;
	EodViolation violation; /* that it is under a rule, if any */
	char sign;				/* that marks such a row in a plot */
	const char *legend; /* what the plot's legend says that the sign marks */
	const char *noun;	/* what a headline counts, in the singular */
} EodKindInfo;

extern const EodKindInfo eod_kinds[EOD_KINDS];

static inline const char *
eod_kind_name(EodKind kind)
{
	return eod_kinds[kind].name;
}

static inline bool
eod_is_good(EodKind kind)
{
	return eod_kinds[kind].role != EOD_IS_BAD;
}

static inline bool
eod_has_increase(EodKind kind)
{
	return eod_kinds[kind].increase != EOD_ADDS_NOTHING;
}

/*
 * Return what a row adds to the total, where "to" is its number and "from" is
 * that of the good row before it.  A row without an increase adds 0.  "modulus"
 * counts only for a wrap.
 */
static inline EodNumber
eod_increase_of(EodKind kind, EodNumber from, EodNumber to, EodNumber modulus)
{
	switch (eod_kinds[kind].increase)
	{
		case EOD_ADDS_STEP:
			return eod_subtract(to, from);
		case EOD_ADDS_WRAP:
			return eod_add(eod_subtract(to, from), modulus);
		case EOD_ADDS_VALUE:
			return to;
		case EOD_ADDS_NOTHING:
			break;
	}
	return eod_whole(0);
}

#endif
