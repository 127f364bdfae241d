/*
 * list_syntax.h
 *		The syntax of a column list.
 *
 *		list:	empty | items | ( items )
 *		items:	item [, item]...
 *		item:	[[name .] name .] name [COLLATE [name .] name] [ASC | DESC]
 *				[NULLS FIRST | NULLS LAST | NULLS NOT DISTINCT]
 *		name:	letters, digits, _ and $, or anything in double quotes
 *
 * As in SQL, U& before the quotes lets a name have escapes like \000A.  They
 *are there for control characters, and can stand only for ASCII.
 */
#ifndef EOD_LIST_SYNTAX_H
#define EOD_LIST_SYNTAX_H

#include "lib/stringinfo.h"

#include "order/row.h"

typedef struct EodName
{
	char *text; /* as written, without the quotes; NULL if absent */
	bool quoted;
} EodName;

typedef struct EodItem
{
	EodName table_schema;
	EodName table;
	EodName column;
	EodName schema; /* of the collation */
	EodName collation;
	bool descending;
	EodNulls nulls;
} EodItem;

typedef struct EodList
{
	int count;
	EodItem *items;
	const char *error; /* a sentence; NULL if the text parsed */
	const char
		*error_item;	  /* where in the text the item with the error starts */
	const char *error_at; /* and where the error is */
} EodList;

/* Raises no error of its own, and needs no catalog. */
extern EodList eod_list_parse(const char *text);

/*
 * Append an item as SQL would write it, after a comma unless it is the first.
 * Its table is left out.
 */
extern void eod_list_append(StringInfo list, const EodItem *item);

/* Like quote_identifier(), but a control character becomes an escape. */
extern const char *eod_quote_name(const char *name);

/* What follows an item for its NULLs, with the space before it. */
extern const char *eod_nulls_text(EodNulls nulls);

#endif
