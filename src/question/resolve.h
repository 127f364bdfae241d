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
 * Like eod_resolve(), but the list may also have conditions, which are added to
 * *conditions as EodConditions.  The result has its other entries.
 */
extern EodTerms eod_resolve_with_conditions(const EodRelation *relation,
											const char *list,
											const char *argument,
											List **conditions);

/*
 * Return a copy of a dependency whose embedding has one more item, or several.
 * "item" is a column or a condition, as a user would write it in that argument.
 */
extern EodDependency *eod_with_embedding_item(const EodDependency *dependency,
											  const char *item);

/*
 * Raise an error if the text is too long for an eod_columns, or is a malformed
 * array.  Other mistakes are found when the list is resolved against a
 * relation, where we can say more about them.
 */
extern void eod_check_list(const char *list);

#endif
