/*
 * list_parser.h
 *		What the parsers of lists and of conditions have in common.
 *
 * Both parse by recursive descent.  An accept_ function consumes a token if it
 * is next, and says whether it was.  A parse_ function returns false after an
 * error, which it leaves in the parser.  Only list_syntax.c and
 * condition_syntax.c include this file.
 *
 * No text is ever given to the SQL parser.  Every server encoding keeps ASCII
 * out of its multibyte characters, so the text can be read a byte at a time.
 */
#ifndef EOD_LIST_PARSER_H
#define EOD_LIST_PARSER_H

#include "question/list_syntax.h"

typedef struct Parser
{
	const char *at;	   /* the next token; never white space */
	const char *error; /* a sentence, or NULL so far */
} Parser;

/* Can this byte be part of a name without quotes? */
static inline bool
is_name_byte(char c)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
		   (c >= '0' && c <= '9') || c == '_' || c == '$' || IS_HIGHBIT_SET(c);
}

/* Move past a token of this length, and past any white space after it. */
static inline void
skip(Parser *parser, size_t length)
{
	parser->at += length;
	parser->at += strspn(parser->at, " \t\n\r\f\v");
}

/* Record an error, and return false for the caller to pass on. */
static inline bool
fail(Parser *parser, const char *error)
{
	parser->error = error;
	return false;
}

/* The length of the keyword or unquoted name that starts a text, or 0. */
static inline size_t
word_length(const char *text)
{
	size_t length = 0;

	while (is_name_byte(text[length]))
		length++;
	return length;
}

/* Consume the next word if it is this lower-case keyword, in any case. */
static inline bool
accept_keyword(Parser *parser, const char *keyword)
{
	size_t length = word_length(parser->at);

	if (length != strlen(keyword))
		return false;
	for (size_t i = 0; i < length; i++)
		if (pg_ascii_tolower(parser->at[i]) != (unsigned char) keyword[i])
			return false;
	skip(parser, length);
	return true;
}

/* Consume the next token if it is this punctuation. */
static inline bool
accept_byte(Parser *parser, char c)
{
	if (*parser->at != c)
		return false;
	skip(parser, 1);
	return true;
}

/* Is this an ASCII control character, which we write as an escape? */
static inline bool
is_control(char c)
{
	return (unsigned char) c < ' ' || c == 0x7F;
}

/* Parse a column's name, with any qualifiers, into an item that is zeroed. */
extern bool eod_parse_column(Parser *parser, EodItem *item);

/* Parse a column's name and all that may follow it in a list of columns. */
extern bool eod_parse_item(Parser *parser, EodItem *item);

#endif
