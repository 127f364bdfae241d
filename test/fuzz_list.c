/*
 * fuzz_list.c
 *		A libFuzzer target for the parser of column lists.
 *
 * Any text must parse or give an error, and a list that is written out must
 * parse to the same items.  The little that the parser needs from the server is
 * supplied here, with every allocation its own malloc() for the sanitizers.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/list_syntax.h"

#define MAX_INPUT 1024
#define MAX_CHUNKS (16 * MAX_INPUT)

static void *chunks[MAX_CHUNKS];
static int nchunks;

extern int LLVMFuzzerTestOneInput(const uint8 *data, size_t size);

void *
palloc(Size size)
{
	if (nchunks == MAX_CHUNKS)
		abort();
	return chunks[nchunks++] = malloc(size);
}

void *
repalloc(void *pointer, Size size)
{
	int i = 0;

	while (chunks[i] != pointer)
		i++;
	return chunks[i] = realloc(pointer, size);
}

char *
pnstrdup(const char *in, Size length)
{
	char *copy = palloc(length + 1);

	copy[length] = '\0';
	return memcpy(copy, in, length);
}

/* Like the server's, which also quotes keywords. */
const char *
quote_identifier(const char *name)
{
	StringInfoData quoted;

	if (name[strspn(name, "abcdefghijklmnopqrstuvwxyz_")] == '\0')
		return name;
	initStringInfo(&quoted);
	appendStringInfoChar(&quoted, '"');
	for (; *name != '\0'; name++)
		appendBinaryStringInfo(&quoted, *name == '"' ? "\"\"" : name,
							   *name == '"' ? 2 : 1);
	appendStringInfoChar(&quoted, '"');
	return quoted.data;
}

static bool
same_name(EodName a, EodName b)
{
	return a.text == NULL || b.text == NULL ? a.text == b.text
											: strcmp(a.text, b.text) == 0;
}

static void
check_round_trip(EodList list)
{
	StringInfoData text;
	EodList again;

	initStringInfo(&text);
	for (int i = 0; i < list.count; i++)
		eod_list_append(&text, &list.items[i]);
	again = eod_list_parse(text.data);
	if (again.error != NULL || again.count != list.count)
		abort();
	for (int i = 0; i < list.count; i++)
		if (!same_name(list.items[i].column, again.items[i].column) ||
			!same_name(list.items[i].schema, again.items[i].schema) ||
			!same_name(list.items[i].collation, again.items[i].collation) ||
			list.items[i].descending != again.items[i].descending)
			abort();
}

int
LLVMFuzzerTestOneInput(const uint8 *data, size_t size)
{
	EodList list =
		eod_list_parse(pnstrdup((const char *) data, Min(size, MAX_INPUT)));

	if (list.error == NULL)
		check_round_trip(list);
	while (nchunks > 0)
		free(chunks[--nchunks]);
	return 0;
}
