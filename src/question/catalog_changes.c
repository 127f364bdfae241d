/*
 * catalog_changes.c
 *		What DDL has done to a relation since the active snapshot was taken.
 *
 * Catalog rows have versions like any others, and our snapshot keeps VACUUM
 * from the old ones.  So we read a catalog through the snapshot, and compare
 * that with the present.  Where any change matters, it is enough to ask which
 * transaction wrote a row.  Where most changes are harmless, as in pg_class and
 * pg_attribute, we compare the columns that affect what a query returns.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_attrdef.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_index.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_policy.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_rewrite.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "compat.h"
#include "question/catalog.h"
#include "question/catalog_changes.h"

static const EodCatalog classes = {RelationRelationId, ClassOidIndexId,
								   Anum_pg_class_oid};
static const EodCatalog schemas = {NamespaceRelationId, NamespaceOidIndexId,
								   Anum_pg_namespace_oid};
static const EodCatalog attributes = {
	AttributeRelationId, AttributeRelidNumIndexId, Anum_pg_attribute_attrelid};
static const EodCatalog rules = {RewriteRelationId, RewriteRelRulenameIndexId,
								 Anum_pg_rewrite_ev_class};
static const EodCatalog policies = {
	PolicyRelationId, PolicyPolrelidPolnameIndexId, Anum_pg_policy_polrelid};
static const EodCatalog expressions = {
	AttrDefaultRelationId, AttrDefaultIndexId, Anum_pg_attrdef_adrelid};
static const EodCatalog constraints = {ConstraintRelationId,
									   ConstraintRelidTypidNameIndexId,
									   Anum_pg_constraint_conrelid};
static const EodCatalog indexes = {IndexRelationId, IndexIndrelidIndexId,
								   Anum_pg_index_indrelid};
static const EodCatalog labels = {EnumRelationId, EnumTypIdLabelIndexId,
								  Anum_pg_enum_enumtypid};
static const EodCatalog functions = {ProcedureRelationId, ProcedureOidIndexId,
									 Anum_pg_proc_oid};

/*
 * Has none of the relation's rows in a catalog been added, changed or removed?
 * Both lists come in the order of the index, and a changed row has a new xmin.
 */
static bool
same_versions(EodCatalog catalog, Relation rel)
{
	List *then =
		eod_catalog_rows(catalog, RelationGetRelid(rel), GetActiveSnapshot());
	List *now = eod_catalog_rows(catalog, RelationGetRelid(rel), NULL);
	bool same = list_length(then) == list_length(now);

	for (int i = 0; same && i < list_length(now); i++)
		same =
			HeapTupleHeaderGetRawXmin(
				((HeapTuple) list_nth(then, i))->t_data) ==
			HeapTupleHeaderGetRawXmin(((HeapTuple) list_nth(now, i))->t_data);
	return same;
}

/* Was a catalog row written by another transaction that the snapshot misses? */
static bool
is_newer(HeapTuple row)
{
	TransactionId writer = HeapTupleHeaderGetXmin(row->t_data);

	return !TransactionIdIsCurrentTransactionId(writer) &&
		   XidInMVCCSnapshot(writer, GetActiveSnapshot());
}

/*
 * Did a relation exist for the snapshot, or did our transaction create it?
 *
 * Once we have altered a relation, the snapshot sees our version of its row,
 * even if the relation is younger than the snapshot.  So we look as our first
 * command would have, through a copy of the snapshot.
 */
static bool
existed_then(Relation rel)
{
	bool existed;

	if (rel->rd_createSubid != InvalidSubTransactionId)
		return true;
	PushCopiedSnapshot(GetActiveSnapshot());
	GetActiveSnapshot()->curcid = FirstCommandId;
	existed = eod_catalog_rows(classes, RelationGetRelid(rel),
							   GetActiveSnapshot()) != NIL;
	PopActiveSnapshot();
	return existed;
}

bool
eod_class_then(Relation rel, FormData_pg_class *then)
{
	List *rows =
		eod_catalog_rows(classes, RelationGetRelid(rel), GetActiveSnapshot());
	ListCell *cell;

	Assert(CheckRelationLockedByMe(rel, AccessShareLock, true));

	/*
	 * If another transaction has updated the row since the snapshot, and ours
	 * has updated that version in turn, the snapshot sees two.  We want the
	 * older, which is the one that we did not write.
	 */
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
	List *rows = eod_catalog_rows(eod_children_by_parent, RelationGetRelid(rel),
								  GetActiveSnapshot());
	List *oids = NIL;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_inherits child = eod_form_at(cell);

		if (!child->inhdetachpending)
			oids = lappend_oid(oids, child->inhrelid);
	}
	list_free_deep(rows);
	list_sort(oids, list_oid_cmp);
	list_deduplicate_oid(oids);
	return oids;
}

/*
 * Has each column the name, type and collation that it had then, and each
 * virtual column its expression?  Dropping a column changes its name, and
 * adding one changes their count.
 */
static bool
same_columns(Relation rel, const FormData_pg_class *then)
{
	List *rows = eod_catalog_rows(attributes, RelationGetRelid(rel),
								  GetActiveSnapshot());
	TupleDesc desc = RelationGetDescr(rel);
	bool same = then->relnatts == desc->natts;
	bool has_virtual = false;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_attribute was = eod_form_at(cell);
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

bool
eod_gained_not_null(Relation rel)
{
	TupleDesc desc = RelationGetDescr(rel);
	ListCell *cell;

	/*
	 * From PostgreSQL 18 on, a NOT NULL can be added in one transaction and
	 * validated in another, which changes only its row of pg_constraint.
	 */
	foreach (cell, eod_catalog_rows(constraints, RelationGetRelid(rel), NULL))
		if (is_newer(lfirst(cell)) &&
			eod_is_not_null_constraint(eod_form_at(cell)))
			return true;

	/* In all versions, adding one sets the column's flag. */
	foreach (cell, eod_catalog_rows(attributes, RelationGetRelid(rel),
									GetActiveSnapshot()))
	{
		Form_pg_attribute was = eod_form_at(cell);

		if (was->attnum >= 1 && was->attnum <= desc->natts &&
			!was->attnotnull &&
			TupleDescAttr(desc, was->attnum - 1)->attnotnull)
			return true;
	}
	return false;
}

bool
eod_gained_constraint(Relation rel)
{
	Oid oid = RelationGetRelid(rel);
	ListCell *cell;

	foreach (cell, eod_catalog_rows(constraints, oid, NULL))
		if (is_newer(lfirst(cell)))
			return true;
	foreach (cell, eod_catalog_rows(indexes, oid, NULL))
		if (is_newer(lfirst(cell)) &&
			((Form_pg_index) eod_form_at(cell))->indisunique)
			return true;

	/*
	 * A partition gets other bounds only by being detached and attached again,
	 * which shows in pg_inherits.
	 */
	return eod_gained_not_null(rel) ||
		   (rel->rd_rel->relhassubclass &&
			!same_versions(eod_children_by_parent, rel));
}

bool
eod_kept_its_labels(Oid type)
{
	ListCell *cell;

	foreach (cell, eod_catalog_rows(labels, type, GetActiveSnapshot()))
	{
		Form_pg_enum was = eod_form_at(cell);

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
	List *rows = eod_catalog_rows(functions, function, NULL);

	return rows != NIL && is_newer(linitial(rows));
}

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

	/*
	 * A plan knows its functions only by their hash values in the catalog
	 * cache.  So go through all users' functions, and look for the hash of each
	 * new one.
	 */
	table = table_open(functions.table, AccessShareLock);
	ScanKeyInit(&key, functions.column, BTGreaterEqualStrategyNumber, F_OIDGE,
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
	List *rows =
		eod_catalog_rows(schemas, then->relnamespace, GetActiveSnapshot());
	bool same =
		strcmp(NameStr(then->relname), RelationGetRelationName(rel)) == 0;
	ListCell *cell;

	foreach (cell, rows)
	{
		Form_pg_namespace was = eod_form_at(cell);

		same &= strcmp(NameStr(was->nspname), schema) == 0;
	}
	return same;
}
