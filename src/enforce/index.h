/*
 * index.h
 *		The index in which a constraint finds a row's neighbours.
 *
 * An index fits if it is a B-tree that starts with partition_by, lhs and rhs,
 * with their collations and default orderings, and with the directions of lhs
 * and rhs all as given or all reversed.  It must have all rows of the
 * embedding, and leave out those with a NULL in a column that it does not have.
 */
#ifndef EOD_INDEX_H
#define EOD_INDEX_H

#include "enforce/definition.h"

/* For each column of the embedding, its number in a table that has its name. */
extern AttrNumber *eod_attnums_in(const EodDependency *dependency,
								  Relation table);

/* A fitting index, open and locked, or NULL.  A partial one is preferred. */
extern Relation eod_open_index(const EodDependency *dependency, Relation table,
							   const AttrNumber *attnums);

/* Does a forward scan of a fitting index go against the dependency's order? */
extern bool eod_index_is_reversed(const EodDependency *dependency,
								  Relation index);

extern char *eod_index_sql(const EodDependency *dependency, const char *name);

#endif
