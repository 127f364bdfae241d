/*
 * rule_syntax.c
 *		The syntax of a rule.
 *
 * This is a recursive descent over the grammar in rule_syntax.h.  A rule is
 * never given to the SQL parser.  Each parse_ function consumes what it names,
 * or notes an error and returns false.  Each accept_ function consumes its
 * token only if that comes next.
 *
 * A word is a sequence of ASCII letters, so no space is needed between a
 * keyword and a number.  A literal without quotes is whatever text comes before
 * the next keyword or comparison sign, and rule.c decides whether it is valid.
 */
#include "postgres.h"

#include "series/rule_syntax.h"

#define SPACES " \t\n\r\f\v"
#define SIGNS "<>=!"

typedef struct Parser
{
	const char *at;	  /* the next token; never white space */
	EodRuleText rule; /* what has been found so far */
	bool has_subject; /* "step" or "gap" has been seen */
} Parser;

/* Count the letters with which a text starts. */
static size_t
word_length(const char *text)
{
	return strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
}

/*
 * Does a text start with this whole word, in any case?  "word" is lower case.
 */
static bool
is_word(const char *text, const char *word)
{
	size_t length = word_length(text);
	bool same = length == strlen(word);

	for (size_t i = 0; same && i < length; i++)
		same = pg_ascii_tolower(text[i]) == (unsigned char) word[i];
	return same;
}

/* Does a text start with one of the two words that a rule can be about? */
static bool
is_subject(const char *text)
{
	return is_word(text, "step") || is_word(text, "gap");
}

bool
eod_looks_like_rule(const char *text)
{
	for (; *text != '\0'; text += Max(word_length(text), 1))
		if (is_subject(text) || is_word(text, "counter") ||
			is_word(text, "total"))
			return true;
	return false;
}

/* Consume so many bytes, and any white space after them. */
static void
skip(Parser *parser, size_t length)
{
	parser->at += length;
	parser->at += strspn(parser->at, SPACES);
}

/*
 * Note an error at the next token.  Returns false, for the caller to pass on.
 */
static bool
fail(Parser *parser, const char *error)
{
	parser->rule.error = error;
	parser->rule.error_at = parser->at;
	return false;
}

static bool
accept_word(Parser *parser, const char *word)
{
	if (!is_word(parser->at, word))
		return false;
	skip(parser, strlen(word));
	return true;
}

static bool
accept_byte(Parser *parser, char c)
{
	if (*parser->at != c)
		return false;
	skip(parser, 1);
	return true;
}

/* Does a literal without quotes end where this text starts? */
static bool
ends_literal(const char *text)
{
	return *text == '\0' || strchr(SIGNS, *text) != NULL || is_subject(text) ||
		   is_word(text, "and") || is_word(text, "or") ||
		   is_word(text, "per") || is_word(text, "modulo") ||
		   is_word(text, "mod") || is_word(text, "from");
}

/*
 * Copy the text of a literal, without the spaces around it, and without those
 * after a leading plus or minus.
 */
static char *
literal_between(const char *start, const char *end)
{
	char *text = palloc(end - start + 1);
	char *to = text;

	start += Min(strspn(start, SPACES), (size_t) (end - start));
	while (end > start && strchr(SPACES, end[-1]) != NULL)
		end--;
	if (start < end && (*start == '-' || *start == '+'))
	{
		*to++ = *start++;
		start += Min(strspn(start, SPACES), (size_t) (end - start));
	}
	memcpy(to, start, end - start);
	to[end - start] = '\0';
	return text;
}

/*
 * Parse a literal, with or without quotes.  For those who are used to SQL, it
 * may have INTERVAL before it, or ::interval after its quotes.
 */
static bool
parse_literal(Parser *parser, EodLiteralText *literal)
{
	const char *end;
	bool quoted;

	accept_word(parser, "interval");
	literal->at = end = parser->at;
	quoted = *end == '\'' || *end == '"';
	if (quoted)
		end = strchr(end + 1, *end);
	else
		while (!ends_literal(end))
			end += Max(word_length(end), 1);
	if (end == NULL)
		return fail(parser, "A quote is not closed.");

	literal->text = literal_between(parser->at + quoted, end);
	if (*literal->text == '\0')
		return fail(parser, "A number or an interval is missing.");
	if (strchr(literal->text, ',') != NULL)
		return fail(
			parser,
			"A number has a decimal point, and no commas: 1.5, or 16384.");
	skip(parser, end + quoted - parser->at);
	if (quoted && strncmp(parser->at, "::", 2) == 0)
	{
		skip(parser, 2);
		return accept_word(parser, "interval") ||
			   fail(parser, "A bound needs no cast.");
	}
	return true;
}

/* Parse "step" or "gap", which must be the same throughout a rule. */
static bool
parse_subject(Parser *parser)
{
	EodSubject subject =
		is_word(parser->at, "gap") ? EOD_ABOUT_GAP : EOD_ABOUT_STEP;

	if (!is_subject(parser->at))
		return fail(parser, "Each comparison must be about step or gap.");
	if (parser->has_subject && subject != parser->rule.subject)
		return fail(parser, "A rule is about step or about gap, and not both.");
	parser->has_subject = true;
	parser->rule.subject = subject;
	skip(parser, word_length(parser->at));
	return true;
}

/*
 * Parse a comparison sign. *sides gets the sides on which the left operand may
 * be of the right one.
 */
static bool
parse_sign(Parser *parser, int *sides)
{
	const char *start = parser->at;

	*sides = accept_byte(parser, '<')	? EOD_BELOW_BOUND
			 : accept_byte(parser, '>') ? EOD_ABOVE_BOUND
										: 0;
	if (accept_byte(parser, '='))
		*sides |= EOD_AT_BOUND;
	if (*sides == EOD_AT_BOUND)
		accept_byte(parser, '=');
	if (*sides != 0 &&
		(*parser->at == '\0' || strchr(SIGNS, *parser->at) == NULL))
		return true;
	parser->at = start;
	return fail(parser, "A comparison has one of =, <, <=, >, >= and BETWEEN.");
}

/* Parse a literal, and add it to the rule as a bound with these sides. */
static bool
parse_bound(Parser *parser, int sides)
{
	EodRuleText *rule = &parser->rule;

	if (rule->nbounds == EOD_MAX_BOUNDS)
		return fail(parser, "A rule has at most two bounds.");
	rule->sides[rule->nbounds] = sides;
	return parse_literal(parser, &rule->bounds[rule->nbounds++]);
}

/* Swap "below" and "above", to turn "0 < step" into "step > 0". */
static int
mirrored(int sides)
{
	return (sides & EOD_AT_BOUND) |
		   (sides & EOD_BELOW_BOUND ? EOD_ABOVE_BOUND : 0) |
		   (sides & EOD_ABOVE_BOUND ? EOD_BELOW_BOUND : 0);
}

/* Parse one comparison, which adds one bound or two. */
static bool
parse_comparison(Parser *parser)
{
	int sides;

	/*
	 * A literal may come first, as in "0 < step" and "0 < step <= 5".  It
	 * starts like a number, with a quote, or with the "i" of "interval" or
	 * "infinity".
	 */
	if (!is_subject(parser->at) && *parser->at != '\0' &&
		strchr("0123456789+-.'\"iI", *parser->at) != NULL)
	{
		if (!parse_bound(parser, 0) || !parse_sign(parser, &sides) ||
			!parse_subject(parser))
			return false;
		parser->rule.sides[parser->rule.nbounds - 1] = mirrored(sides);
		if (*parser->at == '\0' || strchr(SIGNS, *parser->at) == NULL)
			return true;
	}
	else if (!parse_subject(parser))
		return false;
	else if (accept_word(parser, "between"))
		return parse_bound(parser, EOD_AT_BOUND | EOD_ABOVE_BOUND) &&
			   (accept_word(parser, "and") ||
				fail(parser,
					 "BETWEEN needs two bounds, with AND between them.")) &&
			   parse_bound(parser, EOD_AT_BOUND | EOD_BELOW_BOUND);
	return parse_sign(parser, &sides) && parse_bound(parser, sides);
}

/* Parse a MODULO and its literal, if those come next. */
static bool
parse_modulo(Parser *parser)
{
	return !(accept_word(parser, "modulo") || accept_word(parser, "mod")) ||
		   parse_literal(parser, &parser->rule.modulo);
}

/* Parse all that follows the word "counter". */
static bool
parse_counter(Parser *parser)
{
	int sides;

	parser->rule.subject = EOD_ABOUT_COUNTER;
	if (*parser->at == '<' &&
		!(parse_sign(parser, &sides) && parse_bound(parser, sides) &&
		  (!accept_word(parser, "per") ||
		   parse_literal(parser, &parser->rule.per))))
		return false;
	return parse_modulo(parser) &&
		   (*parser->at == '\0' ||
			fail(
				parser,
				"After \"counter\" may come <= and a bound, then PER, and then MODULO."));
}

EodRuleText
eod_rule_parse(const char *text)
{
	Parser parser = {.at = text};
	bool parsed;

	skip(&parser, 0);
	if (accept_word(&parser, "counter"))
	{
		parse_counter(&parser);
		return parser.rule;
	}
	if (accept_word(&parser, "total"))
	{
		parser.rule.subject = EOD_ABOUT_TOTAL;
		if (*parser.at != '\0')
			fail(&parser, "Nothing may follow \"total\".");
		return parser.rule;
	}
	parsed = parse_comparison(&parser);
	while (parsed && accept_word(&parser, "and"))
		parsed = parse_comparison(&parser);
	if (parsed && accept_word(&parser, "per"))
		parsed = parse_literal(&parser, &parser.rule.per);
	parsed = parsed && parse_modulo(&parser);
	if (parsed && accept_word(&parser, "from"))
		parsed = parse_literal(&parser, &parser.rule.start);
	if (parsed && *parser.at != '\0')
		fail(
			&parser,
			"Comparisons are joined by AND. After them may come one PER or MODULO, and then one FROM.");
	return parser.rule;
}
