/*
 * call.h
 *		Write the calls that a report suggests, so that they run as they stand.
 */
#ifndef EOD_CALL_H
#define EOD_CALL_H

#include "question/dependency.h"

/* Like "partition_by => 'meter'". */
extern char *eod_list_argument(const char *name, const EodRelation *relation,
							   EodTerms terms);

/* NULL if the embedding has nothing but what the lists put there. */
extern char *eod_embedding_argument(const EodDependency *dependency);

/*
 * How the caller can name a function of the extension; NULL if there is none.
 */
extern char *eod_function_name(Oid schema, const char *name);

/*
 * A call that asks the question of a function, and then "end", as a list of
 * pieces.
 */
extern List *eod_call_pieces(const char *function,
							 const EodDependency *dependency, const char *end);

#endif
