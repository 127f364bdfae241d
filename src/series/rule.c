/*
 * rule.c
 *		What each row must be to the row before it, as a user says it.
 *
 * The file has three parts.  The first makes a rule of the pieces of text that
 * rule_syntax.c finds, by reading each as a number or an interval.  The second
 * checks a rule against the types of its columns, and words each refusal.  The
 * third copies a rule to a parallel worker.
 *
 * Constraints store their rules as text, so a rule that one release accepts
 * must be accepted by all later ones.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/formatting.h"

#include "series/rule.h"

/* An interval in upper case must have one of these, or it names no unit. */
#define UNITS "ABCDEFGHIJKLMNOPQRSTUVWXYZ:"

/* The most by which the clocks change for the summer, in any time zone. */
#define MAX_CLOCK_CHANGE (2 * USECS_PER_HOUR)

const EodRule *
eod_rule_of_op(EodOp op)
{
	static const EodRule rules[] = {
		[EOD_OP_ORDER] = {.op = EOD_OP_ORDER},
		[EOD_OP_STRICT] = {.op = EOD_OP_STRICT},
		[EOD_OP_COMPATIBLE] = {.op = EOD_OP_COMPATIBLE},
		[EOD_OP_FUNCTIONAL] = {.op = EOD_OP_FUNCTIONAL}};

	Assert(op > 0 && op < (int) lengthof(rules) && rules[op].op == op);
	return &rules[op];
}

/* Raise the error for a malformed rule.  "at" points to the fault in "text". */
static void
refuse_text(const char *text, const char *at, const char *error)
{
	ereport(
		ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		*at != '\0' ? errmsg("malformed rule \"%s\", at \"%s\"", text, at)
					: errmsg("malformed rule \"%s\", at its end", text),
		errdetail("%s", error),
		errhint(
			"Rules look like 'step = 1', 'step = 1 FROM 1', 'step > 0 AND step <= 1 hour', 'step BETWEEN 0 AND 200 PER 1 day', 'step = 1 MODULO 256', 'gap >= 0', 'counter <= 50 PER 1 hour' or 'total'."));
}

/* Raise the error for a literal that is neither a number nor an interval. */
static void
refuse_literal(const char *rule, EodLiteralText literal)
{
	refuse_text(
		rule, literal.at,
		psprintf(
			"\"%s\" is not a number like 0.5, or an interval like 90 min, or is out of range.",
			literal.text));
}

/*
 * Convert the text of one of a rule's literals, which may be absent.  An
 * interval is read in one fixed style, whatever IntervalStyle says.
 */
static EodStepLiteral
read_literal(const char *rule, EodLiteralText literal)
{
	MemoryContext context = CurrentMemoryContext;
	int style = IntervalStyle;
	EodStepLiteral result = {0};
	char *text;

	if (literal.text == NULL)
		return result;
	text = asc_toupper(literal.text, strlen(literal.text));
	IntervalStyle = INTSTYLE_POSTGRES;

	/*
	 * PostgreSQL 15 cannot try an input function softly.  Those of numeric and
	 * interval hold no resources, so their errors are safe to catch.
	 */
	PG_TRY();
	{
		result = eod_parse_literal(text);
	}
	PG_CATCH();
	{
		IntervalStyle = style;
		if (ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		refuse_literal(rule, literal);
	}
	PG_END_TRY();
	IntervalStyle = style;

	/* interval_in() ignores punctuation, and takes "30%" for 30 seconds. */
	if (result.interval != NULL &&
		(strpbrk(text, UNITS) == NULL ||
		 text[strspn(text, UNITS "0123456789.+- \t\n\r")] != '\0'))
		refuse_literal(rule, literal);
	return result;
}

/*
 * Convert the literal after PER or MODULO, which has to be above zero.
 *
 * An interval's fractions can cancel out, so that it is above zero only as
 * PostgreSQL rounds it.  A constraint may have stored such a rule, and must go
 * on working, so in that case we take the rounded interval.
 */
static EodStepLiteral
read_divisor(const char *rule, EodLiteralText text)
{
	EodStepLiteral literal = read_literal(rule, text);

	if (literal.correction != NULL &&
		eod_order(eod_nominal_length(literal, eod_step_type(INTERVALOID)),
				  eod_whole(0)) <= 0)
		literal.correction = NULL;
	return literal;
}

/*
 * Convert the literal after FROM, which has to be a finite number.  An interval
 * and an infinity both need some letter other than an exponent's.
 */
static EodStepLiteral
read_start(const char *rule, EodLiteralText literal)
{
	if (literal.text != NULL &&
		literal.text[strspn(literal.text, "0123456789+-.eE")] != '\0')
		refuse_text(rule, literal.at,
					"FROM takes a finite number, as in 'step = 1 FROM 1'.");
	return read_literal(rule, literal);
}

EodRule *
eod_parse_rule(const char *text)
{
	static const EodOp ops[] = {[EOD_ABOUT_STEP] = EOD_STEP,
								[EOD_ABOUT_GAP] = EOD_GAP,
								[EOD_ABOUT_COUNTER] = EOD_OP_COUNTER,
								[EOD_ABOUT_TOTAL] = EOD_OP_TOTAL};
	EodRule *rule = palloc0(sizeof(EodRule));
	EodRuleText parsed;

	Assert(strlen(text) <= EOD_MAX_RULE_BYTES);
	parsed = eod_rule_parse(text);
	if (parsed.error != NULL)
		refuse_text(text, parsed.error_at, parsed.error);

	/* "PER day" means "PER 1 day". */
	if (parsed.per.text != NULL && isalpha((unsigned char) *parsed.per.text) &&
		strpbrk(parsed.per.text, "0123456789") == NULL)
		parsed.per.text = psprintf("1 %s", parsed.per.text);

	rule->op = ops[parsed.subject];
	rule->text = pstrdup(text);
	rule->nbounds = parsed.nbounds;
	for (int i = 0; i < parsed.nbounds; i++)
		rule->bounds[i] =
			(EodBound){parsed.sides[i], read_literal(text, parsed.bounds[i])};
	rule->per = read_divisor(text, parsed.per);
	rule->modulo = read_divisor(text, parsed.modulo);
	rule->start = read_start(text, parsed.start);
	return rule;
}

EodNumber
eod_nominal_length(EodStepLiteral literal, const EodStepType *type)
{
	if (literal.correction != NULL)
		return eod_add(eod_interval_length(literal.interval),
					   eod_number_of_numeric(literal.correction));
	if (literal.interval != NULL)
		return eod_interval_length(literal.interval);
	return eod_multiply(eod_number_of_numeric(literal.number),
						eod_whole(type->unit->size));
}

bool
eod_follows_calendar(const EodRule *rule, EodStepLiteral bound,
					 const EodStepType *type)
{
	/* Under PER and MODULO a day is always 24 hours, and months are refused. */
	if (bound.interval == NULL || eod_is_rate(rule) ||
		eod_literal_is_set(rule->modulo))
		return false;
	return (type->calendar != EOD_NO_CALENDAR && bound.interval->month != 0) ||
		   (type->calendar == EOD_ZONED_CALENDAR && bound.interval->day != 0);
}

/* Raise the error for a well-formed rule that does not suit its columns. */
static void
refuse(const EodRule *rule, const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			rule->text != NULL
				? errmsg("rule \"%s\" cannot be used like this", rule->text)
				: errmsg("min_step and max_step cannot be used like this"),
			errdetail("%s", reason));
}

/*
 * Return the row of step_types.c for a type, or refuse the rule if there is
 * none.  "side" names the column, as the subject of the message.
 */
static const EodStepType *
require_steps(const EodRule *rule, Oid oid, const char *side)
{
	const EodStepType *type = eod_step_type(oid);

	if (type == NULL)
		refuse(
			rule,
			psprintf(
				"%s has type %s. A step needs numbers, dates, times or intervals.",
				side, format_type_be(oid)));
	return type;
}

/* Refuse a literal whose unit does not suit a column's type, or the rule. */
static void
check_unit(const EodRule *rule, EodStepLiteral literal, const EodStepType *type,
		   const char *side)
{
	EodNumber length = eod_nominal_length(literal, type);

	if (eod_is_number(type) && literal.interval != NULL)
		refuse(
			rule,
			psprintf(
				"%s has numbers, so its steps are numbers and not intervals.",
				side));

	/*
	 * A rule must name the unit of a time, except for 0 and the infinities.  In
	 * min_step and max_step, which have no text, a bare number counts seconds.
	 */
	if (rule->text != NULL && type->unit->must_be_written &&
		literal.number != NULL && eod_is_finite(length) &&
		eod_order(length, eod_whole(0)) != 0)
		refuse(rule,
			   psprintf("%s has type %s, so %s needs a unit, as in %s min.",
						side, format_type_be(type->oid),
						eod_literal_text(literal), eod_literal_text(literal)));
	if (literal.interval != NULL && literal.interval->month != 0 &&
		(eod_is_rate(rule) || eod_literal_is_set(rule->modulo)))
		refuse(
			rule,
			"Months and years vary in length, so they go with neither PER nor MODULO. Count in days.");
}

/* Check the literal after the keyword PER or MODULO. */
static void
check_positive(const EodRule *rule, EodStepLiteral literal,
			   const EodStepType *type, const char *side, const char *keyword)
{
	EodNumber length = eod_nominal_length(literal, type);

	check_unit(rule, literal, type, side);
	if (!eod_is_finite(length) || eod_order(length, eod_whole(0)) <= 0)
		refuse(rule,
			   psprintf("The amount after %s must be above 0, and finite.",
						keyword));
}

/* Check what PER needs: a single X with steps, and a distance along it. */
static void
check_rate(const EodRule *rule, EodRuleColumns x)
{
	if (rule->op == EOD_GAP ||
		(rule->op == EOD_STEP && eod_literal_is_set(rule->modulo)))
		refuse(rule, "PER goes with neither MODULO nor gap.");
	if (x.count != 1)
		refuse(rule, x.count == 0
						 ? "PER needs the values of X, as the third argument."
						 : "PER needs a single column in lhs.");
	check_positive(rule, rule->per,
				   require_steps(rule, x.types[0], "The left side"),
				   "The left side", "PER");
}

/* Check what gap needs: that Y is a start and an end that can be compared. */
static void
check_periods(const EodRule *rule, EodRuleColumns y)
{
	if (y.count != 2)
		refuse(
			rule,
			"A gap needs two columns on the right side, or in a window ROW(start, end).");
	require_steps(rule, y.types[1], "The end");
	if (y.types[0] != y.types[1] &&
		!(eod_is_number(eod_step_type(y.types[0])) &&
		  eod_is_number(eod_step_type(y.types[1]))))
		refuse(
			rule,
			psprintf("The start has type %s, and the end %s. Cast them to one.",
					 format_type_be(y.types[0]), format_type_be(y.types[1])));
	if (y.mixed)
		refuse(rule, "The start and the end must have the same direction.");
}

/* Refuse a rule unless Y has numbers.  "what" is the part that needs them. */
static void
require_numbers(const EodRule *rule, Oid y, const char *what)
{
	if (!eod_is_number(eod_step_type(y)) || y == PG_LSNOID)
		refuse(rule, psprintf("The right side has type %s. %s needs numbers.",
							  format_type_be(y), what));
}

/* Check what FROM needs: a rule about step, and a Y that is a number. */
static void
check_start(const EodRule *rule, Oid y)
{
	if (rule->op == EOD_GAP)
		refuse(rule, "FROM goes with step, and not with gap.");
	require_numbers(rule, y, "FROM");
}

/* Check what a counter or a total needs: one column of numbers that can rise.
 */
static void
check_judged(const EodRule *rule, EodRuleColumns y)
{
	const char *what = rule->op == EOD_OP_COUNTER ? "A counter" : "A total";
	Numeric bound = rule->bounds[0].literal.number;

	if (y.count > 1)
		refuse(rule, psprintf("%s needs a single column in rhs.", what));
	require_numbers(rule, y.types[0], what);
	if (bound != NULL &&
		eod_order(eod_number_of_numeric(bound), eod_whole(0)) <= 0)
		refuse(rule, "A counter's bound must be above 0.");
}

/*
 * Return the most that the calendar can add to "upper" less "lower", compared
 * with their nominal lengths.  A month counts as 30 days, so each month that
 * "upper" has more can add one day, and each that it has fewer can add two.
 */
static EodNumber
calendar_leeway(const EodRule *rule, EodStepLiteral lower, EodStepLiteral upper,
				const EodStepType *type)
{
	Interval from = eod_follows_calendar(rule, lower, type) ? *lower.interval
															: (Interval){0};
	Interval to = eod_follows_calendar(rule, upper, type) ? *upper.interval
														  : (Interval){0};
	int64 months = (int64) to.month - from.month;
	bool clocks_count = type->calendar == EOD_ZONED_CALENDAR &&
						(months != 0 || to.day != from.day);

	return eod_add(eod_multiply(eod_whole(months > 0 ? months : -2 * months),
								eod_whole(USECS_PER_DAY)),
				   eod_whole(clocks_count ? MAX_CLOCK_CHANGE : 0));
}

/* Is bound a above bound b, wherever in the calendar a step starts? */
static bool
is_always_above(const EodRule *rule, EodStepLiteral a, EodStepLiteral b,
				const EodStepType *type)
{
	return eod_order(eod_subtract(eod_nominal_length(a, type),
								  eod_nominal_length(b, type)),
					 calendar_leeway(rule, a, b, type)) > 0;
}

/*
 * Is "lower" a lower bound, and "upper" an upper bound that is always below it?
 * Then no step could keep to both.
 *
 * We say so only if it holds both as they are written and as PostgreSQL rounds
 * them.  A constraint may have stored a rule whose bounds are in order only
 * when rounded, and must go on working.
 */
static bool
excludes(const EodRule *rule, EodBound lower, EodBound upper,
		 const EodStepType *type)
{
	if ((lower.sides & EOD_BELOW_BOUND) || (upper.sides & EOD_ABOVE_BOUND) ||
		!is_always_above(rule, lower.literal, upper.literal, type))
		return false;
	lower.literal.correction = upper.literal.correction = NULL;
	return is_always_above(rule, lower.literal, upper.literal, type);
}

void
eod_check_rule(const EodRule *rule, EodRuleColumns x, EodRuleColumns y)
{
	const EodBound *bounds = rule->bounds;
	const EodStepType *type;

	if (eod_op_is_judged(rule->op))
		check_judged(rule, y);
	else if (rule->nbounds == 0)
		return;
	if (rule->op == EOD_OP_FUNCTIONAL)
		refuse(rule, "Under op '=' the rows have no order to step through.");
	if (eod_has_start(rule))
		check_start(rule, y.types[0]);
	if (rule->op == EOD_GAP)
		check_periods(rule, y);
	else if (y.count > 1)
		refuse(rule, "A step needs a single column in rhs.");
	type = require_steps(rule, y.types[0], "The right side");

	if (eod_is_rate(rule))
		check_rate(rule, x);
	if (eod_literal_is_set(rule->modulo))
		check_positive(rule, rule->modulo, type, "The right side", "MODULO");
	for (int i = 0; i < rule->nbounds; i++)
		check_unit(rule, bounds[i].literal, type, "The right side");
	if (rule->nbounds == 2 && (excludes(rule, bounds[0], bounds[1], type) ||
							   excludes(rule, bounds[1], bounds[0], type)))
		refuse(rule, rule->text != NULL
						 ? "Its lower bound is above its upper bound."
						 : "min_step is greater than max_step.");
}

/*
 * Parsing and checking hold no resource when they raise 22023, so we can catch
 * that error without a subtransaction.
 */
EodRule *
eod_try_rule(const char *text, EodRuleColumns x, EodRuleColumns y)
{
	MemoryContext context = CurrentMemoryContext;
	EodRule *volatile rule = NULL;

	if (strlen(text) > EOD_MAX_RULE_BYTES)
		return NULL;
	PG_TRY();
	{
		rule = eod_parse_rule(text);
		eod_check_rule(rule, x, y);
	}
	PG_CATCH();
	{
		if (geterrcode() != ERRCODE_INVALID_PARAMETER_VALUE)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		rule = NULL;
	}
	PG_END_TRY();
	return rule;
}

/* An initializer for an array of pointers to all literals of a rule. */
#define RULE_LITERALS(rule)                                                    \
	{                                                                          \
		&(rule)->bounds[0].literal, &(rule)->bounds[1].literal, &(rule)->per,  \
			&(rule)->modulo, &(rule)->start                                    \
	}

StaticAssertDecl(EOD_MAX_BOUNDS == 2, "RULE_LITERALS has two bounds");

/* Append a literal's numeric or interval at an aligned place, unless NULL. */
static void
pack_part(StringInfo bytes, const void *part, bool is_numeric)
{
	if (part == NULL)
		return;
	appendStringInfoSpaces(bytes, (int) MAXALIGN(bytes->len) - bytes->len);
	appendBinaryStringInfo(
		bytes, part, (int) (is_numeric ? VARSIZE(part) : sizeof(Interval)));
}

/*
 * Return the part that pack_part() put at offset *at or just after, and advance
 * *at.  "original" is the pointer that the packing process had.  It only tells
 * us whether there is such a part; if not, we return NULL.
 */
static void *
unpack_part(char *bytes, size_t *at, const void *original, bool is_numeric)
{
	char *part = bytes + MAXALIGN(*at);

	if (original == NULL)
		return NULL;
	*at = MAXALIGN(*at) + (is_numeric ? VARSIZE(part) : sizeof(Interval));
	return part;
}

/* The bytes are the struct, and then all that its literals point to. */
StringInfoData
eod_pack_rule(const EodRule *rule)
{
	const EodStepLiteral *literals[] = RULE_LITERALS(rule);
	StringInfoData bytes;

	initStringInfo(&bytes);
	appendBinaryStringInfo(&bytes, (const char *) rule, sizeof(EodRule));
	for (size_t i = 0; i < lengthof(literals); i++)
	{
		pack_part(&bytes, literals[i]->number, true);
		pack_part(&bytes, literals[i]->interval, false);
		pack_part(&bytes, literals[i]->correction, true);
	}
	return bytes;
}

EodRule *
eod_unpack_rule(char *bytes)
{
	EodRule *rule = memcpy(palloc(sizeof(EodRule)), bytes, sizeof(EodRule));
	EodStepLiteral *literals[] = RULE_LITERALS(rule);
	size_t at = sizeof(EodRule);

	rule->text = NULL;
	for (size_t i = 0; i < lengthof(literals); i++)
	{
		EodStepLiteral *literal = literals[i];

		literal->number = unpack_part(bytes, &at, literal->number, true);
		literal->interval = unpack_part(bytes, &at, literal->interval, false);
		literal->correction =
			unpack_part(bytes, &at, literal->correction, true);
	}
	return rule;
}
