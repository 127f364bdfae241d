/*
 * source_list.h
 *		Lock and list a relation's sources, and look for changes to them.
 */
#ifndef EOD_SOURCE_LIST_H
#define EOD_SOURCE_LIST_H

#include "access/xact.h"
#include "catalog/pg_class.h"

#include "question/relation.h"

typedef struct EodSourceChange
{
	const char *source;
	const char *what;
	bool renamed;
} EodSourceChange;

extern EodSourceChange eod_list_sources(EodRelation *relation);

extern void eod_refuse_snapshot(const EodRelation *relation, const char *source,
								const char *change);

static inline bool
eod_can_take_new_snapshot(const EodRelation *relation)
{
	return !IsolationUsesXactSnapshot() ||
		   relation->freshness == EOD_ALL_COMMITTED;
}

/* May a WHERE or a policy make the planner skip tables? */
static inline bool
eod_is_filtered(const EodRelation *relation)
{
	return relation->kind == RELKIND_VIEW || relation->row_security;
}

#endif
