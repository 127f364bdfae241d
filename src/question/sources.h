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
 * Does the active snapshot pass the checks that only a filtered relation needs
 * (see eod_is_filtered())?  It may not, after concurrent DDL.
 */
extern bool eod_snapshot_takes_conditions(const EodRelation *relation);

/*
 * Get ready to read the relation with conditions.  Unless the snapshot takes
 * them, this is like eod_recheck_sources(), and may raise 40001.
 */
extern void eod_allow_for_conditions(EodJob *job, EodRelation *relation);

#endif
