/*
 * condition_syntax.c
 *		The syntax of a list that may have conditions beside its columns.
 *
 * This file parses the grammar in condition_syntax.h, in the way that
 * list_parser.h describes, and writes conditions back as text.  An entry is a
 * condition if its column's name is followed by the start of a test.  A string
 * is taken as one token, so nothing inside it can end an entry.
 */
#include "postgres.h"

#include "question/condition_syntax.h"
#include "question/list_parser.h"

#define DIGITS "0123456789"

/* Does a test start here, after a column's name? */
static bool
starts_test(Parser ahead)
{
	return strspn(ahead.at, "=<>!") > 0 || accept_keyword(&ahead, "is") ||
		   accept_keyword(&ahead, "not") || accept_keyword(&ahead, "in") ||
		   accept_keyword(&ahead, "between");
}

/* Consume EXCEPT, unless what follows shows it to be the name of a column. */
static bool
accept_except(Parser *parser)
{
	Parser ahead = *parser;

	if (!accept_keyword(&ahead, "except") || starts_test(ahead) ||
		strchr(",.)", *ahead.at) != NULL)
		return false;
	*parser = ahead;
	return true;
}

/* Consume up to "most" digits in base 8 or 16, and return their value or -1. */
static long
take_digits(const char **at, int base, size_t most)
{
	size_t length = 0;
	char digits[9] = {0};

	while (length < most && **at != '\0' &&
		   strchr(base == 8 ? "01234567" : DIGITS "abcdefABCDEF", **at) != NULL)
		digits[length++] = *(*at)++;

	/* An escape for Unicode has exactly four or eight digits. */
	return length == 0 || (most >= 4 && length < most)
			   ? -1
			   : strtol(digits, NULL, base);
}

/*
 * Consume what follows a backslash in E'...', and return the byte that it
 * stands for.  Returns 0 or less if it stands for none.
 */
static long
take_escape(const char **at)
{
	static const char letters[] = "bfnrt";
	long code = take_digits(at, 8, 3);
	char c = **at;

	if (code >= 0)
		return code & 0xFF;
	if (c == '\0')
		return 0;
	(*at)++;
	if (c == 'u' || c == 'U')
	{
		code = take_digits(at, 16, c == 'u' ? 4 : 8);
		return code <= 0x7F ? code : 0;
	}
	if (c == 'x' && (code = take_digits(at, 16, 2)) >= 0)
		return code;
	return strchr(letters, c) != NULL
			   ? "\b\f\n\r\t"[strchr(letters, c) - letters]
			   : (unsigned char) c;
}

/* Parse a string from its opening quote on.  Two quotes in it stand for one. */
static bool
parse_string(Parser *parser, EodLiteral *literal, bool has_escapes)
{
	const char *from = parser->at + 1;
	const char *end = from;
	char *to;

	while (*end != '\0' && (end[0] != '\'' || end[1] == '\''))
		end += *end == '\'' || (has_escapes && *end == '\\' && end[1] != '\0')
				   ? 2
				   : 1;
	if (*end == '\0')
		return fail(parser, "A single quote is not closed.");

	to = literal->text = palloc(end - from + 1);
	while (from < end)
	{
		long code = (unsigned char) *from++;

		if (code == '\'')
			from++;
		else if (code == '\\' && has_escapes &&
				 (code = take_escape(&from)) <= 0)
			return fail(
				parser,
				"An escape must not be zero, and one with \\u must be ASCII. Write other characters as they are.");
		*to++ = (char) code;
	}
	*to = '\0';
	skip(parser, end + 1 - parser->at);
	return true;
}

/* Parse a string in dollar quotes, whose opening quote has this length. */
static bool
parse_dollar_string(Parser *parser, EodLiteral *literal, size_t length)
{
	const char *start = parser->at + length;
	const char *end = strstr(start, pnstrdup(parser->at, length));

	if (end == NULL)
		return fail(parser, "A dollar quote is not closed.");
	literal->text = pnstrdup(start, end - start);
	skip(parser, end + length - parser->at);
	return true;
}

/* The length of the dollar quote, such as $tag$, that starts a text, or 0. */
static size_t
dollar_quote_length(const char *text)
{
	size_t length = 1;

	if (*text != '$')
		return 0;
	while (is_name_byte(text[length]) && text[length] != '$')
		length++;
	return text[length] == '$' ? length + 1 : 0;
}

/* The length of the number without a sign that starts a text, or 0. */
static size_t
number_length(const char *text)
{
	const char *at = text + strspn(text, DIGITS);

	if (*at == '.')
		at += 1 + strspn(at + 1, DIGITS);
	if (at == text + (*text == '.'))
		return 0;
	if (*at == 'e' || *at == 'E')
	{
		const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');

		if (strspn(exponent, DIGITS) > 0)
			at = exponent + strspn(exponent, DIGITS);
	}
	return is_name_byte(*at) ? 0 : at - text;
}

/* Parse a number, which is all that is left for a literal to be. */
static bool
parse_number(Parser *parser, EodLiteral *literal)
{
	bool negative = !accept_byte(parser, '+') && accept_byte(parser, '-');
	size_t length = number_length(parser->at);

	if (accept_keyword(parser, "null"))
		return fail(parser, "To test for NULL, write IS NULL or IS NOT NULL.");
	if (length == 0)
		return fail(
			parser,
			"A column can be compared only with a number, a string in single quotes, TRUE or FALSE.");

	/* Copy the byte before the digits too, as room for a minus sign. */
	literal->text = pnstrdup(parser->at - negative, length + negative);
	if (negative)
		literal->text[0] = '-';
	literal->kind = EOD_NUMBER_LITERAL;
	skip(parser, length);
	return true;
}

/* Parse a literal, and append it to those of an entry. */
static bool
parse_literal(Parser *parser, EodEntry *entry)
{
	bool has_escapes = pg_strncasecmp(parser->at, "e'", 2) == 0;
	size_t quote_length = dollar_quote_length(parser->at);
	bool is_true = accept_keyword(parser, "true");
	int count = entry->nliterals++;
	EodLiteral *literal;

	/* The array doubles whenever it is full, at each power of two. */
	if (count == 0)
		entry->literals = palloc(sizeof(EodLiteral));
	else if ((count & (count - 1)) == 0)
		entry->literals =
			repalloc(entry->literals, sizeof(EodLiteral) * 2 * count);
	literal = &entry->literals[count];

	if (is_true || accept_keyword(parser, "false"))
	{
		*literal =
			(EodLiteral){EOD_BOOLEAN_LITERAL, is_true ? "TRUE" : "FALSE"};
		return true;
	}
	literal->kind = EOD_STRING_LITERAL;
	parser->at += has_escapes;
	if (*parser->at == '\'')
		return parse_string(parser, literal, has_escapes);
	return quote_length > 0 ? parse_dollar_string(parser, literal, quote_length)
							: parse_number(parser, literal);
}

/* Parse what follows the keyword IN. */
static bool
parse_in_list(Parser *parser, EodEntry *entry)
{
	const char *error =
		"IN must be followed by literals in parentheses, with commas between them.";

	entry->test = EOD_TEST_IN;
	if (!accept_byte(parser, '('))
		return fail(parser, error);
	do
	{
		if (!parse_literal(parser, entry))
			return false;
	} while (accept_byte(parser, ','));
	return accept_byte(parser, ')') || fail(parser, error);
}

/* Parse what follows the keyword IS. */
static bool
parse_is(Parser *parser, EodEntry *entry)
{
	entry->negated = accept_keyword(parser, "not");
	if (accept_keyword(parser, "null"))
		entry->test = EOD_TEST_NULL;
	else if (accept_keyword(parser, "true"))
		entry->test = EOD_TEST_TRUE;
	else if (accept_keyword(parser, "false"))
		entry->test = EOD_TEST_FALSE;
	else
		return fail(parser, "IS must be followed by NULL, TRUE or FALSE.");
	return true;
}

/* Parse what follows the column's name in a condition. */
static bool
parse_test(Parser *parser, EodEntry *entry)
{
	/* A sign comes before any that it starts with. */
	static const char *const signs[] = {"<>", "!=", "<=", ">=", "=", "<", ">"};

	for (size_t i = 0; i < lengthof(signs); i++)
		if (strncmp(parser->at, signs[i], strlen(signs[i])) == 0)
		{
			entry->test = EOD_TEST_SIGN;
			entry->sign = *signs[i] == '!' ? "<>" : signs[i];
			skip(parser, strlen(signs[i]));
			return parse_literal(parser, entry);
		}
	if (accept_keyword(parser, "is"))
		return parse_is(parser, entry);
	entry->negated = accept_keyword(parser, "not");
	if (accept_keyword(parser, "in"))
		return parse_in_list(parser, entry);
	if (!accept_keyword(parser, "between"))
		return fail(
			parser,
			"A condition is a column's name, and then =, <>, <, <=, >, >=, IN, BETWEEN or IS.");
	entry->test = EOD_TEST_BETWEEN;
	return parse_literal(parser, entry) &&
		   (accept_keyword(parser, "and") ||
			fail(parser, "BETWEEN needs two literals with AND between.")) &&
		   parse_literal(parser, entry);
}

/* Parse a column or a condition, and say in "entry" which it was. */
static bool
parse_entry(Parser *parser, EodEntry *entry)
{
	Parser start = *parser;
	int open = 0;

	memset(entry, 0, sizeof(EodEntry));
	while (accept_byte(parser, '('))
		open++;
	entry->except = accept_except(parser);
	while (accept_byte(parser, '('))
		open++;
	if (!eod_parse_column(parser, &entry->item))
		return false;

	/* A column alone is followed by the list's end, a comma or a clause. */
	if (open == 0 && !entry->except && !starts_test(*parser))
	{
		Parser as_item = start;

		if (eod_parse_item(&as_item, &entry->item) &&
			strchr(",)", *as_item.at) != NULL)
		{
			*parser = as_item;
			return true;
		}
	}
	if (!parse_test(parser, entry))
		return false;
	while (open > 0 && accept_byte(parser, ')'))
		open--;
	return open == 0 ||
		   fail(parser, "Parentheses can hold only one whole condition.");
}

/* Parse a list that is in parentheses as a whole, or else one that is not. */
static EodEntries
parse_entries(const char *text, bool enclosed)
{
	Parser parser = {text, NULL};
	int capacity = 4;
	EodEntries list = {.entries = palloc(capacity * sizeof(EodEntry))};
	EodEntry *entry;

	skip(&parser, 0);
	if (enclosed && !accept_byte(&parser, '('))
		return (EodEntries){.error = "A parenthesis is missing."};
	do
	{
		list.error_entry = parser.at;
		if (list.count == capacity)
		{
			capacity *= 2;
			list.entries = repalloc(list.entries, capacity * sizeof(EodEntry));
		}
		entry = &list.entries[list.count++];
	} while (parse_entry(&parser, entry) &&
			 (accept_byte(&parser, ',') ||
			  (entry->test != EOD_NO_TEST &&
			   (entry->before_and = accept_keyword(&parser, "and")))));

	if (parser.error == NULL &&
		((enclosed && !accept_byte(&parser, ')')) || *parser.at != '\0'))
		fail(
			&parser,
			"Only a comma or AND may follow a condition. It takes no OR, cast or arithmetic.");
	list.error = parser.error;
	return list;
}

EodEntries
eod_entries_parse(const char *text)
{
	EodEntries enclosed = parse_entries(text, true);

	return enclosed.error == NULL ? enclosed : parse_entries(text, false);
}

bool
eod_looks_like_condition(const char *text)
{
	static const char *const words[] = {"and", "between", "except", "ilike",
										"in",  "is",	  "isnull", "like",
										"not", "notnull", "or",		"where"};

	for (const char *at = text; *at != '\0'; at += Max(word_length(at), 1))
		for (size_t i = 0; i < lengthof(words); i++)
			if (accept_keyword(&(Parser){at, NULL}, words[i]))
				return true;
	return strpbrk(text, "=<>~") != NULL;
}

/*
 * Append a literal.  A string with a backslash or a control character is
 * written with escapes, so that no setting and no page changes its meaning.
 */
static void
append_literal(StringInfo text, EodLiteral literal)
{
	bool has_escapes = false;

	if (literal.kind != EOD_STRING_LITERAL)
	{
		appendStringInfoString(text, literal.text);
		return;
	}
	for (const char *at = literal.text; *at != '\0'; at++)
		has_escapes |= *at == '\\' || is_control(*at);
	appendStringInfoString(text, has_escapes ? "E'" : "'");
	for (const char *at = literal.text; *at != '\0'; at++)
		if (is_control(*at))
			appendStringInfo(text, "\\x%02X", *at);
		else if (*at == '\'' || *at == '\\')
			appendStringInfo(text, "%c%c", *at, *at);
		else
			appendStringInfoChar(text, *at);
	appendStringInfoChar(text, '\'');
}

char *
eod_condition_text(const EodEntry *entry)
{
	static const char *const tests[][2] = {
		[EOD_TEST_IN] = {"IN", "NOT IN"},
		[EOD_TEST_BETWEEN] = {"BETWEEN", "NOT BETWEEN"},
		[EOD_TEST_NULL] = {"IS NULL", "IS NOT NULL"},
		[EOD_TEST_TRUE] = {"IS TRUE", "IS NOT TRUE"},
		[EOD_TEST_FALSE] = {"IS FALSE", "IS NOT FALSE"}};
	bool is_list = entry->test == EOD_TEST_IN;
	StringInfoData text;

	Assert(entry->test != EOD_NO_TEST);
	initStringInfo(&text);
	appendStringInfo(&text, "%s%s %s", entry->except ? "EXCEPT " : "",
					 eod_quote_name(entry->item.column.text),
					 entry->test == EOD_TEST_SIGN
						 ? entry->sign
						 : tests[entry->test][entry->negated]);
	for (int i = 0; i < entry->nliterals; i++)
	{
		if (i == 0)
			appendStringInfoString(&text, is_list ? " (" : " ");
		else
			appendStringInfoString(&text, is_list ? ", " : " AND ");
		append_literal(&text, entry->literals[i]);
	}
	appendStringInfoString(&text, is_list ? ")" : "");
	return text.data;
}
