/*
 * list_errors.h
 *		Say what is wrong with a column list, and how to ask what was meant.
 *
 * "argument" is the name of the argument that has the list.
 */
#ifndef EOD_LIST_ERRORS_H
#define EOD_LIST_ERRORS_H

#include "question/condition_syntax.h"
#include "question/relation.h"

/*
 * Raise the error for a text that did not parse.  "list" is the parser's
 * result.
 */
extern void eod_refuse_list(const EodRelation *relation, const char *argument,
							const char *text, EodList list);

/* Raise the error for a text that was meant to have a condition. */
extern void eod_refuse_entries(const EodRelation *relation,
							   const char *argument, const char *text,
							   EodEntries list);

/* Raise the error for a name that is no column of the relation. */
extern void eod_refuse_column(const EodRelation *relation, const char *argument,
							  const char *name);

#endif
