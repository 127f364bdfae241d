/*
 * index.h
 *		The index in which a constraint finds a row's neighbours.
 *
 * An index is usable if it has all rows that count, and is a B-tree that starts
 * with partition_by, lhs and rhs: with their collations and default orderings,
 * and with the directions of lhs and rhs, and the places of their NULLs, all as
 * given or all reversed.  It fits if it also has no other rows, which a walk
 * would have to step over.
 */
#ifndef EOD_INDEX_H
#define EOD_INDEX_H

#include "enforce/constraint.h"

typedef struct EodIndex
{
	Oid oid;	   /* InvalidOid if none is usable */
	List *unmet;   /* the conditions that its rows may not meet */
	bool reversed; /* a forward scan goes against the constraint's order */
} EodIndex;

static inline bool
eod_index_fits(EodIndex index)
{
	return OidIsValid(index.oid) && index.unmet == NIL;
}

/* The best index of the constraint's table.  It alone stays locked. */
extern EodIndex eod_choose_index(const EodConstraint *constraint,
								 Relation table);

/* The statement that creates one that fits.  The name may be NULL. */
extern char *eod_index_sql(const EodConstraint *constraint, Relation table,
						   const char *name);

#endif
