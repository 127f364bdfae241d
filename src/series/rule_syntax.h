/*
 * rule_syntax.h
 *		The syntax of a rule.
 *
 * A rule has this grammar, with keywords in any case and at most two bounds:
 *
 *	rule:		comparison [AND comparison] [PER literal] [MODULO literal]
 *				[FROM literal] |
 *				counter [limit literal [PER literal]] [MODULO literal] |
 *				total
 *	comparison:	subject sign literal | subject BETWEEN literal AND literal |
 *				literal sign subject [sign literal]
 *	subject:	step | gap
 *	sign:		= | == | < | <= | > | >=
 *	limit:		< | <=
 *	literal:	[INTERVAL] text, perhaps in quotes
 */
#ifndef EOD_RULE_SYNTAX_H
#define EOD_RULE_SYNTAX_H

/* The longest text that callers may pass, and the most bounds in a rule. */
#define EOD_MAX_RULE_BYTES 1000
#define EOD_MAX_BOUNDS 2

/*
 * A bound's "sides" are a set of these bits, which say where a step may be.
 * For "step <= 5" they are EOD_BELOW_BOUND and EOD_AT_BOUND.
 */
#define EOD_BELOW_BOUND 1
#define EOD_AT_BOUND 2
#define EOD_ABOVE_BOUND 4

/* A literal that has been found in a rule, but not yet converted. */
typedef struct EodLiteralText
{
	char *text;		/* without quotes; NULL if it is absent */
	const char *at; /* where it starts in the rule */
} EodLiteralText;

/* What a rule is about. */
typedef enum EodSubject
{
	EOD_ABOUT_STEP,
	EOD_ABOUT_GAP,
	EOD_ABOUT_COUNTER,
	EOD_ABOUT_TOTAL
} EodSubject;

/* The pieces of a rule, or the reason why it does not parse. */
typedef struct EodRuleText
{
	EodSubject subject;
	int nbounds;
	int sides[EOD_MAX_BOUNDS];
	EodLiteralText bounds[EOD_MAX_BOUNDS];
	EodLiteralText per;
	EodLiteralText modulo;
	EodLiteralText start; /* after FROM */

	const char *error;	  /* a sentence; NULL if the text parsed */
	const char *error_at; /* where in the text the error was found */
} EodRuleText;

/* Does a word like "step" or "counter" show that a text is meant as a rule? */
extern bool eod_looks_like_rule(const char *text);

/*
 * Split a rule into its pieces.  A syntax error is returned and not raised, and
 * no catalog is needed, so this can be fuzzed without a server.
 */
extern EodRuleText eod_rule_parse(const char *text);

#endif
