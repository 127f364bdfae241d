/*
 * rule.h
 *		What each row must be to the row before it, as a user says it.
 *
 * That is one of the four ops, perhaps with min_step and max_step, or a rule
 * about steps or gaps, or one that says that Y is a counter or a total.  An
 * EodRule holds any of these.  It has literals, and knows no columns:
 * eod_check_rule() says whether it suits some, and step_bounds.h makes it ready
 * for them.
 */
#ifndef EOD_RULE_H
#define EOD_RULE_H

#include "lib/stringinfo.h"

#include "order/row.h"
#include "series/step_literal.h"
#include "series/rule_syntax.h"
#include "series/step_types.h"

/* One comparison of a rule, such as "step <= 5". */
typedef struct EodBound
{
	int sides; /* where a step may be; see rule_syntax.h */
	EodStepLiteral literal;
} EodBound;

typedef struct EodRule
{
	/*
	 * The op, or for a rule EOD_STEP, EOD_GAP, EOD_OP_COUNTER or EOD_OP_TOTAL.
	 * Beside an op, the bounds are min_step and max_step.  They count only
	 * between rows whose X differs, and there a lower bound replaces the op.
	 */
	EodOp op;
	int nbounds;
	EodBound bounds[EOD_MAX_BOUNDS];
	EodStepLiteral per;	   /* unset without PER */
	EodStepLiteral modulo; /* unset without MODULO */
	EodStepLiteral start;  /* the Y of each first row; unset without FROM */
	const char *text;	   /* as it was written; NULL for an op */
} EodRule;

/* As much as eod_check_rule() needs to know about X or about Y. */
typedef struct EodRuleColumns
{
	int count;	  /* of all its columns */
	Oid types[2]; /* of the first two, beneath any domains */
	bool mixed;	  /* those two have opposite directions */
} EodRuleColumns;

/* Return the constant rule for one of the four ops, without bounds. */
extern const EodRule *eod_rule_of_op(EodOp op);

/*
 * Read a rule of at most EOD_MAX_RULE_BYTES, or raise 22023.  No setting
 * changes what the text means, so that a constraint can store it.
 */
extern EodRule *eod_parse_rule(const char *text);

/* Raise 22023 unless a rule makes sense for an X and a Y like these. */
extern void eod_check_rule(const EodRule *rule, EodRuleColumns x,
						   EodRuleColumns y);

/* Parse a rule and check it, but return NULL in place of raising 22023. */
extern EodRule *eod_try_rule(const char *text, EodRuleColumns x,
							 EodRuleColumns y);

/* Write a rule as bytes for a parallel worker, without its text. */
extern StringInfoData eod_pack_rule(const EodRule *rule);

/* Read such bytes, which must be aligned.  The result points into them. */
extern EodRule *eod_unpack_rule(char *bytes);

/*
 * Return the step that a literal stands for in a column of some type.  A number
 * counts in the type's unit.  An interval has months of 30 days and days of 24
 * hours, whatever the calendar says.
 */
extern EodNumber eod_nominal_length(EodStepLiteral literal,
									const EodStepType *type);

/*
 * Does the length of a rule's bound depend on the value from which it is
 * counted, as that of "1 month" does for a date?
 */
extern bool eod_follows_calendar(const EodRule *rule, EodStepLiteral bound,
								 const EodStepType *type);

static inline bool
eod_is_rate(const EodRule *rule)
{
	return eod_literal_is_set(rule->per);
}

/* Is this a rate about steps and no more, as a constraint's rule must be? */
static inline bool
eod_is_step_rate(const EodRule *rule)
{
	return rule->op == EOD_STEP && eod_is_rate(rule) &&
		   !eod_literal_is_set(rule->start);
}

/* Does a rule say, with FROM, which Y the first row of each group must have? */
static inline bool
eod_has_start(const EodRule *rule)
{
	return eod_literal_is_set(rule->start);
}

#endif
