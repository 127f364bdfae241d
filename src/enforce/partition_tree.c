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
find_trigger(EodPartitionNode *node)
{
	if (node->parent != NULL)
		node->place.trigger =
			eod_clone_on(node->place.table, node->parent->place.trigger);
	return OidIsValid(node->place.trigger);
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
static EodOpenResult
open_leaf(EodWalkContext *context, EodPartitionNode *node)
{
	Relation rel = try_relation_open(node->place.table, AccessShareLock);
	EodOpenResult result = EOD_NODE_OPEN;

	if (rel == NULL)
		return EOD_NODE_EMPTY;
	if (eod_why_not_enforceable(rel) == NULL &&
		RelationGetNumberOfBlocks(rel) == 0)
	{
		relation_close(rel, AccessShareLock);
		node->empty_at = context->completions;
		return EOD_NODE_EMPTY;
	}

	if (!note_lock(context, node->place.table) && catalog_has_changed(context))
		result = EOD_NODE_CHANGED;
	else if (!find_trigger(node))
		result = EOD_NODE_EMPTY;
	else
	{
		eod_require_enforceable(rel, eod_trigger_at(rel, node->place.trigger),
								context->ancestry.table);
		node->leaf = eod_guarded_leaf(
			context, eod_constraint_at(rel, node->place.trigger), rel);
	}
	relation_close(rel, NoLock);
	return result;
}

static void
begin_children(EodPartitionNode *node, int count)
{
	node->nchildren = count;
	node->children = palloc0(count * sizeof(EodPartitionNode));
	for (int i = 0; i < count; i++)
		node->children[i].parent = node;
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
list_ranges(const EodWalkContext *context, EodPartitionNode *node,
			bool *detaching)
{
	Relation rel;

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

	/* No walk may leave it out while a later one could still read it. */
	leaving = detaching ? eod_leaving_partition(node->place.table) : InvalidOid;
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
