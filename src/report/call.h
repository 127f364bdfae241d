/*
 * call.h
 *		Write the calls that a report suggests, so that they run as they stand.
 */
#ifndef EOD_CALL_H
#define EOD_CALL_H

#include "question/dependency.h"

/*
 * Quote a string for SQL.  A report prints "?" for each control character,
 * which would make a statement mean something else.  So a string that has one
 * is written with escapes.
 */
extern char *eod_quote_string(const char *text);

/* Write a list as a named argument, like "partition_by => 'meter'". */
extern char *eod_list_argument(const char *name, const EodRelation *relation,
							   EodTerms terms);

/*
 * Write the argument "embedding", or return NULL if the embedding has nothing
 * but what the lists put there.
 */
extern char *eod_embedding_argument(const EodDependency *dependency);

/*
 * Return the name by which the user can call a function in the extension's
 * schema, or NULL if the installed version has no such function.
 */
extern char *eod_function_name(Oid schema, const char *name);

/*
 * Write a call that puts a dependency to a function, followed by the text
 * "end".  "function" is all that goes before the parenthesis.  The result is a
 * list of C strings, one for each argument, for eod_page_statement().
 */
extern List *eod_call_pieces(const char *function,
							 const EodDependency *dependency, const char *end);

/*
 * Write, in such pieces, the statement that selects one of the extension's
 * functions for a dependency.  Every version must have that function.
 */
extern List *eod_select_pieces(Oid schema, const char *name,
							   const EodDependency *dependency);

#endif
