/*
 * list_syntax.c
 *		The syntax of a column list.
 *
 * This file parses the grammar in list_syntax.h, in the way that list_parser.h
 * describes, and writes items back as text.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/list_parser.h"

/* The number of hexadecimal digits in an escape like \000A. */
#define ESCAPE_DIGITS 4

/* Parse a name from its opening quote on.  Two quotes in it stand for one. */
static bool
parse_quoted_name(Parser *parser, EodName *name)
{
	const char *start = parser->at + 1;
	const char *end = start;
	char *to;

	while (*end != '\0' && (end[0] != '"' || end[1] == '"'))
		end += *end == '"' ? 2 : 1;
	if (*end == '\0')
		return fail(parser, "A double quote is not closed.");
	if (end == start)
		return fail(parser, "A quoted name is empty.");

	to = name->text = palloc(end - start + 1);
	for (const char *from = start; from < end; from += *from == '"' ? 2 : 1)
		*to++ = *from;
	*to = '\0';
	skip(parser, end + 1 - parser->at);
	return true;
}

/* Replace each escape in the text of a U&"..." by its character, in place. */
static bool
decode_escapes(Parser *parser, char *text)
{
	char *to = text;

	for (const char *from = text; *from != '\0'; to++)
	{
		long code;

		if (from[0] != '\\' || from[1] == '\\')
		{
			*to = *from;
			from += *from == '\\' ? 2 : 1;
			continue;
		}
		code = strspn(from + 1, "0123456789abcdefABCDEF") >= ESCAPE_DIGITS
				   ? strtol(pnstrdup(from + 1, ESCAPE_DIGITS), NULL, 16)
				   : 0;
		if (code == 0 || code > 0x7F)
			return fail(
				parser,
				"An escape must be from \\0001 to \\007F. Write other characters as they are.");
		*to = (char) code;
		from += 1 + ESCAPE_DIGITS;
	}
	*to = '\0';
	return true;
}

/* Parse a name in any of its forms: bare, in quotes, or with U& and quotes. */
static bool
parse_name(Parser *parser, EodName *name)
{
	size_t length = word_length(parser->at);
	bool has_escapes = pg_strncasecmp(parser->at, "u&\"", 3) == 0;

	if (has_escapes)
		parser->at += 2;
	name->quoted = *parser->at == '"';
	if (name->quoted)
		return parse_quoted_name(parser, name) &&
			   (!has_escapes || decode_escapes(parser, name->text));
	if (length == 0)
		return fail(parser, "A name is missing.");
	name->text = pnstrdup(parser->at, length);
	skip(parser, length);
	return true;
}

/* Parse what follows the keyword NULLS. */
static bool
parse_nulls(Parser *parser, EodItem *item)
{
	if (accept_keyword(parser, "first"))
		item->nulls = EOD_NULLS_FIRST;
	else if (accept_keyword(parser, "last"))
		item->nulls = EOD_NULLS_LAST;
	else if (accept_keyword(parser, "not") &&
			 accept_keyword(parser, "distinct"))
		item->nulls = EOD_NULLS_NOT_DISTINCT;
	else
		return fail(parser,
					"NULLS must be followed by FIRST, LAST or NOT DISTINCT.");
	return true;
}

bool
eod_parse_column(Parser *parser, EodItem *item)
{
	memset(item, 0, sizeof(EodItem));
	if (!parse_name(parser, &item->column))
		return false;

	/* Each dot shows that the names so far were qualifiers. */
	while (item->table_schema.text == NULL && accept_byte(parser, '.'))
	{
		item->table_schema = item->table;
		item->table = item->column;
		if (!parse_name(parser, &item->column))
			return false;
	}
	return true;
}

bool
eod_parse_item(Parser *parser, EodItem *item)
{
	if (!eod_parse_column(parser, item))
		return false;
	if (accept_keyword(parser, "collate"))
	{
		if (!parse_name(parser, &item->collation))
			return false;
		if (accept_byte(parser, '.'))
		{
			item->schema = item->collation;
			if (!parse_name(parser, &item->collation))
				return false;
		}
	}
	if (!accept_keyword(parser, "asc"))
		item->descending = accept_keyword(parser, "desc");
	return !accept_keyword(parser, "nulls") || parse_nulls(parser, item);
}

EodList
eod_list_parse(const char *text)
{
	Parser parser = {text, NULL};
	int capacity = 4;
	EodList list = {.items = palloc(capacity * sizeof(EodItem))};
	bool enclosed;

	skip(&parser, 0);
	if (*parser.at == '\0')
		return list;
	enclosed = accept_byte(&parser, '(');
	do
	{
		list.error_item = parser.at;
		if (list.count == capacity)
		{
			capacity *= 2;
			list.items = repalloc(list.items, capacity * sizeof(EodItem));
		}
	} while (eod_parse_item(&parser, &list.items[list.count++]) &&
			 accept_byte(&parser, ','));

	if (parser.error == NULL && enclosed && !accept_byte(&parser, ')') &&
		*parser.at == '\0')
		fail(&parser, "A parenthesis is not closed.");
	if (parser.error == NULL && *parser.at != '\0')
		fail(
			&parser,
			"Only COLLATE, then ASC or DESC, then NULLS, then a comma may follow a name.");
	list.error = parser.error;
	list.error_at = parser.at;
	return list;
}

const char *
eod_quote_name(const char *name)
{
	const char *quoted = quote_identifier(name);
	bool has_controls = false;
	StringInfoData escaped;

	for (const char *at = name; *at != '\0'; at++)
		has_controls |= is_control(*at);
	if (!has_controls)
		return quoted;

	initStringInfo(&escaped);
	appendStringInfoString(&escaped, "U&");
	for (; *quoted != '\0'; quoted++)
		if (is_control(*quoted))
			appendStringInfo(&escaped, "\\%04X", *quoted);
		else if (*quoted == '\\')
			appendStringInfoString(&escaped, "\\\\");
		else
			appendStringInfoChar(&escaped, *quoted);
	return escaped.data;
}

void
eod_list_append(StringInfo list, const EodItem *item)
{
	if (list->len > 0)
		appendStringInfoString(list, ", ");
	appendStringInfoString(list, eod_quote_name(item->column.text));
	if (item->collation.text != NULL)
	{
		appendStringInfoString(list, " COLLATE ");
		if (item->schema.text != NULL)
			appendStringInfo(list, "%s.", eod_quote_name(item->schema.text));
		appendStringInfoString(list, eod_quote_name(item->collation.text));
	}
	if (item->descending)
		appendStringInfoString(list, " DESC");
	appendStringInfoString(list, eod_nulls_text(item->nulls));
}

const char *
eod_nulls_text(EodNulls nulls)
{
	static const char *const texts[] = {"", " NULLS FIRST", " NULLS LAST",
										" NULLS NOT DISTINCT"};

	return texts[nulls];
}
