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
 * are there for control characters, and can stand only for ASCII.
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

/* One item as it was written.  None of its names has been looked up. */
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

/* A parsed list.  If there is an error, the items must not be used. */
typedef struct EodList
{
	int count;
	EodItem *items;
	const char *error;		/* a sentence; NULL if the text parsed */
	const char *error_item; /* the start of the faulty item in the text */
	const char *error_at;	/* where in the text the parser stopped */
} EodList;

/*
 * Parse a list.  A mistake is returned in the result, and not raised.  This
 * needs no catalog, so the fuzzer can call it without a server.
 */
extern EodList eod_list_parse(const char *text);

/*
 * Append an item as SQL would write it, after a comma unless it is the first.
 * Its table is left out.
 */
extern void eod_list_append(StringInfo list, const EodItem *item);

/* Like quote_identifier(), but a control character becomes an escape. */
extern const char *eod_quote_name(const char *name);

/* The NULLS clause of an item, with a space before it, or "" for none. */
extern const char *eod_nulls_text(EodNulls nulls);

#endif
