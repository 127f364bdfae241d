/*
 * rule.h
 *		What each row must be to the row before it, as a user says it.
 *
 * That is one of the four ops, perhaps with min_step and max_step, or a rule
 * about steps or gaps.  All are an EodRule, and step_bounds.h has the one test
 *for them.
 */
#ifndef EOD_RULE_H
#define EOD_RULE_H

#include "lib/stringinfo.h"

#include "order/row.h"
#include "series/step_literal.h"
#include "series/rule_syntax.h"
#include "series/step_types.h"

typedef struct EodBound
{
	int sides; /* on which a step may be; see rule_syntax.h */
	EodStepLiteral literal;
} EodBound;

typedef struct EodRule
{
	/*
	 * The op, or EOD_STEP or EOD_GAP for a rule.  Beside an op, bounds count
	 * only where X differs, and there a lower bound replaces the op.
	 */
	EodOp op;
	int nbounds;
	EodBound bounds[EOD_MAX_BOUNDS];
	EodStepLiteral per; /* these two may be unset */
	EodStepLiteral modulo;
	const char *text; /* as it was written; NULL for an op */
} EodRule;

/* The first columns of X or of Y, for checking a rule against them. */
typedef struct EodRuleColumns
{
	int count;
	Oid types[2]; /* beneath any domains */
	bool mixed;	  /* those two have opposite directions */
} EodRuleColumns;

/* One of the four ops, without bounds. */
extern const EodRule *eod_rule_of_op(EodOp op);

/* Raises 22023 unless the text is a rule.  No setting changes what it means. */
extern EodRule *eod_parse_rule(const char *text);

/* Raise 22023 unless a rule can be about such columns. */
extern void eod_check_rule(const EodRule *rule, EodRuleColumns x,
						   EodRuleColumns y);

/* Both of those, but NULL in place of their errors. */
extern EodRule *eod_try_rule(const char *text, EodRuleColumns x,
							 EodRuleColumns y);

/* A rule as bytes for another process, and back.  Its text is not kept. */
extern StringInfoData eod_pack_rule(const EodRule *rule);
extern EodRule *eod_unpack_rule(char *bytes);

/* The difference of positions that an amount stands for, the calendar aside. */
extern EodNumber eod_nominal_length(EodStepLiteral literal,
									const EodStepType *type);

/* Does the length of a rule's bound depend on the value that it starts from? */
extern bool eod_follows_calendar(const EodRule *rule, EodStepLiteral bound,
								 const EodStepType *type);

static inline bool
eod_is_rate(const EodRule *rule)
{
	return eod_literal_is_set(rule->per);
}

#endif
