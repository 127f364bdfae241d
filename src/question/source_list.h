/*
 * source_list.h
 *		Lock and list a relation's sources, and look for changes to them.
 */
#ifndef EOD_SOURCE_LIST_H
#define EOD_SOURCE_LIST_H

#include "access/xact.h"
#include "catalog/pg_class.h"

#include "question/relation.h"

/* The first change to a source that the active snapshot cannot follow. */
typedef struct EodSourceChange
{
	const char *source; /* the name of the relation, type or function */
	const char *what;	/* such as "was attached"; NULL if there is none */

	/*
	 * The relation itself has another name.  That need not be the first change.
	 */
	bool renamed;
} EodSourceChange;

/*
 * Lock all sources of a relation until the end of the transaction, and compare
 * each with what the active snapshot knows of it.  This fills in the relation's
 * "sources", "view", "leaves" and "storage" anew, in the current memory
 * context, even if there is a change.  It sets "row_security" if a view applies
 * the caller's policies.
 */
extern EodSourceChange eod_list_sources(EodRelation *relation);

/*
 * Raise error 40001, for a change that needs a newer snapshot than we may take.
 * "source" and "change" are as in EodSourceChange.
 */
extern void eod_refuse_snapshot(const EodRelation *relation, const char *source,
								const char *change);

/* Would a new snapshot show what other transactions have committed since? */
static inline bool
eod_can_take_new_snapshot(const EodRelation *relation)
{
	return !IsolationUsesXactSnapshot() ||
		   relation->freshness == EOD_ALL_COMMITTED;
}

/* May a WHERE, a condition or a policy make the planner skip tables? */
static inline bool
eod_is_filtered(const EodRelation *relation)
{
	return relation->kind == RELKIND_VIEW || relation->row_security ||
		   relation->has_conditions;
}

#endif
