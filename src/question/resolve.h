/*
 * resolve.h
 *		Resolve column lists against a relation.
 */
#ifndef EOD_RESOLVE_H
#define EOD_RESOLVE_H

#include "question/dependency.h"

/*
 * Resolve a value of type eod_columns to terms, or raise an error in which
 * "argument" names it.  The caller must be allowed to read each column.
 */
extern EodTerms eod_resolve(const EodRelation *relation, const char *list,
							const char *argument);

/* Like eod_resolve(), but each column must also have an ordering. */
extern EodTerms eod_resolve_ordered(const EodRelation *relation,
									const char *list, const char *argument);

/*
 * Raise an error if the text is too long for an eod_columns, or is a malformed
 * array.  Other mistakes are found when the list is resolved against a
 * relation, where we can say more about them.
 */
extern void eod_check_list(const char *list);

#endif
