/*
 * history.c
 *		What has been done to a relation since the active snapshot was taken.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/pg_am.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "compat.h"
#include "question/history.h"

/* A catalog, and an index of it whose first column is the OID to look for. */
typedef struct Catalog
{
	Oid table;
	Oid index;
	AttrNumber key;
} Catalog;

static const Catalog classes = {RelationRelationId, ClassOidIndexId,
								Anum_pg_class_oid};
static const Catalog schemas = {NamespaceRelationId, NamespaceOidIndexId,
								Anum_pg_namespace_oid};
static const Catalog attributes = {
	AttributeRelationId, AttributeRelidNumIndexId, Anum_pg_attribute_attrelid};
static const Catalog children = {InheritsRelationId, InheritsParentIndexId,
								 Anum_pg_inherits_inhparent};
static const Catalog rules = {RewriteRelationId, RewriteRelRulenameIndexId,
							  Anum_pg_rewrite_ev_class};
static const Catalog policies = {PolicyRelationId, PolicyPolrelidPolnameIndexId,
								 Anum_pg_policy_polrelid};
static const Catalog expressions = {AttrDefaultRelationId, AttrDefaultIndexId,
									Anum_pg_attrdef_adrelid};
static const Catalog constraints = {ConstraintRelationId,
									ConstraintRelidTypidNameIndexId,
									Anum_pg_constraint_conrelid};
static const Catalog indexes = {IndexRelationId, IndexIndrelidIndexId,
								Anum_pg_index_indrelid};
static const Catalog labels = {EnumRelationId, EnumTypIdLabelIndexId,
							   Anum_pg_enum_enumtypid};
static const Catalog functions = {ProcedureRelationId, ProcedureOidIndexId,
								  Anum_pg_proc_oid};

/*
 * What a snapshot finds in a table, leaving our own transaction's rows aside.
 */
typedef enum Sight
{
	SEES_NOTHING,
	SEES_OLD_ROW,	 /* one that was written before the snapshot */
	SEES_FROZEN_ROW, /* one that was written later, for all snapshots to see */
	CANNOT_TELL
} Sight;

/* Copies of the catalog's rows for an OID.  NULL stands for the present. */
static List *
rows_of(Catalog catalog, Oid oid, Snapshot snapshot)
{
	Relation table = table_open(catalog.table, AccessShareLock);
	List *rows = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, catalog.key, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(oid));
	scan = systable_beginscan(table, catalog.index, true, snapshot, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
		rows = lappend(rows, heap_copytuple(row));
	systable_endscan(scan);
	table_close(table, AccessShareLock);
	return rows;
}

/*
 * Has none of the relation's rows in a catalog been added, changed or removed?
 */
static bool
same_versions(Catalog catalog, Relation rel)
{
	List *then = rows_of(catalog, RelationGetRelid(rel), GetActiveSnapshot());
	List *now = rows_of(catalog, RelationGetRelid(rel), NULL);
	bool same = list_length(then) == list_length(now);

	for (int i = 0; same && i < list_length(now); i++)
		same =
			HeapTupleHeaderGetRawXmin(
				((HeapTuple) list_nth(then, i))->t_data) ==
			HeapTupleHeaderGetRawXmin(((HeapTuple) list_nth(now, i))->t_data);
	return same;
}

/* Was a row of a catalog written by a transaction that the snapshot misses? */
static bool
is_newer(HeapTuple row)
{
	TransactionId writer = HeapTupleHeaderGetXmin(row->t_data);

	return !TransactionIdIsCurrentTransactionId(writer) &&
		   XidInMVCCSnapshot(writer, GetActiveSnapshot());
}

/*
 * Once we have altered a relation, the snapshot sees our version of its row,
 * even if the relation is younger than the snapshot.  So look as our first
 * command would have.
 */
static bool
existed_then(Relation rel)
{
	bool existed;

	if (rel->rd_createSubid != InvalidSubTransactionId)
		return true;
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->curcid = FirstCommandId;
	existed =
		rows_of(classes, RelationGetRelid(rel), GetActiveSnapshot()) != NIL;
	PopActiveSnapshot();
	return existed;
}

/*
 * If another transaction has updated the row since the snapshot, and ours has
 * updated that version in turn, the snapshot sees two.  We want the older.
 */
bool
eod_class_then(Relation rel, FormData_pg_class *then)
{
	List *rows = rows_of(classes, RelationGetRelid(rel), GetActiveSnapshot());
	ListCell *cell;

	foreach (cell, rows)
	{
		HeapTuple row = lfirst(cell);

		memcpy(then, GETSTRUCT(row), CLASS_TUPLE_SIZE);
		if (!TransactionIdIsCurrentTransactionId(
				HeapTupleHeaderGetXmin(row->t_data)))
			return true;
	}
	return rows != NIL && existed_then(rel);
}

List *
eod_children_then(Relation rel)
{
	List *rows = rows_of(children, RelationGetRelid(rel), GetActiveSnapshot());
	List *oids = NIL;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_inherits child =
			(Form_pg_inherits) GETSTRUCT((HeapTuple) lfirst(cell));

		if (!child->inhdetachpending)
			oids = lappend_oid(oids, child->inhrelid);
	}
	list_free_deep(rows);
	list_sort(oids, list_oid_cmp);
	list_deduplicate_oid(oids);
	return oids;
}

/* A standby has no file for an unlogged table. */
static bool
is_readable_heap(Relation rel)
{
	return rel->rd_rel->relam == HEAP_TABLE_AM_OID &&
		   (RelationIsPermanent(rel) || !RecoveryInProgress());
}

/*
 * Freezing a row makes it visible to all, but leaves its writer's ID in place.
 */
static Sight
first_sight(Relation rel)
{
	Snapshot snapshot = GetActiveSnapshot();
	Sight sight = SEES_NOTHING;
	TupleTableSlot *slot;
	TableScanDesc scan;

	if (!is_readable_heap(rel))
		return CANNOT_TELL;

	slot = table_slot_create(rel, NULL);
	scan = table_beginscan_strat(rel, snapshot, 0, NULL, true, false);
	while (sight == SEES_NOTHING &&
		   table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		HeapTupleHeader row = ExecFetchSlotHeapTuple(slot, false, NULL)->t_data;
		TransactionId writer = HeapTupleHeaderGetRawXmin(row);

		CHECK_FOR_INTERRUPTS();
		if (!TransactionIdIsCurrentTransactionId(writer))
			sight = XidInMVCCSnapshot(writer, snapshot) ? SEES_FROZEN_ROW
														: SEES_OLD_ROW;
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return sight;
}

/*
 * A table that has a new file was either copied, as by VACUUM FULL, CLUSTER or
 * SET TABLESPACE, or written anew, as by TRUNCATE or ALTER TABLE.  A copy has
 * all the row versions that our snapshot needs.  In a table that was written
 * anew, no row is older than that command.  So one old row proves a copy.
 *
 * REFRESH writes all rows of a materialized view frozen, so the snapshot sees
 * its new content whole.  That is a true state if nothing else is read with it.
 */
bool
eod_kept_its_rows(Relation rel, const FormData_pg_class *then, bool alone)
{
	Sight sight;

	if (then->relfilenode == rel->rd_rel->relfilenode)
		return true;
	sight = first_sight(rel);
	return sight == SEES_OLD_ROW || (sight == SEES_FROZEN_ROW && alone &&
									 rel->rd_rel->relkind == RELKIND_MATVIEW);
}

bool
eod_looks_empty(Relation rel)
{
	return rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ||
		   first_sight(rel) == SEES_NOTHING;
}

List *
eod_table_droppers(void)
{
	Relation catalog = table_open(classes.table, AccessShareLock);
	SysScanDesc scan = systable_beginscan(catalog, InvalidOid, false,
										  GetActiveSnapshot(), 0, NULL);
	List *droppers = NIL;
	HeapTuple row;

	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_class was = (Form_pg_class) GETSTRUCT(row);
		TransactionId dropper = HeapTupleHeaderGetRawXmax(row->t_data);

		if (was->relkind == RELKIND_RELATION &&
			was->relpersistence != RELPERSISTENCE_TEMP &&
			TransactionIdIsValid(dropper) &&
			!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(was->oid)))
			droppers = list_append_unique_oid(droppers, dropper);
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return droppers;
}

bool
eod_has_rows_of(Relation rel, const List *writers)
{
	bool found = false;
	TupleTableSlot *slot;
	TableScanDesc scan;

	if (writers == NIL || rel->rd_rel->relkind != RELKIND_RELATION ||
		!is_readable_heap(rel))
		return false;
	slot = table_slot_create(rel, NULL);
	scan = table_beginscan_strat(rel, SnapshotAny, 0, NULL, true, false);
	while (!found && table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		CHECK_FOR_INTERRUPTS();
		found = list_member_oid(
			writers, HeapTupleHeaderGetRawXmin(
						 ExecFetchSlotHeapTuple(slot, false, NULL)->t_data));
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return found;
}

/*
 * Is this row version dead now, although the snapshot sees it, or although a
 * transaction that came after the snapshot inserted it?
 */
static bool
was_deleted_since(Relation rel, TupleTableSlot *slot)
{
	TransactionId writer;

	if (table_tuple_satisfies_snapshot(rel, slot, SnapshotSelf))
		return false;
	writer = HeapTupleHeaderGetXmin(
		ExecFetchSlotHeapTuple(slot, false, NULL)->t_data);
	return table_tuple_satisfies_snapshot(rel, slot, GetActiveSnapshot()) ||
		   (XidInMVCCSnapshot(writer, GetActiveSnapshot()) &&
			TransactionIdDidCommit(writer));
}

/* VACUUM leaves those versions alone for as long as our snapshot lives. */
bool
eod_has_lost_rows(Oid table)
{
	Relation rel = try_relation_open(table, AccessShareLock);
	bool lost = false;

	if (rel == NULL)
		return false;
	if (rel->rd_rel->relkind == RELKIND_RELATION && is_readable_heap(rel))
	{
		TupleTableSlot *slot = table_slot_create(rel, NULL);
		TableScanDesc scan =
			table_beginscan_strat(rel, SnapshotAny, 0, NULL, true, false);

		while (!lost &&
			   table_scan_getnextslot(scan, ForwardScanDirection, slot))
		{
			CHECK_FOR_INTERRUPTS();
			lost = was_deleted_since(rel, slot);
		}
		table_endscan(scan);
		ExecDropSingleTupleTableSlot(slot);
	}
	relation_close(rel, AccessShareLock);
	return lost;
}

/* An extension's catalog is the tables that it has marked for pg_dump. */
bool
eod_extension_catalogs_changed(void)
{
	Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
	SysScanDesc scan =
		systable_beginscan(catalog, InvalidOid, false, NULL, 0, NULL);
	bool changed = false;
	HeapTuple row;

	while (!changed && (row = systable_getnext(scan)) != NULL)
	{
		bool null;
		Datum tables = heap_getattr(row, Anum_pg_extension_extconfig,
									RelationGetDescr(catalog), &null);
		Datum *oids;
		int count = 0;

		if (!null)
			deconstruct_array(DatumGetArrayTypeP(tables), OIDOID, sizeof(Oid),
							  true, TYPALIGN_INT, &oids, NULL, &count);
		for (int i = 0; i < count && !changed; i++)
			changed = eod_has_lost_rows(DatumGetObjectId(oids[i]));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return changed;
}

/* A column that is dropped or added gets a new name or number. */
static bool
same_columns(Relation rel, const FormData_pg_class *then)
{
	List *rows =
		rows_of(attributes, RelationGetRelid(rel), GetActiveSnapshot());
	TupleDesc desc = RelationGetDescr(rel);
	bool same = then->relnatts == desc->natts;
	bool has_virtual = false;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_attribute was =
			(Form_pg_attribute) GETSTRUCT((HeapTuple) lfirst(cell));
		Form_pg_attribute is;

		if (was->attnum < 1 || was->attnum > desc->natts)
			continue;
		is = TupleDescAttr(desc, was->attnum - 1);
		same &= strcmp(NameStr(was->attname), NameStr(is->attname)) == 0 &&
				was->atttypid == is->atttypid &&
				was->attcollation == is->attcollation;
		has_virtual |= eod_column_is_virtual(is);
	}
	list_free_deep(rows);
	return same && (!has_virtual || same_versions(expressions, rel));
}

bool
eod_kept_its_definition(Relation rel, const FormData_pg_class *then)
{
	const FormData_pg_class *now = rel->rd_rel;

	return then->relkind == now->relkind &&
		   then->relrowsecurity == now->relrowsecurity &&
		   then->relforcerowsecurity == now->relforcerowsecurity &&
		   same_columns(rel, then) &&
		   (now->relkind != RELKIND_VIEW || same_versions(rules, rel)) &&
		   (!now->relrowsecurity || same_versions(policies, rel));
}

/*
 * From PostgreSQL 18 on, a NOT NULL can be added in one transaction and
 * validated in another, which changes only its row of pg_constraint.
 */
bool
eod_gained_not_null(Relation rel)
{
	TupleDesc desc = RelationGetDescr(rel);
	ListCell *cell;

	foreach (cell, rows_of(constraints, RelationGetRelid(rel), NULL))
		if (is_newer(lfirst(cell)) &&
			eod_is_not_null_constraint(
				(Form_pg_constraint) GETSTRUCT((HeapTuple) lfirst(cell))))
			return true;

	foreach (cell,
			 rows_of(attributes, RelationGetRelid(rel), GetActiveSnapshot()))
	{
		Form_pg_attribute was =
			(Form_pg_attribute) GETSTRUCT((HeapTuple) lfirst(cell));

		if (was->attnum >= 1 && was->attnum <= desc->natts &&
			!was->attnotnull &&
			TupleDescAttr(desc, was->attnum - 1)->attnotnull)
			return true;
	}
	return false;
}

/* A partition gets other bounds only by being detached and attached again. */
bool
eod_gained_constraint(Relation rel)
{
	Oid oid = RelationGetRelid(rel);
	ListCell *cell;

	foreach (cell, rows_of(constraints, oid, NULL))
		if (is_newer(lfirst(cell)))
			return true;
	foreach (cell, rows_of(indexes, oid, NULL))
		if (is_newer(lfirst(cell)) &&
			((Form_pg_index) GETSTRUCT((HeapTuple) lfirst(cell)))->indisunique)
			return true;
	return eod_gained_not_null(rel) ||
		   (rel->rd_rel->relhassubclass && !same_versions(children, rel));
}

bool
eod_kept_its_labels(Oid type)
{
	ListCell *cell;

	foreach (cell, rows_of(labels, type, GetActiveSnapshot()))
	{
		Form_pg_enum was = (Form_pg_enum) GETSTRUCT((HeapTuple) lfirst(cell));

		if (GetSysCacheOid2(ENUMTYPOIDNAME, Anum_pg_enum_oid,
							ObjectIdGetDatum(type),
							NameGetDatum(&was->enumlabel)) != was->oid)
			return false;
	}
	return true;
}

bool
eod_function_is_newer(Oid function)
{
	List *rows = rows_of(functions, function, NULL);

	return rows != NIL && is_newer(linitial(rows));
}

/* A plan knows its functions only by their hash values in the catalog cache. */
List *
eod_newer_functions_in(const PlannedStmt *plan)
{
	List *oids = NIL;
	Relation table;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	if (plan->invalItems == NIL)
		return NIL;
	table = table_open(functions.table, AccessShareLock);
	ScanKeyInit(&key, functions.key, BTGreaterEqualStrategyNumber, F_OIDGE,
				ObjectIdGetDatum(FirstNormalObjectId));
	scan = systable_beginscan(table, functions.index, true, NULL, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Oid oid = ((Form_pg_proc) GETSTRUCT(row))->oid;
		ListCell *cell;

		if (!is_newer(row))
			continue;
		foreach (cell, plan->invalItems)
		{
			const PlanInvalItem *item = lfirst(cell);

			if (item->cacheId == PROCOID &&
				item->hashValue ==
					GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(oid)))
				oids = lappend_oid(oids, oid);
		}
	}
	systable_endscan(scan);
	table_close(table, AccessShareLock);
	return oids;
}

bool
eod_kept_its_name(Relation rel, const FormData_pg_class *then)
{
	const char *schema = get_namespace_name(RelationGetNamespace(rel));
	List *rows = rows_of(schemas, then->relnamespace, GetActiveSnapshot());
	bool same =
		strcmp(NameStr(then->relname), RelationGetRelationName(rel)) == 0;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_namespace was =
			(Form_pg_namespace) GETSTRUCT((HeapTuple) lfirst(cell));

		same &= strcmp(NameStr(was->nspname), schema) == 0;
	}
	return same;
}
