/*
 * catalog.c
 *		Read the rows that a system catalog has for an OID.
 *
 * The server's caches show only the present, and lack some catalogs, such as
 * pg_trigger and pg_inherits.  The relcache has those, but needs a lock on the
 * table.  So we scan the catalog itself, which can be done under any snapshot,
 * and locks nothing else.  The copies keep their headers, so a caller can also
 * ask which transaction wrote a row.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "utils/fmgroids.h"

#include "question/catalog.h"

const EodCatalog eod_children_by_parent = {
	InheritsRelationId, InheritsParentIndexId, Anum_pg_inherits_inhparent};
const EodCatalog eod_triggers_by_table = {
	TriggerRelationId, TriggerRelidNameIndexId, Anum_pg_trigger_tgrelid};

List *
eod_catalog_rows(EodCatalog catalog, Oid oid, Snapshot snapshot)
{
	Relation table = table_open(catalog.table, AccessShareLock);
	List *rows = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, catalog.column, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(oid));
	scan = systable_beginscan(table, catalog.index, OidIsValid(catalog.index),
							  snapshot, 1, &key);
	while ((row = systable_getnext(scan)) != NULL)
		rows = lappend(rows, heap_copytuple(row));
	systable_endscan(scan);
	table_close(table, AccessShareLock);
	return rows;
}
