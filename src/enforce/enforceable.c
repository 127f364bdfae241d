/*
 * enforceable.c
 *		Can a constraint be enforced on this table?
 *
 * There are three tests.  The catalog must show a heap table without
 * inheritance children, or a partitioned table of such.  The planner must read
 * the table's rows from that storage (question/plan_shape.h).  And the trigger
 * must not be a copy.
 *
 * Copies come from extensions that cut a table into pieces of their own, such
 * as TimescaleDB's chunks and Citus's shards, and put its triggers on each
 * piece.  Such a copy would compare a row only with those of its piece, and let
 * the other violations in.  Nothing in the catalog marks it as a copy, so we go
 * by its name.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "enforce/enforceable.h"
#include "question/catalog.h"
#include "question/relation.h"

/* How often we plan a table's query while relations keep changing. */
#define MAX_TRIES 10

static const EodCatalog parents_by_child = {
	InheritsRelationId, InheritsRelidSeqnoIndexId, Anum_pg_inherits_inhrelid};

/* pg_trigger has no index on its functions, so this reads all of it. */
static const EodCatalog triggers_by_function = {TriggerRelationId, InvalidOid,
												Anum_pg_trigger_tgfoid};

/* The table that was given a constraint, and the name that it has there. */
typedef struct Original
{
	Oid table;
	const char *name;
} Original;

/*
 * Planning a query takes longer than checking a row.  So we remember the tables
 * whose plans had the complete shape, until any relation changes.  We also
 * count those changes, to notice one that comes while we plan.
 */
static HTAB *complete_tables;
static uint64 relation_changes;

/* A relcache callback: forget all tables, whichever relation has changed. */
static void
forget_shapes(Datum arg pg_attribute_unused(),
			  Oid relation pg_attribute_unused())
{
	hash_destroy(complete_tables);
	complete_tables = NULL;
	relation_changes++;
}

/* Note that a table's plan has the complete shape. */
static void
remember_shape(Oid table)
{
	HASHCTL options = {.keysize = sizeof(Oid), .entrysize = sizeof(Oid)};

	if (complete_tables == NULL)
		complete_tables = hash_create("eod tables with complete plans", 16,
									  &options, HASH_ELEM | HASH_BLOBS);
	hash_search(complete_tables, &table, HASH_ENTER, NULL);
}

/* Lock a table and all beneath it, and return the OIDs of the leaves. */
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
has_complete_shape(Relation table)
{
	static bool watching = false;
	Oid oid = RelationGetRelid(table);
	int tries = 0;
	uint64 changes;
	bool complete;

	if (!eod_planner_is_hooked() ||
		(complete_tables != NULL &&
		 hash_search(complete_tables, &oid, HASH_FIND, NULL) != NULL))
		return true;
	if (!watching)
		CacheRegisterRelcacheCallback(forget_shapes, (Datum) 0);
	watching = true;

	/*
	 * A partition may come or go between our list of the leaves and the
	 * planner's.  So believe "no" only if no relation has changed meanwhile, or
	 * after many tries, and remember "yes" only if none has.
	 */
	do
	{
		changes = relation_changes;
		complete =
			eod_plan_shape_of(table, leaves_of(table)) == EOD_SHAPE_COMPLETE;
		AcceptInvalidationMessages();
	} while (!complete && changes != relation_changes && ++tries < MAX_TRIES);
	if (complete && changes == relation_changes)
		remember_shape(oid);
	return complete;
}

/* What the catalog shows against a constraint on this one table, or NULL. */
static const char *
reason_in_catalog(Relation table)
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
eod_why_not_enforceable(Relation table)
{
	const char *reason = reason_in_catalog(table);
	ListCell *cell;

	if (table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
		foreach (cell, leaves_of(table))
		{
			Relation leaf = relation_open(lfirst_oid(cell), NoLock);

			if (reason == NULL)
				reason = eod_why_not_enforceable(leaf);
			relation_close(leaf, NoLock);
		}
	if (reason == NULL && !has_complete_shape(table))
		return "Another extension keeps its rows outside the table's own storage.";
	return reason;
}

/*
 * Has a table a trigger with this name and function?  We read the catalog, so
 * that the table need not be locked.
 */
static bool
has_trigger(Oid table, const char *name, Oid function)
{
	ListCell *cell;

	foreach (cell, eod_catalog_rows(eod_triggers_by_table, table, NULL))
	{
		Form_pg_trigger trigger = eod_form_at(cell);

		if (strcmp(NameStr(trigger->tgname), name) == 0)
			return trigger->tgfoid == function;
	}
	return false;
}

/*
 * Find a table from which this one inherits, at any distance, and that has a
 * trigger with the same name and function.  Returns InvalidOid if none has.
 */
static Oid
ancestor_with_trigger(Oid table, const Trigger *trigger)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, eod_catalog_rows(parents_by_child, table, NULL))
	{
		Oid parent = ((Form_pg_inherits) eod_form_at(cell))->inhparent;
		Oid found = has_trigger(parent, trigger->tgname, trigger->tgfoid)
						? parent
						: ancestor_with_trigger(parent, trigger);

		if (OidIsValid(found))
			return found;
	}
	return InvalidOid;
}

/*
 * Could "numbered", which ends in "_" and a number, have been made from "name"?
 * A long name may have been cut to make room, so of such a name we compare only
 * the start.  "name" is NULL for a table that was just dropped.
 */
static bool
may_be_numbered(const char *name, const char *numbered)
{
	size_t length = strrchr(numbered, '_') - numbered;

	if (name != NULL && strlen(name) >= NAMEDATALEN / 2)
		return strncmp(name, numbered, NAMEDATALEN / 2) == 0;
	return name != NULL && strlen(name) == length &&
		   strncmp(name, numbered, length) == 0;
}

/*
 * Does this name end in the same "_" and number as the table's name does, on a
 * server where some extension could be keeping pieces?
 */
static bool
has_number_of(const char *table, const char *name)
{
	const char *number = strrchr(table, '_');
	const char *in_name = strrchr(name, '_');

	return eod_scans_are_hooked() && number != NULL && in_name != NULL &&
		   strcmp(number, in_name) == 0 && isdigit((unsigned char) number[1]);
}

bool
eod_is_numbered_for(Relation piece, const char *name, const char *numbered)
{
	return has_number_of(RelationGetRelationName(piece), numbered) &&
		   may_be_numbered(name, numbered);
}

/*
 * Find the original of a trigger on a piece that is no inheritance child.  The
 * result has no table if there is none.
 *
 * Such pieces are numbered: table "t_12" has trigger "c_12".  If the table and
 * the trigger are named so, we look for a table "t" with a trigger "c", whose
 * rows the planner takes from elsewhere.
 */
static Original
original_without_number(Oid piece, const Trigger *trigger)
{
	const char *name = get_rel_name(piece);
	Original original = {0};
	ListCell *cell;

	if (name == NULL || !has_number_of(name, trigger->tgname))
		return original;

	foreach (cell,
			 eod_catalog_rows(triggers_by_function, trigger->tgfoid, NULL))
	{
		Form_pg_trigger other = eod_form_at(cell);
		const char *other_name = NULL;
		Relation whole = NULL;

		/* The other table is not locked yet, and has no name once dropped. */
		if (other->tgrelid != piece &&
			may_be_numbered(NameStr(other->tgname), trigger->tgname))
			other_name = get_rel_name(other->tgrelid);
		if (other_name != NULL && may_be_numbered(other_name, name))
			whole = try_relation_open(other->tgrelid, AccessShareLock);
		if (whole == NULL)
			continue;
		if (!has_complete_shape(whole))
			original =
				(Original){other->tgrelid, pstrdup(NameStr(other->tgname))};
		relation_close(whole, NoLock);
		if (original.name != NULL)
			break;
	}
	return original;
}

/*
 * Why this trigger cannot enforce its constraint on the table, or NULL if it
 * can.  If the trigger is a copy, *original is set to the one that was copied.
 *
 * "owner" is the table itself, or the one above it from which it inherits the
 * trigger.  The partitions of a piece have numbers of their own, so only the
 * owner's name can share its number with the trigger.
 */
static const char *
why_trigger_fails(Relation table, const Trigger *trigger, Oid owner,
				  Original *original)
{
	Original found = {.name = trigger->tgname};

	/* A partition is meant to have its parent's trigger.  A child is not. */
	if (!table->rd_rel->relispartition)
		found.table = ancestor_with_trigger(RelationGetRelid(table), trigger);
	if (!OidIsValid(found.table))
		found = original_without_number(owner, trigger);
	if (!OidIsValid(found.table))
		return eod_why_not_enforceable(table);
	*original = found;
	return psprintf(
		"Its trigger was copied from \"%s\", and sees only a part of that table's rows.",
		get_rel_name(found.table));
}

bool
eod_is_enforceable(Relation table, const Trigger *trigger)
{
	Original original;

	return why_trigger_fails(table, trigger, RelationGetRelid(table),
							 &original) == NULL;
}

void
eod_require_enforceable(Relation leaf, const Trigger *trigger, Oid owner)
{
	Original original = {owner, trigger->tgname};
	const char *reason = why_trigger_fails(leaf, trigger, owner, &original);

	if (reason != NULL)
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("constraint \"%s\" can no longer be kept on \"%s\"",
				   original.name, RelationGetRelationName(leaf)),
			errdetail("%s", reason),
			errhint(
				"Drop it with eod_drop_constraint(%s, %s), and check the rows with eod_assert() instead.",
				quote_literal_cstr(eod_qualified_name(original.table)),
				quote_literal_cstr(original.name)));
}
