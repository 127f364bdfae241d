/*
 * partition_tree.c
 *		The partitions that walks may read, opened only as one comes to them.
 *
 * A table can have thousands of partitions, of which a walk mostly needs one or
 * two.  So the tree starts as a root alone, and a node is looked up in the
 * catalog, and locked, when the first walk comes to it.  Later walks use the
 * same nodes, until the catalog may have changed (walk_context.c).
 *
 * A leaf is thus locked after the walk has taken its snapshot, and may have
 * been rewritten or detached in between.  Taking the lock brings us the
 * invalidation messages for that.  So if any have come since the walk began, it
 * starts again, this time already holding the lock.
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

/* Have we read any invalidation message since the tree was begun? */
static bool
catalog_has_changed(const EodWalkContext *context)
{
	return context->messages != SharedInvalidMessageCounter;
}

/*
 * Fill in a node's trigger.  Returns false if it has none, which means that the
 * partition has left its parent.
 */
static bool
find_trigger(EodPartitionNode *node)
{
	if (node->parent != NULL)
		node->place.trigger =
			eod_clone_on(node->place.table, node->parent->place.trigger);
	return OidIsValid(node->place.trigger);
}

/*
 * Record that we keep the lock on a leaf.  Returns true if an earlier walk had
 * locked it already, so that it cannot have changed since this one's snapshot.
 */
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

/* Lock a leaf, and prepare it for walks unless it is empty or gone. */
static EodOpenResult
open_leaf(EodWalkContext *context, EodPartitionNode *node)
{
	Relation rel = try_relation_open(node->place.table, AccessShareLock);
	EodOpenResult result = EOD_NODE_OPEN;

	if (rel == NULL)
		return EOD_NODE_EMPTY;

	/*
	 * Hundreds of partitions may wait for rows to come.  A walk must see that
	 * they are still empty, but that needs no index, and the lock only for a
	 * moment.  The size proves nothing if the rows are kept elsewhere.
	 *
	 * One look serves the walks of a statement for as long as their snapshots
	 * are the same, since each might as well have begun with it.  It cannot
	 * serve later statements: only a file's size tells of every write, even one
	 * for which no trigger fires, as on a logical replica.
	 */
	if (eod_why_not_enforceable(rel) == NULL &&
		RelationGetNumberOfBlocks(rel) == 0)
	{
		relation_close(rel, AccessShareLock);
		node->empty_at = context->completions;
		return EOD_NODE_EMPTY;
	}

	/* The lock is kept even if we start again, so that we make progress. */
	if (!note_lock(context, node->place.table) && catalog_has_changed(context))
		result = EOD_NODE_CHANGED;
	else if (!find_trigger(node))
		result = EOD_NODE_EMPTY;
	else
	{
		eod_require_enforceable(rel, eod_trigger_at(rel, node->place.trigger),
								context->ancestry.root);
		node->leaf = eod_guarded_leaf(
			context, eod_constraint_at(rel, node->place.trigger), rel);
	}
	relation_close(rel, NoLock);
	return result;
}

/* Give a node so many children, whose tables the caller fills in. */
static void
begin_children(EodPartitionNode *node, int count)
{
	node->nchildren = count;
	node->children = palloc0(count * sizeof(EodPartitionNode));
	for (int i = 0; i < count; i++)
		node->children[i].parent = node;
}

/*
 * Is the table partitioned by ranges whose key starts with the first term of X,
 * and compares it as the constraint does?  Its bounds then tell which
 * partitions are nearest to a row.
 */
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
 * Fill in a node's children together with their bounds, if it is partitioned by
 * ranges of X.  Returns false if the caller must list them without bounds.
 * *detaching is set if one of them is being detached.
 */
static bool
list_ranges(const EodWalkContext *context, EodPartitionNode *node,
			bool *detaching)
{
	Relation rel;

	/*
	 * The bounds can be read only under a lock on the table, for which we must
	 * not wait (see partitions.c).  A writer that came through the table has
	 * that lock already.
	 */
	if (!ConditionalLockRelationOid(node->place.table, AccessShareLock))
		return false;
	rel = try_relation_open(node->place.table, NoLock);
	if (rel != NULL && is_ranged_by_x(context, rel))
	{
		PartitionKey key = RelationGetPartitionKey(rel);
		PartitionDesc desc = RelationGetPartitionDesc(rel, false);

		begin_children(node, desc->nparts);
		for (int i = 0; i < desc->nparts; i++)
		{
			node->children[i].place.table = desc->oids[i];
			node->children[i].is_leaf = desc->is_leaf[i];
		}
		node->bounds = desc->nparts > 0
						   ? partition_bounds_copy(desc->boundinfo, key)
						   : NULL;
		node->has_one_key = key->partnatts == 1;
		*detaching = desc->detached_exist;
	}
	if (rel != NULL)
		relation_close(rel, NoLock);
	UnlockRelationOid(node->place.table, AccessShareLock);
	return node->bounds != NULL;
}

/* List the children of a partitioned table, with their bounds if possible. */
static EodOpenResult
open_partitioned(const EodWalkContext *context, EodPartitionNode *node)
{
	bool detaching = false;
	Oid leaving;

	if (!find_trigger(node))
		return EOD_NODE_EMPTY;
	if (!list_ranges(context, node, &detaching))
	{
		List *tables = eod_partitions_of(node->place.table, &detaching);

		begin_children(node, list_length(tables));
		for (int i = 0; i < node->nchildren; i++)
		{
			node->children[i].place.table = list_nth_oid(tables, i);
			node->children[i].is_leaf =
				get_rel_relkind(list_nth_oid(tables, i)) !=
				RELKIND_PARTITIONED_TABLE;
		}
	}

	/*
	 * Leave out a partition that is being detached.  No walk may do so while a
	 * later one could still read it (see guard.c), so eod_wait_for_detach()
	 * waits until all backends have been told.
	 */
	leaving = detaching ? eod_wait_for_detach(node->place.table) : InvalidOid;
	for (int i = 0; OidIsValid(leaving) && i < node->nchildren; i++)
		if (node->children[i].place.table == leaving)
			node->children[i].place.table = InvalidOid;
	return detaching && catalog_has_changed(context) ? EOD_NODE_CHANGED
													 : EOD_NODE_OPEN;
}

EodOpenResult
eod_open_node(EodWalkContext *context, EodPartitionNode *node)
{
	MemoryContext old;
	EodOpenResult result;

	if (node->is_open)
		return EOD_NODE_OPEN;

	/*
	 * Pass over a partition that is being detached, the written leaf, which
	 * eod_walk() has read first, and a leaf that was empty under an equal
	 * snapshot.
	 */
	if (!OidIsValid(node->place.table) ||
		node->place.table == context->written->table ||
		(node->empty_at != 0 && node->empty_at == context->completions))
		return EOD_NODE_EMPTY;
	old = MemoryContextSwitchTo(context->tree_memory);
	result = node->is_leaf ? open_leaf(context, node)
						   : open_partitioned(context, node);
	MemoryContextSwitchTo(old);
	node->is_open = result == EOD_NODE_OPEN;
	return result;
}
