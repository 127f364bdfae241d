/*
 * guard.c
 *		Check one written row against the rest of its table.
 *
 * The rows that were there before satisfy the dependency, and neighbours decide
 * validity, so it is enough to compare each written row with the nearest rows
 * below and above it.
 *
 * Two writers cannot see each other's rows.  So a writer first takes a lock on
 * the row's group, which it keeps to the end of its transaction, and then looks
 * with a new snapshot, whatever its isolation level.  Of two writers to one
 * group, the second therefore sees all that the first committed.  Deletes need
 * no lock, since fewer rows cannot have more violations.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/partcache.h"
#include "utils/snapmgr.h"

#include "enforce/neighbours.h"

/* Groups share so many locks, or a bulk load would fill the lock table. */
#define LOCKS_PER_CONSTRAINT 256

/*
 * Leaving a term out only makes more groups share a lock.  The hash of a name
 * ignores its collation, and a container may have a name in it.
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

/* Are rows of one group equal on this column of a partition key? */
static bool
group_implies(const EodGuard *guard, Relation parent, int place)
{
	PartitionKey key = RelationGetPartitionKey(parent);

	for (int i = 0; i < guard->ngroup && key->partattrs[place] != 0; i++)
	{
		const EodTerm *term = &guard->terms.terms[i];

		if (key->partattrs[place] ==
				get_attnum(RelationGetRelid(parent),
						   eod_column_name(guard->dependency->relation,
										   term->column)) &&
			key->partcollation[place] == term->collation &&
			(key->partopfamily[place] == guard->types[i]->btree_opf ||
			 (key->partopfamily[place] == guard->types[i]->hash_opf &&
			  hash_follows_equality(guard->types[i], term->collation))))
			return true;
	}
	return false;
}

static bool
splits_groups(const EodGuard *guard, Oid table)
{
	Relation parent = table_open(table, AccessShareLock);
	bool splits = false;

	for (int place = 0; place < RelationGetPartitionKey(parent)->partnatts;
		 place++)
		splits |= !group_implies(guard, parent, place);
	table_close(parent, NoLock);
	return splits;
}

/* A partition's trigger is a clone of its parent's. */
static void
climb_to_original(EodGuard *guard)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);

	for (Oid next = guard->trigger; OidIsValid(next);)
	{
		ScanKeyData key;
		SysScanDesc scan;
		HeapTuple tuple;

		ScanKeyInit(&key, Anum_pg_trigger_oid, BTEqualStrategyNumber, F_OIDEQ,
					ObjectIdGetDatum(next));
		scan =
			systable_beginscan(catalog, TriggerOidIndexId, true, NULL, 1, &key);
		tuple = systable_getnext(scan);
		if (!HeapTupleIsValid(tuple))
			elog(ERROR, "could not find trigger %u", next);
		guard->trigger = next;
		guard->table = ((Form_pg_trigger) GETSTRUCT(tuple))->tgrelid;
		next = ((Form_pg_trigger) GETSTRUCT(tuple))->tgparentid;
		systable_endscan(scan);

		if (guard->table != guard->dependency->relation->oid &&
			splits_groups(guard, guard->table))
			guard->scope = guard->table;
	}
	table_close(catalog, AccessShareLock);
}

EodGuard *
eod_guard(Relation rel, const Trigger *trigger)
{
	const EodDependency *dependency = eod_trigger_dependency(rel, trigger);
	EodGuard *guard = palloc(sizeof(EodGuard));

	if (dependency == NULL)
		return NULL;
	guard->dependency = dependency;
	guard->table = guard->scope = RelationGetRelid(rel);
	guard->trigger = trigger->tgoid;
	guard->terms = eod_sort_terms(dependency);
	guard->types = palloc(guard->terms.count * sizeof(TypeCacheEntry *));
	for (int i = 0; i < guard->terms.count; i++)
		guard->types[i] = lookup_type_cache(
			dependency->relation->columns[guard->terms.terms[i].column]
				->atttypid,
			TYPECACHE_EQ_OPR | TYPECACHE_CMP_PROC_FINFO |
				TYPECACHE_HASH_PROC_FINFO);
	guard->ngroup = dependency->partition.count;
	if (dependency->op == EOD_OP_FUNCTIONAL)
		guard->ngroup += dependency->lhs.count;
	if (trigger->tgisclone)
		climb_to_original(guard);
	return guard;
}

/* The trigger's WHEN clause has seen to it that this is not NULL. */
static Datum
term_value(const EodGuard *guard, TupleTableSlot *row, int term)
{
	int column = guard->terms.terms[term].column;
	bool null;
	Datum value = slot_getattr(
		row, guard->dependency->relation->columns[column]->attnum, &null);

	if (null)
		elog(ERROR, "row is outside the embedding of its constraint");
	return value;
}

bool
eod_guard_unchanged(const EodGuard *guard, TupleTableSlot *old,
					TupleTableSlot *new)
{
	const EodRelation *relation = guard->dependency->relation;

	eod_set_foreach (column, guard->dependency->embedding.words, EOD_SET_WORDS)
		if (slot_attisnull(old, relation->columns[column]->attnum))
			return false;
	for (int i = 0; i < guard->terms.count; i++)
		if (!datum_image_eq(term_value(guard, old, i),
							term_value(guard, new, i),
							guard->types[i]->typbyval, guard->types[i]->typlen))
			return false;
	return true;
}

/* A table that was rewritten after the snapshot would look empty. */
List *
eod_guard_lock(const EodGuard *guard, TupleTableSlot *row)
{
	uint32 hash = 0;

	for (int i = 0; i < guard->ngroup; i++)
	{
		Oid collation = guard->terms.terms[i].collation;

		if (hash_follows_equality(guard->types[i], collation))
			hash =
				hash_combine(hash, DatumGetUInt32(FunctionCall1Coll(
									   &guard->types[i]->hash_proc_finfo,
									   collation, term_value(guard, row, i))));
	}
	LockDatabaseObject(TriggerRelationId, guard->trigger,
					   1 + murmurhash32(hash) % LOCKS_PER_CONSTRAINT,
					   ExclusiveLock);

	if (guard->scope == guard->dependency->relation->oid)
		return list_make1_oid(guard->scope);
	return find_all_inheritors(guard->scope, AccessShareLock, NULL);
}

static bool
in_conflict(const EodGuard *guard, const EodNeighbour *first,
			const EodNeighbour *second, EodConflict *conflict)
{
	int x = guard->dependency->partition.count;
	int y = x + guard->dependency->lhs.count;

	if (!OidIsValid(first->table) || !OidIsValid(second->table))
		return false;
	*conflict = (EodConflict){
		eod_classify(
			eod_compare_values(guard, first->values, second->values, x, y),
			eod_compare_values(guard, first->values, second->values, y,
							   guard->terms.count)),
		{*first, *second}};
	return (conflict->violation & guard->dependency->op) != 0;
}

/*
 * The row may have been updated or deleted since it was written.  If another
 * row has its values, perhaps a later version of it, that one stands in.  If
 * none has, its neighbours have met, and may have been checked only against it.
 */
bool
eod_guard_check(const EodGuard *guard, List *tables, Relation rel,
				TupleTableSlot *row, EodConflict *conflict)
{
	EodNeighbourhood around = {.values =
								   palloc(guard->terms.count * sizeof(Datum))};

	for (int i = 0; i < guard->terms.count; i++)
		around.values[i] = term_value(guard, row, i);
	if (table_tuple_satisfies_snapshot(rel, row, GetActiveSnapshot()))
		around.equal =
			(EodNeighbour){RelationGetRelid(rel), row->tts_tid, around.values};
	eod_find_neighbours(guard, tables, &around);

	if (!OidIsValid(around.equal.table))
		return in_conflict(guard, &around.below, &around.above, conflict);
	return in_conflict(guard, &around.below, &around.equal, conflict) ||
		   in_conflict(guard, &around.equal, &around.above, conflict);
}
