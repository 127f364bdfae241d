/*
 * partition_tree.c
 *		The partitions in a walk's scope, opened only as it comes to them.
 *
 * A leaf is locked after the walk has taken its snapshot, and may have been
 * rewritten or detached in between.  Word of that comes with the lock.  So if
 * the catalog has changed since the walk began, it starts again, now holding
 * the lock.
 */
#include "postgres.h"

#include "access/relation.h"
#include "partitioning/partdesc.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "storage/sinval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/partcache.h"

#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/partition_tree.h"

static bool
catalog_has_changed(const EodWalkContext *context)
{
	return context->messages != SharedInvalidMessageCounter;
}

/* A partition without the trigger has left its parent. */
static bool
find_trigger(EodBranch *branch)
{
	if (branch->parent != NULL)
		branch->place.trigger =
			eod_clone_on(branch->place.table, branch->parent->place.trigger);
	return OidIsValid(branch->place.trigger);
}

/* Returns whether it had been locked for an earlier walk. */
static bool
note_lock(EodWalkContext *context, Oid table)
{
	MemoryContext old;

	if (list_member_oid(context->locked, table))
		return true;
	old = MemoryContextSwitchTo(GetMemoryChunkContext(context));
	context->locked = lappend_oid(context->locked, table);
	MemoryContextSwitchTo(old);
	return false;
}

/*
 * Hundreds of partitions may wait for rows to come.  A walk must see that they
 * are still empty, but that needs no index, and the lock only for a moment.
 *
 * One look serves the walks of a statement for as long as their snapshots are
 * the same, since each might as well have begun with it.  It cannot serve later
 * statements: only a file's size tells of every write, even a replica's.
 */
static EodOpening
open_leaf(EodWalkContext *context, EodBranch *branch)
{
	Relation rel = try_relation_open(branch->place.table, AccessShareLock);
	EodOpening result = EOD_BRANCH_OPEN;

	if (rel == NULL)
		return EOD_BRANCH_EMPTY;
	if (eod_why_not_enforceable(rel) == NULL &&
		RelationGetNumberOfBlocks(rel) == 0)
	{
		relation_close(rel, AccessShareLock);
		branch->empty_at = context->completions;
		return EOD_BRANCH_EMPTY;
	}

	if (!note_lock(context, branch->place.table) &&
		catalog_has_changed(context))
		result = EOD_BRANCH_CHANGED;
	else if (!find_trigger(branch))
		result = EOD_BRANCH_EMPTY;
	else
	{
		eod_require_enforceable(rel, eod_trigger_at(rel, branch->place.trigger),
								context->scope.table);
		branch->leaf = eod_guarded_leaf(
			context, eod_constraint_at(rel, branch->place.trigger), rel);
	}
	relation_close(rel, NoLock);
	return result;
}

static void
begin_branches(EodBranch *branch, int count)
{
	branch->nbranches = count;
	branch->branches = palloc0(count * sizeof(EodBranch));
	for (int i = 0; i < count; i++)
		branch->branches[i].parent = branch;
}

static bool
is_ranged_by_x(const EodWalkContext *context, Relation rel)
{
	const EodConstraint *constraint = context->constraint;
	const EodSortTerm *x = &constraint->terms[constraint->lhs];
	const TypeCacheEntry *type = lookup_type_cache(exprType((Node *) x->value),
												   TYPECACHE_BTREE_OPFAMILY);
	PartitionKey key = RelationGetPartitionKey(rel);

	return key->strategy == PARTITION_STRATEGY_RANGE &&
		   key->partattrs[0] != 0 && IsA(x->value, Var) &&
		   ((Var *) x->value)->varattno ==
			   get_attnum(constraint->table,
						  get_attname(RelationGetRelid(rel), key->partattrs[0],
									  false)) &&
		   key->partopfamily[0] == type->btree_opf &&
		   key->partopcintype[0] == type->btree_opintype &&
		   key->partcollation[0] == x->collation;
}

/*
 * The bounds can be read only under a lock on the table, for which we must not
 * wait (see partitions.c).  A writer that came through the table has it
 * already.
 */
static bool
list_ranges(const EodWalkContext *context, EodBranch *branch, bool *detaching)
{
	Relation rel;

	if (!ConditionalLockRelationOid(branch->place.table, AccessShareLock))
		return false;
	rel = try_relation_open(branch->place.table, NoLock);
	if (rel != NULL && is_ranged_by_x(context, rel))
	{
		PartitionKey key = RelationGetPartitionKey(rel);
		PartitionDesc desc = RelationGetPartitionDesc(rel, false);

		begin_branches(branch, desc->nparts);
		for (int i = 0; i < desc->nparts; i++)
		{
			branch->branches[i].place.table = desc->oids[i];
			branch->branches[i].is_leaf = desc->is_leaf[i];
		}
		branch->bounds = desc->nparts > 0
							 ? partition_bounds_copy(desc->boundinfo, key)
							 : NULL;
		branch->has_one_key = key->partnatts == 1;
		*detaching = desc->detached_exist;
	}
	if (rel != NULL)
		relation_close(rel, NoLock);
	UnlockRelationOid(branch->place.table, AccessShareLock);
	return branch->bounds != NULL;
}

static EodOpening
open_partitioned(const EodWalkContext *context, EodBranch *branch)
{
	bool detaching = false;
	Oid leaving;

	if (!find_trigger(branch))
		return EOD_BRANCH_EMPTY;
	if (!list_ranges(context, branch, &detaching))
	{
		List *tables = eod_partitions_of(branch->place.table, &detaching);

		begin_branches(branch, list_length(tables));
		for (int i = 0; i < branch->nbranches; i++)
		{
			branch->branches[i].place.table = list_nth_oid(tables, i);
			branch->branches[i].is_leaf =
				get_rel_relkind(list_nth_oid(tables, i)) !=
				RELKIND_PARTITIONED_TABLE;
		}
	}

	/* No walk may leave it out while a later one could still read it. */
	leaving =
		detaching ? eod_leaving_partition(branch->place.table) : InvalidOid;
	for (int i = 0; OidIsValid(leaving) && i < branch->nbranches; i++)
		if (branch->branches[i].place.table == leaving)
			branch->branches[i].place.table = InvalidOid;
	return detaching && catalog_has_changed(context) ? EOD_BRANCH_CHANGED
													 : EOD_BRANCH_OPEN;
}

EodOpening
eod_open_branch(EodWalkContext *context, EodBranch *branch)
{
	MemoryContext old;
	EodOpening result;

	if (branch->is_open)
		return EOD_BRANCH_OPEN;
	if (!OidIsValid(branch->place.table) ||
		branch->place.table == context->written->table ||
		(branch->empty_at != 0 && branch->empty_at == context->completions))
		return EOD_BRANCH_EMPTY;
	old = MemoryContextSwitchTo(context->branches_memory);
	result = branch->is_leaf ? open_leaf(context, branch)
							 : open_partitioned(context, branch);
	MemoryContextSwitchTo(old);
	branch->is_open = result == EOD_BRANCH_OPEN;
	return result;
}
