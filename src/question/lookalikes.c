/*
 * lookalikes.c
 *		Read text that was pasted from a document as its author meant it.
 *
 * Word processors and web pages put curly quotes, unusual spaces and
 * mathematical signs where a programmer would type ASCII.  We convert the text
 * to UTF-8, replace those from a table, and convert it back.
 */
#include "postgres.h"

#include "common/string.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "question/lookalikes.h"

/* A character that we replace, and the ASCII that takes its place. */
typedef struct Lookalike
{
	const char *typed; /* in UTF-8 */
	const char *meant;
	bool is_sign;
} Lookalike;

static const Lookalike lookalikes[] = {
	{"\xC2\xA0", " ", false},	   /* no-break space */
	{"\xE2\x80\xAF", " ", false},  /* narrow no-break space */
	{"\xE2\x80\x8B", " ", false},  /* zero width space */
	{"\xEF\xBB\xBF", " ", false},  /* byte order mark */
	{"\xE2\x80\x9C", "\"", false}, /* left double quotation mark */
	{"\xE2\x80\x9D", "\"", false}, /* right double quotation mark */
	{"\xE2\x80\x9E", "\"", false}, /* low double quotation mark */
	{"\xE2\x80\x98", "'", false},  /* left single quotation mark */
	{"\xE2\x80\x99", "'", false},  /* right single quotation mark */
	{"\xE2\x88\x92", "-", true},   /* minus sign */
	{"\xE2\x89\xA4", "<=", true},  /* less-than or equal to */
	{"\xE2\x89\xA5", ">=", true},  /* greater-than or equal to */
	{"\xE2\x89\xA0", "<>", true},  /* not equal to */
};

/* The lookalike with which a text in UTF-8 starts, or NULL. */
static const Lookalike *
lookalike_at(const char *text)
{
	for (size_t i = 0; i < lengthof(lookalikes); i++)
		if (strncmp(text, lookalikes[i].typed, strlen(lookalikes[i].typed)) ==
			0)
			return &lookalikes[i];
	return NULL;
}

/*
 * Copy a string that began with a curly quote or else a plain one, and its
 * closing quote, which is of the same kind.  Returns the rest of the text.
 */
static const char *
copy_string(StringInfo plain, const char *from, bool curly)
{
	const char *quote = curly ? "\xE2\x80\x99" : "'";
	const char *end = strstr(from, quote);

	if (end == NULL)
		return from;
	for (; from < end; from++)
		appendBinaryStringInfo(plain, *from == '\'' ? "''" : from,
							   *from == '\'' ? 2 : 1);
	appendStringInfoChar(plain, '\'');
	return end + strlen(quote);
}

/* Replace lookalikes.  Without strings, single quotes can only quote a name. */
static char *
replace(const char *text, bool signs_too, bool has_strings)
{
	/* SQL_ASCII cannot be converted, and usually holds UTF-8 already. */
	bool converts = GetDatabaseEncoding() != PG_SQL_ASCII;
	const char *from;
	StringInfoData plain;

	if (pg_is_ascii(text))
		return pstrdup(text);
	from =
		converts ? pg_server_to_any(text, (int) strlen(text), PG_UTF8) : text;
	initStringInfo(&plain);
	while (*from != '\0')
	{
		const Lookalike *found = lookalike_at(from);

		if (found == NULL || (found->is_sign && !signs_too))
			appendStringInfoChar(&plain, *from++);
		else
		{
			appendStringInfoString(&plain, *found->meant == '\'' && !has_strings
											   ? "\""
											   : found->meant);
			from += strlen(found->typed);
		}
		if (has_strings && plain.data[plain.len - 1] == '\'')
			from = copy_string(&plain, from, found != NULL);
	}
	return converts ? pg_any_to_server(plain.data, plain.len, PG_UTF8)
					: plain.data;
}

char *
eod_without_lookalikes(const char *text, bool signs_too)
{
	return replace(text, signs_too, false);
}

char *
eod_condition_without_lookalikes(const char *text)
{
	return replace(text, true, true);
}
