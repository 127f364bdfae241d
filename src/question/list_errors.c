/*
 * list_errors.c
 *		Say what is wrong with a column list, and how to ask what was meant.
 *
 * A list looks like SQL, so people write in it what SQL or another system would
 * take: an expression, a star, a column's number, other quotes.  We test for
 * such mistakes one by one, and the first that fits gives the error its detail
 * and hint.  A hint names only columns that the caller may read.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/varlena.h"

#include "question/dependency.h"
#include "question/list_errors.h"

/* What to add to an error; either may be NULL. */
typedef struct Help
{
	const char *detail;
	const char *hint;
} Help;

/* A copy of the item that did not parse, up to the next comma. */
static char *
failed_item(EodList list)
{
	char *item = pnstrdup(list.error_item, strcspn(list.error_item, ","));
	size_t length = strlen(item);

	while (length > 0 && scanner_isspace(item[length - 1]))
		item[--length] = '\0';
	return item;
}

/*
 * Find a readable column whose name starts the text of an item, and has a space
 * or a sign that needs quotes.  Returns the one with the longest name, or -1.
 */
static int
column_needing_quotes(const EodRelation *relation, const char *item)
{
	int found = -1;
	size_t longest = 0;

	eod_set_foreach (column, relation->readable.words, EOD_SET_WORDS)
	{
		const char *name = eod_column_name(relation, column);
		size_t length = strlen(name);

		if (length > longest && pg_strncasecmp(name, item, length) == 0 &&
			strchr(" ,=<>!", item[length]) != NULL &&
			strpbrk(name, " -/%#()") != NULL)
		{
			found = column;
			longest = length;
		}
	}
	return found;
}

/*
 * If the error is at another system's quote, where a name should start, return
 * what such quotes are called.  Otherwise return NULL.
 */
static const char *
other_quotes(EodList list)
{
	if (list.error_at > list.error_item &&
		strchr(". ", list.error_at[-1]) == NULL)
		return NULL;
	switch (*list.error_at)
	{
		case '`':
			return "Backticks (`)";
		case '[':
			return "Square brackets ([ ])";
		case '\'':
			return "Single quotes (')";
		default:
			return NULL;
	}
}

/* Tell the user to put a column's name in quotes. */
static Help
help_with_quotes(const EodRelation *relation, int column)
{
	return (Help){"A name with spaces or signs in it needs double quotes.",
				  psprintf("Write %s.", quote_identifier(eod_column_name(
											relation, column)))};
}

/* Guess what was meant by a list that did not parse.  Both texts are set. */
static Help
help_with_list(const EodRelation *relation, const char *argument, EodList list)
{
	const char *item = failed_item(list);
	int column = column_needing_quotes(relation, list.error_item);
	const char *quotes = other_quotes(list);

	if (eod_op_from_name(item) != 0)
		return (Help){
			psprintf("This is an op, but in this place of the call comes %s.",
					 argument),
			psprintf("Write op => '%s'.", item)};
	if (column >= 0)
		return help_with_quotes(relation, column);
	if (quotes != NULL)
		return (Help){
			psprintf("%s do not quote a name in a list.", quotes),
			"Leave them out, or use double quotes, as in 'year, \"Hire Date\"'."};
	if (strcmp(item, "*") == 0)
		return (Help){
			"A list must name each of its columns.",
			strcmp(argument, "columns") == 0 ||
					strcmp(argument, "candidates") == 0
				? psprintf("Leave %s out to use all columns.", argument)
				: "Name them, or let eod_profile() try each column of the relation."};
	if (*item == '-')
		return (Help){"A list takes columns, and not expressions.",
					  "For values that fall, write DESC after their column."};
	if (*list.error_at != '\0' && strchr("(:+-*/%|[", *list.error_at) != NULL)
		return (Help){
			"A list takes columns, and not expressions.",
			"Compute it in a view and ask about that, or use eod_holds_agg(), which takes expressions."};
	return (Help){list.error, "Write a list like 'year, \"Hire Date\" DESC'."};
}

void
eod_refuse_list(const EodRelation *relation, const char *argument,
				const char *text, EodList list)
{
	Help help = help_with_list(relation, argument, list);

	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("malformed column list in %s: \"%s\"", argument, text),
			errdetail("%s", help.detail), errhint("%s", help.hint));
}

void
eod_refuse_entries(const EodRelation *relation, const char *argument,
				   const char *text, EodEntries list)
{
	int column = column_needing_quotes(relation, list.error_entry);
	Help help = {
		list.error,
		"Conditions are like: n >= 5, region IN ('EU', 'UK'), EXCEPT sent IS TRUE. For anything else, write a view with a WHERE, and ask about that."};

	if (column >= 0)
		help = help_with_quotes(relation, column);
	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("malformed condition in %s: \"%s\"", argument, text),
			errdetail("%s", help.detail), errhint("%s", help.hint));
}

/* A name in lower case and cut to length, as SQL reads it without quotes. */
static char *
folded(const char *name)
{
	return downcase_truncate_identifier(name, (int) strlen(name), false);
}

/*
 * The readable column for whose name this is most likely a typo, or -1.  Case
 * is ignored, and at most half of the name may be wrong.
 */
static int
nearest_column(const EodRelation *relation, const char *name)
{
	const char *wanted = folded(name);
	int nearest = -1;
	int least = (int) strlen(wanted) / 2 + 1; /* any further is no typo */

	eod_set_foreach (column, relation->readable.words, EOD_SET_WORDS)
	{
		const char *other = folded(eod_column_name(relation, column));
		int distance = varstr_levenshtein(wanted, (int) strlen(wanted), other,
										  (int) strlen(other), 1, 1, 1, true);

		if (distance < least)
		{
			least = distance;
			nearest = column;
		}
	}
	return nearest;
}

/*
 * Guess what was meant by a name that is no column: a system column, a column's
 * number, or a column with a similar name.
 */
static Help
help_with_column(const EodRelation *relation, const char *name)
{
	Help help = {0};
	int column = nearest_column(relation, name);
	char *end;
	long place = strtol(name, &end, 10);

	if (SystemAttributeByName(folded(name)) != NULL)
		return (Help){
			"A list cannot name a system column.",
			psprintf(
				"Select it in a view, as in SELECT %s AS position, and ask about the view.",
				folded(name))};
	if (*end == '\0' && end != name)
	{
		help.detail =
			"Columns are given by their names, and not by their places.";
		if (place >= 1 && place <= relation->ncolumns &&
			eod_set_has(relation->readable.words, (int) place - 1))
			column = (int) place - 1;
	}
	if (column >= 0)
		help.hint = psprintf("Perhaps you meant the column \"%s\".",
							 eod_column_name(relation, column));
	return help;
}

void
eod_refuse_column(const EodRelation *relation, const char *argument,
				  const char *name)
{
	Help help = help_with_column(relation, name);

	ereport(
		ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
		errmsg("column \"%s\" named in %s does not exist in relation \"%s\"",
			   name, argument, relation->name),
		help.detail != NULL ? errdetail("%s", help.detail) : 0,
		help.hint != NULL ? errhint("%s", help.hint) : 0);
}
