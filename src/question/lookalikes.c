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

/* Each character that we replace, and the ASCII that takes its place. */
static const struct
{
	const char *typed; /* in UTF-8 */
	const char *meant;
	bool is_sign;
} lookalikes[] = {
	{"\xC2\xA0", " ", false},	   /* no-break space */
	{"\xE2\x80\xAF", " ", false},  /* narrow no-break space */
	{"\xE2\x80\x8B", " ", false},  /* zero width space */
	{"\xEF\xBB\xBF", " ", false},  /* byte order mark */
	{"\xE2\x80\x9C", "\"", false}, /* left double quotation mark */
	{"\xE2\x80\x9D", "\"", false}, /* right double quotation mark */
	{"\xE2\x80\x9E", "\"", false}, /* low double quotation mark */
	{"\xE2\x80\x98", "\"", false}, /* left single quotation mark */
	{"\xE2\x80\x99", "\"", false}, /* right single quotation mark */
	{"\xE2\x88\x92", "-", true},   /* minus sign */
	{"\xE2\x89\xA4", "<=", true},  /* less-than or equal to */
	{"\xE2\x89\xA5", ">=", true},  /* greater-than or equal to */
};

char *
eod_without_lookalikes(const char *text, bool signs_too)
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
		size_t i = 0;

		while (i < lengthof(lookalikes) &&
			   strncmp(from, lookalikes[i].typed,
					   strlen(lookalikes[i].typed)) != 0)
			i++;
		if (i == lengthof(lookalikes) || (lookalikes[i].is_sign && !signs_too))
			appendStringInfoChar(&plain, *from++);
		else
		{
			appendStringInfoString(&plain, lookalikes[i].meant);
			from += strlen(lookalikes[i].typed);
		}
	}
	return converts ? pg_any_to_server(plain.data, plain.len, PG_UTF8)
					: plain.data;
}
