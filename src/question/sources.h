/*
 * sources.h
 *		Lock the tables behind a relation, list them, and choose the snapshot.
 */
#ifndef EOD_SOURCES_H
#define EOD_SOURCES_H

#include "job.h"
#include "question/relation.h"

/*
 * Open a relation for reading, and make a snapshot active for the job under
 * which a query sees one true state of it.  Raises an error unless the caller
 * may select something from it, and 40001 if the isolation level allows no such
 * snapshot.  The locks are held to the end of the transaction.
 */
extern EodRelation *eod_relation_open(EodJob *job, Oid oid,
									  EodFreshness freshness);

/*
 * List the sources again, after a plan was turned down (see plan_check.h).
 * This may change the relation's leaves and the active snapshot.
 */
extern void eod_recheck_sources(EodJob *job, EodRelation *relation);

/*
 * Make the checks that only a filtered relation needs (see eod_is_filtered()),
 * before it is first read with conditions.  The snapshot is kept if it passes.
 */
extern void eod_allow_for_conditions(EodJob *job, EodRelation *relation);

#endif
