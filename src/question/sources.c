/*
 * sources.c
 *		Lock the tables behind a relation, list them, and choose the snapshot.
 *
 * The invariant: when a relation is read, the catalog says of it and of all its
 * sources what it said when the snapshot was taken.  The sources are the
 * relation itself and, to any depth, what its views name and its partitions or
 * inheritance children.  The rows that are read are then exactly those that the
 * relation had at that moment.
 *
 * A SELECT comes close to that by locking its tables before it takes its
 * snapshot.  We are called with a snapshot already taken, and may then wait for
 * any DDL.  So we list the sources, locking each and asking whether it has
 * changed (source_list.c).  If one has, we take a new snapshot and list them
 * again, until none has.  Above READ COMMITTED a new snapshot only adds our own
 * transaction's changes; if that does not help, the transaction must be run
 * again.
 *
 * Our locks then keep out all DDL but three kinds: adding a partition or a
 * child, renaming a schema, and replacing a function.  So each query is checked
 * between planning and running (scan/statement.c, plan_check.c), and if it
 * would read or call something else we go through the steps above again.  That
 * also brings in the tables that only the planner knows about: those named in a
 * row security policy, or in an SQL function that it has inlined.
 *
 * An extension that hooks the planner can move rows and leave no trace in the
 * catalog, as when it compresses a partition.  A plan is then right only for a
 * snapshot that was taken while the rows were where the plan looks for them.
 * So we plan, take a new snapshot, and plan again.  If both plans look in the
 * same places we run the first: as for a SELECT, what the extension built into
 * that is no newer than the snapshot.  Above READ COMMITTED there is no new
 * snapshot to be had, and a move that we can see is a change like any other.
 *
 * Rows can also move between two tables that both stay, as when late rows are
 * merged into a compressed partition, and the plan then stops reading the table
 * that they left.  An older snapshot finds them in neither place.  So at every
 * isolation level we look into the tables that a plan passes over.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "storage/sinval.h"
#include "utils/acl.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "question/leaves.h"
#include "question/source_list.h"
#include "question/sources.h"

/*
 * Warn that the relation was renamed while we waited for it.  The name that the
 * caller gave may belong to another relation by now, as when two tables have
 * exchanged their names.
 */
static void
warn_of_rename(const EodRelation *relation)
{
	ereport(
		WARNING,
		errmsg("the relation was renamed to %s during this statement",
			   eod_qualified_name(relation->oid)),
		errdetail(
			"The answer is for it, and not for any relation that has taken its old name."));
}

/*
 * Should we allow for another extension moving the relation's rows, by taking a
 * new snapshot after planning?  "messages_before" is the count of invalidation
 * messages from before the relation was locked.
 *
 * An extension that has a say in scans is reason enough.  One that may only
 * watch the planner should not cost a call its statement's snapshot.  So for
 * those we want some sign of a move: a plan that did not read the leaves as
 * expected, or a change to the catalog while we were opening the relation.
 */
static bool
rows_may_move(const EodRelation *relation, uint64 messages_before)
{
	return eod_planner_is_hooked() && !IsInParallelMode() &&
		   eod_can_take_new_snapshot(relation) &&
		   (eod_scans_are_hooked() ||
			(relation->retries & EOD_RETRY_WITH_ANY_PLAN) ||
			(relation->nleaves > 0 && !relation->storage.foreign &&
			 relation->shape != EOD_SHAPE_COMPLETE) ||
			messages_before != SharedInvalidMessageCounter);
}

/*
 * Lock and list the sources, and leave a snapshot active for which none of them
 * has changed.  The active snapshot is kept if it will do.  This also finds the
 * shape of the relation's plan.
 */
static void
choose_snapshot(EodJob *job, EodRelation *relation, uint64 messages_before)
{
	MemoryContext old = MemoryContextSwitchTo(GetMemoryChunkContext(relation));
	bool latest = relation->freshness == EOD_ALL_COMMITTED;
	EodSourceChange change = eod_list_sources(relation);
	bool renamed = change.renamed;

	do
	{
		bool is_stale =
			change.what != NULL || relation->freshness != EOD_AS_OF_STATEMENT;

		/* Plan before the new snapshot is taken, as the file's head says. */
		relation->shape = eod_plan_shape_of_leaves(relation);
		relation->rows_may_move |= rows_may_move(relation, messages_before);

		/* If the snapshot is stale, the next must see our own changes too. */
		if (is_stale)
			CommandCounterIncrement();
		else if (!relation->rows_may_move)
			break;

		/* We hold the locks by now, but a source may have gained a child. */
		eod_job_use_snapshot(job, latest ? GetLatestSnapshot()
										 : GetTransactionSnapshot());
		change = eod_list_sources(relation);
		renamed |= change.renamed;
		if (change.what != NULL && !eod_can_take_new_snapshot(relation))
			eod_refuse_snapshot(relation, change.source, change.what);
	} while (change.what != NULL);

	/*
	 * Such a relation may be read by one query for each leaf (scan/strategy.c),
	 * and the plans of those would not show that rows have left the leaves.  So
	 * find the shape once more, after the snapshot.
	 */
	if (relation->shape == EOD_SHAPE_COMPLETE &&
		relation->storage.groups_remotely)
		relation->shape = eod_plan_shape_of_leaves(relation);
	if (renamed)
		warn_of_rename(relation);
	MemoryContextSwitchTo(old);
}

void
eod_recheck_sources(EodJob *job, EodRelation *relation)
{
	choose_snapshot(job, relation, SharedInvalidMessageCounter);
}

bool
eod_snapshot_takes_conditions(const EodRelation *relation)
{
	EodRelation filtered = *relation;

	filtered.has_conditions = true;
	return eod_is_filtered(relation) ||
		   eod_list_sources(&filtered).what == NULL;
}

void
eod_allow_for_conditions(EodJob *job, EodRelation *relation)
{
	bool keeps_snapshot = eod_snapshot_takes_conditions(relation);

	relation->has_conditions = true;
	if (!keeps_snapshot)
		eod_recheck_sources(job, relation);
}

EodRelation *
eod_relation_open(EodJob *job, Oid oid, EodFreshness freshness)
{
	uint64 messages_before = SharedInvalidMessageCounter;
	Relation rel = eod_lock_relation(oid, AccessShareLock);
	EodRelation *relation = eod_relation_describe(rel);

	relation_close(rel, NoLock);

	/* Refuse a stranger before we lock or look at any further source. */
	if (!relation->all_readable &&
		eod_set_is_empty(relation->readable.words, EOD_SET_WORDS))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(relation->kind),
					   relation->name);

	relation->freshness = freshness;
	choose_snapshot(job, relation, messages_before);
	return relation;
}
