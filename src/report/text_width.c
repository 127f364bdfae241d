/*
 * text_width.c
 *		Measure and cut text as a terminal shows it.
 *
 * Bytes, characters and columns all differ: a character may have several bytes,
 * and take two columns or none.  So every function here steps through its text
 * by character_at(), which asks the database's encoding, and never cuts within
 * a character.  A byte that is not valid in the encoding counts as a character
 * of one column.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "report/text_width.h"

#define ELLIPSIS "..."
#define ELLIPSIS_WIDTH 3

typedef struct Character
{
	int bytes;
	int width;
	bool control;
} Character;

/*
 * Describe the character at the start of a text.  We take SQL_ASCII for UTF-8,
 * which it usually holds, and which a client refuses if we cut it apart.
 */
static Character
character_at(const char *text)
{
	int encoding =
		GetDatabaseEncoding() == PG_SQL_ASCII ? PG_UTF8 : GetDatabaseEncoding();
	int bytes = pg_encoding_verifymbchar(
		encoding, text, (int) strnlen(text, MAX_MULTIBYTE_CHAR_LEN));
	int width = bytes > 0 ? pg_encoding_dsplen(encoding, text) : 1;

	return (Character){Max(bytes, 1), width < 0 ? 1 : width, width < 0};
}

int
eod_text_prefix(const char *text, int *width)
{
	/* Combining characters have no width, so the bytes need a limit too. */
	int most = (*width + 1) * 4 * MAX_MULTIBYTE_CHAR_LEN;
	int length = 0;
	int used = 0;

	while (text[length] != '\0' && length < most)
	{
		Character next = character_at(text + length);

		if (used + next.width > *width)
			break;
		used += next.width;
		length += next.bytes;
	}
	*width = used;
	return length;
}

int
eod_text_width(const char *text)
{
	int width = PG_INT16_MAX;

	eod_text_prefix(text, &width);
	return width;
}

char *
eod_text_fit(const char *text, int width)
{
	int room = width;

	if (text[eod_text_prefix(text, &room)] == '\0')
		return pstrdup(text);
	room = Max(width - ELLIPSIS_WIDTH, 0);
	return psprintf("%s" ELLIPSIS,
					pnstrdup(text, eod_text_prefix(text, &room)));
}

char *
eod_text_fit_ends(const char *text, int width)
{
	int room = Max(width - ELLIPSIS_WIDTH, 0);
	int head = room / 2;
	int length = eod_text_prefix(text, &head);
	const char *tail = text + length;
	int64 left = 0;

	/* Measure what follows the head, and drop its start until the rest fits. */
	for (const char *at = tail; *at != '\0'; at += character_at(at).bytes)
		left += character_at(at).width;
	if (head + left <= width)
		return eod_text_fit(text, width);
	for (; left > room - head; tail += character_at(tail).bytes)
		left -= character_at(tail).width;
	return psprintf("%s" ELLIPSIS "%s", pnstrdup(text, length),
					eod_text_fit(tail, room - head));
}

char *
eod_text_printable(const char *text)
{
	StringInfoData result;

	initStringInfo(&result);
	while (*text != '\0')
	{
		Character next = character_at(text);

		appendBinaryStringInfo(&result, next.control ? "?" : text,
							   next.control ? 1 : next.bytes);
		text += next.bytes;
	}
	return result.data;
}

char *
eod_text_number(int64 number)
{
	if (number < 1000)
		return psprintf("%d", (int) number);
	return psprintf("%s,%03d", eod_text_number(number / 1000),
					(int) (number % 1000));
}

char *
eod_text_count(int64 count, const char *noun)
{
	return psprintf("%s %s%s", eod_text_number(count), noun,
					count == 1 ? "" : "s");
}
