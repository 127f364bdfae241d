/*
 * fuzz.c
 *		A libFuzzer target for the parsers of lists, conditions and rules.
 *
 * Any text must parse or give an error, and what is written out again must
 * parse to the same.  The little that the parsers need from the server is
 * supplied here, with every allocation its own malloc() for the sanitizers.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/condition_syntax.h"
#include "series/rule_syntax.h"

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
check_list(const char *input)
{
	EodList list = eod_list_parse(input);
	StringInfoData text;
	EodList again;

	if (list.error != NULL)
		return;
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
			list.items[i].descending != again.items[i].descending ||
			list.items[i].nulls != again.items[i].nulls)
			abort();
}

/* Each condition must parse to the same once it is written. */
static void
check_condition(const EodEntry *entry)
{
	const char *once = eod_condition_text(entry);
	StringInfoData text;
	EodEntries again;

	initStringInfo(&text);
	appendStringInfo(&text, "%s AND (%s)", once, once);
	again = eod_entries_parse(text.data);
	if (again.error != NULL || again.count != 2 ||
		!eod_looks_like_condition(once))
		abort();
	for (const EodEntry *other = again.entries; other < again.entries + 2;
		 other++)
	{
		if (!same_name(entry->item.column, other->item.column) ||
			entry->test != other->test || entry->negated != other->negated ||
			entry->except != other->except ||
			entry->nliterals != other->nliterals ||
			(entry->sign != NULL && strcmp(entry->sign, other->sign) != 0))
			abort();
		for (int i = 0; i < entry->nliterals; i++)
			if (entry->literals[i].kind != other->literals[i].kind ||
				strcmp(entry->literals[i].text, other->literals[i].text) != 0)
				abort();
	}
}

static void
check_entries(const char *input)
{
	EodEntries list = eod_entries_parse(input);

	if (list.error != NULL &&
		(list.error_entry < input || list.error_entry > input + strlen(input)))
		abort();
	for (int i = 0; list.error == NULL && i < list.count; i++)
		if (list.entries[i].test != EOD_NO_TEST)
			check_condition(&list.entries[i]);
}

/* False if no quotes can hold the amount. */
static bool
append_literal(StringInfo text, const char *before, EodLiteralText literal)
{
	char quote;

	if (literal.text == NULL)
		return true;
	quote = strchr(literal.text, '"') != NULL ? '\'' : '"';
	appendStringInfo(text, "%s %c%s%c", before, quote, literal.text, quote);
	return strchr(literal.text, quote) == NULL;
}

static bool
same_literal(EodLiteralText a, EodLiteralText b)
{
	return same_name((EodName){.text = a.text}, (EodName){.text = b.text});
}

static void
check_rule(const char *input)
{
	static const char *const signs[] = {NULL, "<", "=", "<=", ">", NULL, ">="};
	static const char *const subjects[] = {"step", "gap", "counter", "total"};
	EodRuleText rule = eod_rule_parse(input);
	bool written = true;
	StringInfoData text;
	EodRuleText again;

	if (rule.error != NULL)
	{
		if (rule.error_at < input || rule.error_at > input + strlen(input))
			abort();
		return;
	}
	if (!eod_looks_like_rule(input) ||
		(rule.nbounds == 0 && rule.subject != EOD_ABOUT_COUNTER &&
		 rule.subject != EOD_ABOUT_TOTAL))
		abort();
	initStringInfo(&text);
	appendStringInfo(&text, "%s ", subjects[rule.subject]);
	for (int i = 0; i < rule.nbounds; i++)
	{
		if (i > 0)
			appendStringInfo(&text, " AND %s ", subjects[rule.subject]);
		written &= append_literal(&text, signs[rule.sides[i]], rule.bounds[i]);
	}
	if (!written || !append_literal(&text, " PER", rule.per) ||
		!append_literal(&text, " MODULO", rule.modulo) ||
		!append_literal(&text, " FROM", rule.start))
		return;
	again = eod_rule_parse(text.data);
	if (again.error != NULL || again.subject != rule.subject ||
		again.nbounds != rule.nbounds || !same_literal(again.per, rule.per) ||
		!same_literal(again.modulo, rule.modulo) ||
		!same_literal(again.start, rule.start))
		abort();
	for (int i = 0; i < rule.nbounds; i++)
		if (again.sides[i] != rule.sides[i] ||
			!same_literal(again.bounds[i], rule.bounds[i]))
			abort();
}

int
LLVMFuzzerTestOneInput(const uint8 *data, size_t size)
{
	const char *input = pnstrdup((const char *) data, Min(size, MAX_INPUT));

	check_list(input);
	check_entries(input);
	check_rule(input);
	while (nchunks > 0)
		free(chunks[--nchunks]);
	return 0;
}
