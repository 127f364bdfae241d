/*
 * condition_syntax.h
 *		The syntax of a list that may have conditions beside its columns.
 *
 *		list:		entries | ( entries )
 *		entries:	entry [, entries] | condition AND entries
 *		entry:		item | condition
 *		condition:	[EXCEPT] test | ( condition )
 *		test:		column sign literal
 *					| column [NOT] IN ( literal [, literal]... )
 *					| column [NOT] BETWEEN literal AND literal
 *					| column IS [NOT] {NULL | TRUE | FALSE}
 *					| ( test )
 *		sign:		= | <> | != | < | <= | > | >=
 *		literal:	number | 'string' | E'string' | $tag$string$tag$
 *					| TRUE | FALSE
 *
 * An item, and the name of a column, are as in list_syntax.h.  A backslash
 * begins an escape only after E, whatever standard_conforming_strings says.
 */
#ifndef EOD_CONDITION_SYNTAX_H
#define EOD_CONDITION_SYNTAX_H

#include "question/list_syntax.h"

typedef enum EodLiteralKind
{
	EOD_NUMBER_LITERAL,
	EOD_STRING_LITERAL,
	EOD_BOOLEAN_LITERAL
} EodLiteralKind;

typedef struct EodLiteral
{
	EodLiteralKind kind;

	/*
	 * A number with any minus sign, "TRUE" or "FALSE", or the bytes of a string
	 * without its quotes.  Escapes may have made those invalid in the encoding.
	 */
	char *text;
} EodLiteral;

/* What a condition asks of its column. */
typedef enum EodTest
{
	EOD_NO_TEST, /* the entry is a column, and no condition */
	EOD_TEST_SIGN,
	EOD_TEST_IN,
	EOD_TEST_BETWEEN,
	EOD_TEST_NULL,
	EOD_TEST_TRUE,
	EOD_TEST_FALSE
} EodTest;

/* One entry as it was written.  None of its names has been looked up. */
typedef struct EodEntry
{
	EodItem item; /* of a condition, only the column's names are set */
	EodTest test;
	const char *sign; /* for EOD_TEST_SIGN; "!=" has become "<>" */
	bool negated;	  /* the test has NOT */
	bool except;
	bool before_and; /* AND separates it from the next entry */
	int nliterals;
	EodLiteral *literals;
} EodEntry;

/* A parsed list.  If there is an error, the entries must not be used. */
typedef struct EodEntries
{
	int count;
	EodEntry *entries;
	const char *error;		 /* a sentence; NULL if the text parsed */
	const char *error_entry; /* the start of the faulty entry in the text */
} EodEntries;

/*
 * Parse a list.  A mistake is returned in the result, and not raised.  This
 * needs no catalog, so the fuzzer can call it without a server.
 */
extern EodEntries eod_entries_parse(const char *text);

/*
 * Does a text have a sign or a word that belongs in a WHERE clause?  If such a
 * text does not parse, its author was probably writing a condition.
 */
extern bool eod_looks_like_condition(const char *text);

/*
 * Write a condition so that it parses to the same, without its column's
 * qualifiers.  Apart from EXCEPT, the text means the same in SQL.
 */
extern char *eod_condition_text(const EodEntry *entry);

#endif
