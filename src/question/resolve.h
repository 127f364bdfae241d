/*
 * resolve.h
 *		Resolve column lists against a relation.
 */
#ifndef EOD_RESOLVE_H
#define EOD_RESOLVE_H

#include "question/dependency.h"

/*
 * Resolve a value of type eod_columns; "argument" names it in errors.  Every
 * column must be readable, and for eod_resolve_ordered() have an ordering.
 */
extern EodTerms eod_resolve(const EodRelation *relation, const char *list,
							const char *argument);
extern EodTerms eod_resolve_ordered(const EodRelation *relation,
									const char *list, const char *argument);

/*
 * Raise an error if the text is too long for an eod_columns, or a malformed
 * array.  Other mistakes are found beside a relation, where we can say more.
 */
extern void eod_check_list(const char *list);

#endif
