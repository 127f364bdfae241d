/*
 * rule_syntax.h
 *		The syntax of a rule.
 *
 *		rule:		comparison [AND comparison] [PER amount] [MODULO amount]
 *		comparison:	subject sign amount | subject BETWEEN amount AND amount |
 *					amount sign subject [sign amount]
 *		subject:	step | gap
 *		sign:		= | == | < | <= | > | >=
 *		amount:		[INTERVAL] text, perhaps in quotes
 */
#ifndef EOD_RULE_SYNTAX_H
#define EOD_RULE_SYNTAX_H

#define EOD_MAX_RULE_BYTES 1000
#define EOD_MAX_BOUNDS 2

/* Where a step may be, as seen from a bound.  These are bits. */
#define EOD_BELOW_BOUND 1
#define EOD_AT_BOUND 2
#define EOD_ABOVE_BOUND 4

typedef struct EodLiteralText
{
	char *text;		/* without quotes; NULL if it is absent */
	const char *at; /* where it starts in the rule */
} EodLiteralText;

typedef struct EodRuleText
{
	bool is_gap;
	int nbounds;
	int sides[EOD_MAX_BOUNDS];
	EodLiteralText bounds[EOD_MAX_BOUNDS];
	EodLiteralText per;
	EodLiteralText modulo;

	const char *error; /* a sentence; NULL if the text parsed */
	const char *error_at;
} EodRuleText;

/* Has the text a subject anywhere, so that it may be meant as a rule? */
extern bool eod_looks_like_rule(const char *text);

/* Raises no error of its own, and needs no catalog. */
extern EodRuleText eod_rule_parse(const char *text);

#endif
