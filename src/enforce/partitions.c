/*
 * partitions.c
 *		Find and lock the partitions that can have rows of one group.
 *
 * If a table is partitioned by columns on which the rows of a group are equal,
 * each group lies in one partition, and a row needs checking only against that.
 * Otherwise its neighbours may be in any of them.  We find out by going up from
 * the written leaf, along the chain of triggers: PostgreSQL gives each
 * partition a clone of its parent's trigger, and records which trigger that is.
 *
 * A writer takes no lock on the tables above its leaf.  ALTER TABLE locks from
 * the top down, so that would deadlock with it.  We therefore read their
 * catalog rows without opening them.  The lock on the leaf is enough to keep
 * its ancestors as they are, since all that changes them locks the leaf too.
 *
 * The exception is a transaction that has itself created or attached the leaf.
 * That one must keep other writers out of the whole tree (walk_context.c), and
 * like any DDL that takes a stronger lock late, it can meet a deadlock error.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_partitioned_table.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/sinval.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "enforce/partitions.h"
#include "question/catalog.h"

static const EodCatalog triggers_by_oid = {TriggerRelationId, TriggerOidIndexId,
										   Anum_pg_trigger_oid};

/*
 * Do values that are equal under this collation always have the same hash?  The
 * hash of type "name" ignores its collation.  An array, a record or a range may
 * have a name in it, so we do not trust those either.
 */
static bool
hash_follows_equality(const TypeCacheEntry *type, Oid collation)
{
	switch (type->hash_proc)
	{
		case InvalidOid:
		case F_HASH_ARRAY:
		case F_HASH_RECORD:
		case F_HASH_RANGE:
		case F_HASH_MULTIRANGE:
			return false;
		case F_HASHNAME:
			return get_collation_isdeterministic(collation);
		default:
			return true;
	}
}

/*
 * Are all rows of one group equal on this column, as a partition key with this
 * operator family and collation sees it?
 */
static bool
group_implies(const EodConstraint *constraint, AttrNumber column, Oid family,
			  Oid collation)
{
	for (int i = 0; i < eod_group_terms(constraint); i++)
	{
		const Var *var = (Var *) constraint->terms[i].value;
		const TypeCacheEntry *type;

		if (!IsA(var, Var) || var->varattno != column ||
			constraint->terms[i].collation != collation)
			continue;
		type = lookup_type_cache(var->vartype, TYPECACHE_BTREE_OPFAMILY |
												   TYPECACHE_HASH_PROC);
		if (family == type->btree_opf ||
			(family == type->hash_opf &&
			 hash_follows_equality(type, collation)))
			return true;
	}
	return false;
}

/*
 * The operator class or the collation of one column of a partition key.  "key"
 * is a row of pg_partitioned_table, and "field" one of its oidvectors.
 */
static Oid
key_property(HeapTuple key, AttrNumber field, int place)
{
	bool null;
	Datum vector = SysCacheGetAttr(PARTRELID, key, field, &null);

	return ((oidvector *) DatumGetPointer(vector))->values[place];
}

/* Can a partitioned table send rows of one group to different partitions? */
static bool
spreads_groups(const EodConstraint *constraint, Oid table)
{
	HeapTuple key = SearchSysCache1(PARTRELID, ObjectIdGetDatum(table));
	Form_pg_partitioned_table form;
	bool spreads = false;

	if (!HeapTupleIsValid(key))
		elog(ERROR, "cache lookup failed for partition key of %u", table);
	form = (Form_pg_partitioned_table) GETSTRUCT(key);
	for (int place = 0; place < form->partnatts && !spreads; place++)
	{
		AttrNumber column = form->partattrs.values[place];

		/*
		 * Column 0 is an expression, which we take to spread groups.  A column
		 * is matched by name, since each table may give it another number.
		 */
		spreads = column == 0 ||
				  !group_implies(
					  constraint,
					  get_attnum(constraint->table,
								 get_attname(table, column, false)),
					  get_opclass_family(key_property(
						  key, Anum_pg_partitioned_table_partclass, place)),
					  key_property(key, Anum_pg_partitioned_table_partcollation,
								   place));
	}
	ReleaseSysCache(key);
	return spreads;
}

/* A copy of a trigger's row in pg_trigger, which must exist. */
static HeapTuple
trigger_tuple(Oid trigger)
{
	List *rows = eod_catalog_rows(triggers_by_oid, trigger, NULL);

	if (rows == NIL)
		elog(ERROR, "could not find trigger %u", trigger);
	return linitial(rows);
}

EodAncestry
eod_ancestry(const EodConstraint *constraint, const Trigger *trigger)
{
	EodAncestry ancestry = {.root = constraint->table,
							.root_trigger = trigger->tgoid,
							.top = {constraint->table, trigger->tgoid}};
	HeapTuple tuple;
	Form_pg_trigger form;

	if (!trigger->tgisclone)
		return ancestry;

	/* A partition's trigger is made when it is created or attached. */
	tuple = trigger_tuple(trigger->tgoid);
	ancestry.is_new = TransactionIdIsCurrentTransactionId(
		HeapTupleHeaderGetXmin(tuple->t_data));
	form = (Form_pg_trigger) GETSTRUCT(tuple);

	/*
	 * Go up to the root, and keep the highest table that spreads groups.
	 */
	while (OidIsValid(form->tgparentid))
	{
		tuple = trigger_tuple(form->tgparentid);
		form = (Form_pg_trigger) GETSTRUCT(tuple);
		ancestry.root = form->tgrelid;
		ancestry.root_trigger = form->oid;
		if (spreads_groups(constraint, ancestry.root))
			ancestry.top = (EodTriggerPlace){ancestry.root, form->oid};
	}
	return ancestry;
}

bool
eod_groups_span(const EodConstraint *constraint, EodAncestry ancestry)
{
	return ancestry.top.table != constraint->table ||
		   spreads_groups(constraint, constraint->table);
}

Oid
eod_clone_on(Oid partition, Oid parent_trigger)
{
	ListCell *cell;

	foreach (cell, eod_catalog_rows(eod_triggers_by_table, partition, NULL))
		if (((Form_pg_trigger) eod_form_at(cell))->tgparentid == parent_trigger)
			return ((Form_pg_trigger) eod_form_at(cell))->oid;
	return InvalidOid;
}

List *
eod_partitions_of(Oid table, bool *detaching)
{
	return find_inheritance_children_extended(table, false, NoLock, detaching,
											  NULL);
}

Oid
eod_wait_for_detach(Oid table)
{
	List *rows = eod_catalog_rows(eod_children_by_parent, table, NULL);
	TransactionId detacher = InvalidTransactionId;
	Oid leaving = InvalidOid;
	ListCell *cell;

	foreach (cell, rows)
		if (((Form_pg_inherits) eod_form_at(cell))->inhdetachpending)
		{
			leaving = ((Form_pg_inherits) eod_form_at(cell))->inhrelid;
			detacher =
				HeapTupleHeaderGetXmin(((HeapTuple) lfirst(cell))->t_data);
		}
	list_free_deep(rows);

	/*
	 * The mark in pg_inherits is visible as soon as its transaction commits,
	 * which is before that sends its invalidation messages.  But it does send
	 * them before it releases the lock on its ID, so wait for that lock.
	 */
	if (TransactionIdIsNormal(detacher) &&
		!TransactionIdIsCurrentTransactionId(detacher))
		XactLockTableWait(detacher, NULL, NULL, XLTW_None);
	AcceptInvalidationMessages();
	return leaving;
}

/*
 * Lock the leaves at or beneath a table, and append their places to a list.
 * This is one attempt of eod_lock_leaves().
 */
static List *
add_leaves(List *leaves, EodTriggerPlace place, LOCKMODE mode)
{
	bool is_leaf = get_rel_relkind(place.table) != RELKIND_PARTITIONED_TABLE;
	bool detaching = false;
	List *partitions;
	ListCell *cell;

	/* An ordinary writer must not wait for a partitioned table; see above. */
	if (is_leaf || mode >= ShareLock)
		LockRelationOid(place.table, mode);
	if (is_leaf)
		return lappend(leaves,
					   memcpy(palloc(sizeof(place)), &place, sizeof(place)));

	check_stack_depth();
	partitions = eod_partitions_of(place.table, &detaching);
	if (detaching)
		partitions =
			list_delete_oid(partitions, eod_wait_for_detach(place.table));
	foreach (cell, partitions)
	{
		EodTriggerPlace below = {lfirst_oid(cell),
								 eod_clone_on(lfirst_oid(cell), place.trigger)};

		if (OidIsValid(below.trigger))
			leaves = add_leaves(leaves, below, mode);
	}
	return leaves;
}

/* Do two lists have the same EodTriggerPlaces, in the same order? */
static bool
same_places(const List *a, const List *b)
{
	bool same = list_length(a) == list_length(b);

	for (int i = 0; same && i < list_length(a); i++)
		same = memcmp(list_nth(a, i), list_nth(b, i),
					  sizeof(EodTriggerPlace)) == 0;
	return same;
}

List *
eod_lock_leaves(EodTriggerPlace top, LOCKMODE mode)
{
	List *leaves = NIL;

	/*
	 * A leaf may be detached or dropped while we wait for its lock.  So list
	 * them again, until no invalidation has come meanwhile or the list stays
	 * the same.
	 */
	for (;;)
	{
		uint64 changes = SharedInvalidMessageCounter;
		List *before = leaves;

		leaves = add_leaves(NIL, top, mode);
		if (changes == SharedInvalidMessageCounter ||
			same_places(leaves, before))
			return leaves;
	}
}

/* Does a trigger with this value of tgenabled fire in an ordinary session? */
static bool
fires(char enabled)
{
	return enabled == TRIGGER_FIRES_ON_ORIGIN ||
		   enabled == TRIGGER_FIRES_ALWAYS;
}

bool
eod_is_enabled(Oid table, const Trigger *trigger)
{
	bool enabled = fires(trigger->tgenabled);
	ListCell *cell;

	foreach (cell, eod_lock_leaves((EodTriggerPlace){table, trigger->tgoid},
								   AccessShareLock))
	{
		HeapTuple tuple =
			trigger_tuple(((EodTriggerPlace *) lfirst(cell))->trigger);

		enabled &= fires(((Form_pg_trigger) GETSTRUCT(tuple))->tgenabled);
	}
	return enabled;
}
