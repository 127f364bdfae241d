/*
 * catalog_changes.h
 *		What has been done to a relation since the active snapshot was taken.
 *
 * A query reads rows as of its snapshot, but finds them through the catalog as
 * it is now.  If the two disagree, the query can see a state that the relation
 * never had: a rewritten table looks empty, for example.  The functions here
 * look at the catalog through the snapshot, to tell whether they do disagree.
 * The caller holds a lock on the relation.
 */
#ifndef EOD_CATALOG_CHANGES_H
#define EOD_CATALOG_CHANGES_H

#include "catalog/pg_class.h"
#include "nodes/plannodes.h"
#include "utils/relcache.h"

/* The relation's row of pg_class as the snapshot sees it; false for none. */
extern bool eod_class_then(Relation rel, FormData_pg_class *then);

/*
 * The partitions or inheritance children that the snapshot sees, in order of
 * OID.
 */
extern List *eod_children_then(Relation rel);

/* Are its columns the same, and a view's query, and any row security? */
extern bool eod_kept_its_definition(Relation rel,
									const FormData_pg_class *then);

/*
 * Does it have a constraint, a unique index or a partition bound that the
 * snapshot's rows need not obey?  The planner may skip rows on their word.
 */
extern bool eod_gained_constraint(Relation rel);

/* Has a column become NOT NULL?  That is one kind of such a constraint. */
extern bool eod_gained_not_null(Relation rel);

/* Does each label of an enum still name the value that it named? */
extern bool eod_kept_its_labels(Oid type);

/* Was the function created or replaced since?  And which of a plan's were? */
extern bool eod_function_is_newer(Oid function);
extern List *eod_newer_functions_in(const PlannedStmt *plan);

/* Is its name the same, and that of its schema? */
extern bool eod_kept_its_name(Relation rel, const FormData_pg_class *then);

#endif
