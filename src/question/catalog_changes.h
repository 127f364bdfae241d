/*
 * catalog_changes.h
 *		What DDL has done to a relation since the active snapshot was taken.
 *
 * A query reads rows as of its snapshot, but finds them through the catalog as
 * it is now.  If the two disagree, the query can see a state that the relation
 * never had: a rewritten table looks empty, for example.  The functions here
 * and in row_changes.h tell whether they do disagree.
 *
 * "Then" is the time of the active snapshot, and an argument of that name is
 * the result of eod_class_then().  The caller holds a lock on the relation.
 */
#ifndef EOD_CATALOG_CHANGES_H
#define EOD_CATALOG_CHANGES_H

#include "catalog/pg_class.h"
#include "nodes/plannodes.h"
#include "utils/relcache.h"

/*
 * Copy to *then the relation's row of pg_class as the snapshot sees it.
 * Returns false if the relation did not exist for the snapshot.
 */
extern bool eod_class_then(Relation rel, FormData_pg_class *then);

/*
 * The sorted OIDs of the partitions or inheritance children that the snapshot
 * sees.  A partition that was being detached is left out, as queries leave it.
 */
extern List *eod_children_then(Relation rel);

/*
 * Has the relation the same columns and row security as it had then, and, if it
 * is a view, the same query?
 */
extern bool eod_kept_its_definition(Relation rel,
									const FormData_pg_class *then);

/*
 * Has the relation gained a constraint, a unique index or a partition bound
 * that the snapshot's rows need not obey?  The planner may rely on those to
 * skip rows.
 */
extern bool eod_gained_constraint(Relation rel);

/* Has a column become NOT NULL?  eod_gained_constraint() asks this too. */
extern bool eod_gained_not_null(Relation rel);

/* Does each label of an enum still name the value that it named? */
extern bool eod_kept_its_labels(Oid type);

/* Has another transaction created or replaced the function since then? */
extern bool eod_function_is_newer(Oid function);

/* The OIDs of the users' functions in a plan that are newer in that sense. */
extern List *eod_newer_functions_in(const PlannedStmt *plan);

/* Have the relation and its schema the names that they had then? */
extern bool eod_kept_its_name(Relation rel, const FormData_pg_class *then);

#endif
