/*
 * obstacle.c
 *		What keeps a constraint from being kept on a table.
 *
 * Extensions that cut a table into pieces of their own copy its triggers to
 *each piece.  Such a copy would compare a row only with those of its piece, and
 *let the other violations in.  Nothing in the catalog marks it as a copy, so we
 *go by its name.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "enforce/obstacle.h"
#include "question/relation.h"

/*
 * Planning a query takes longer than checking a row.  So we remember the tables
 * whose route was complete, until any relation changes.
 */
static HTAB *complete_tables;
static uint64 relation_changes;

static void
forget_routes(Datum arg pg_attribute_unused(),
			  Oid relation pg_attribute_unused())
{
	hash_destroy(complete_tables);
	complete_tables = NULL;
	relation_changes++;
}

static void
remember_route(Oid table)
{
	HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(Oid)};

	if (complete_tables == NULL)
		complete_tables = hash_create("routes of constrained tables", 16,
									  &options, HASH_ELEM | HASH_BLOBS);
	hash_search(complete_tables, &table, HASH_ENTER, NULL);
}

static List *
leaves_of(Relation table)
{
	List *tables =
		find_all_inheritors(RelationGetRelid(table), AccessShareLock, NULL);
	ListCell *cell;

	foreach (cell, tables)
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_PARTITIONED_TABLE)
			tables = foreach_delete_current(tables, cell);
	return tables;
}

/* Does SELECT return just the rows that are stored in the table's leaves? */
static bool
has_complete_route(Relation table)
{
	static bool watching = false;
	Oid oid = RelationGetRelid(table);
	uint64 changes = relation_changes;

	if (!eod_planner_is_hooked() ||
		(complete_tables != NULL &&
		 hash_search(complete_tables, &oid, HASH_FIND, NULL) != NULL))
		return true;
	if (!watching)
		CacheRegisterRelcacheCallback(forget_routes, (Datum) 0);
	watching = true;

	if (eod_table_route(table, leaves_of(table)) != EOD_ROUTE_COMPLETE)
		return false;
	if (changes == relation_changes)
		remember_route(oid);
	return true;
}

static const char *
obstacle_in_catalog(Relation table)
{
	char kind = table->rd_rel->relkind;

	if (kind == RELKIND_PARTITIONED_TABLE)
		return NULL;
	if (kind == RELKIND_FOREIGN_TABLE)
		return "The rows of a foreign table or partition can change unseen.";
	if (kind != RELKIND_RELATION)
		return "Only a table has triggers that see every change to its rows.";
	if (table_slot_callbacks(table) != &TTSOpsBufferHeapTuple)
		return "Its access method does not store rows as heap does.";
	if (table->rd_rel->relhassubclass &&
		find_inheritance_children(RelationGetRelid(table), NoLock) != NIL)
		return "Writes to its inheritance children would not fire its triggers.";
	return NULL;
}

const char *
eod_table_obstacle(Relation table)
{
	const char *obstacle = obstacle_in_catalog(table);
	ListCell *cell;

	if (table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
		foreach (cell, leaves_of(table))
		{
			Relation leaf = relation_open(lfirst_oid(cell), NoLock);

			if (obstacle == NULL)
				obstacle = eod_table_obstacle(leaf);
			relation_close(leaf, NoLock);
		}
	if (obstacle == NULL && !has_complete_route(table))
		return "Another extension keeps its rows outside the table's own storage.";
	return obstacle;
}

/* Has a table a trigger with this name and function?  It is not locked. */
static bool
has_trigger(Oid table, const char *name, Oid function)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;
	bool found;

	ScanKeyInit(&keys[0], Anum_pg_trigger_tgrelid, BTEqualStrategyNumber,
				F_OIDEQ, ObjectIdGetDatum(table));
	ScanKeyInit(&keys[1], Anum_pg_trigger_tgname, BTEqualStrategyNumber,
				F_NAMEEQ, CStringGetDatum(name));
	scan = systable_beginscan(catalog, TriggerRelidNameIndexId, true, NULL, 2,
							  keys);
	tuple = systable_getnext(scan);
	found = tuple != NULL &&
			((Form_pg_trigger) GETSTRUCT(tuple))->tgfoid == function;
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return found;
}

/* A table above this one that has a trigger of the same name, if any. */
static Oid
ancestor_with_trigger(Oid table, const Trigger *trigger)
{
	Relation catalog = table_open(InheritsRelationId, AccessShareLock);
	Oid found = InvalidOid;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	check_stack_depth();
	ScanKeyInit(&key, Anum_pg_inherits_inhrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(table));
	scan = systable_beginscan(catalog, InheritsRelidSeqnoIndexId, true, NULL, 1,
							  &key);
	while (!OidIsValid(found) && (tuple = systable_getnext(scan)) != NULL)
	{
		Oid parent = ((Form_pg_inherits) GETSTRUCT(tuple))->inhparent;

		found = has_trigger(parent, trigger->tgname, trigger->tgfoid)
					? parent
					: ancestor_with_trigger(parent, trigger);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return found;
}

static bool
calls_function(const TriggerDesc *all, Oid function)
{
	for (int i = 0; all != NULL && i < all->numtriggers; i++)
		if (all->triggers[i].tgfoid == function &&
			OidIsValid(all->triggers[i].tgconstraint))
			return true;
	return false;
}

/*
 * Pieces that are not children are numbered: "t_12" has trigger "c_12".  If the
 * table and the trigger are named so, returns "t" if its rows are elsewhere.
 */
static Oid
table_without_number(Relation piece, const Trigger *trigger)
{
	char *name = pstrdup(RelationGetRelationName(piece));
	char *number = strrchr(name, '_');
	const char *in_trigger = strrchr(trigger->tgname, '_');
	Relation whole;
	Oid oid;

	if (!eod_planner_is_hooked() || number == NULL || in_trigger == NULL ||
		strcmp(number, in_trigger) != 0 || !isdigit((unsigned char) number[1]))
		return InvalidOid;
	*number = '\0';
	oid = get_relname_relid(name, RelationGetNamespace(piece));
	whole = OidIsValid(oid) ? try_relation_open(oid, AccessShareLock) : NULL;
	if (whole == NULL)
		return InvalidOid;
	if (!calls_function(whole->trigdesc, trigger->tgfoid) ||
		has_complete_route(whole))
		oid = InvalidOid;
	relation_close(whole, NoLock);
	return oid;
}

const char *
eod_trigger_obstacle(Relation table, const Trigger *trigger, Oid *original)
{
	*original = table->rd_rel->relispartition
					? InvalidOid
					: ancestor_with_trigger(RelationGetRelid(table), trigger);
	if (!OidIsValid(*original))
		*original = table_without_number(table, trigger);
	if (OidIsValid(*original))
		return psprintf(
			"Its trigger was copied from \"%s\", and sees only a part of that table's rows.",
			get_rel_name(*original));
	return eod_table_obstacle(table);
}

void
eod_require_no_obstacle(Relation leaf, const Trigger *trigger, Oid owner)
{
	Oid original;
	const char *obstacle = eod_trigger_obstacle(leaf, trigger, &original);
	char *name = pstrdup(trigger->tgname);
	char *number = strrchr(name, '_');

	if (obstacle == NULL)
		return;
	if (OidIsValid(original) && number != NULL &&
		!has_trigger(original, name, trigger->tgfoid))
		*number = '\0';
	ereport(
		ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		errmsg("constraint \"%s\" can no longer be kept on \"%s\"", name,
			   RelationGetRelationName(leaf)),
		errdetail("%s", obstacle),
		errhint(
			"Drop it with eod_drop_constraint(%s, %s), and check the rows with eod_assert() instead.",
			quote_literal_cstr(
				eod_qualified_name(OidIsValid(original) ? original : owner)),
			quote_literal_cstr(name)));
}
