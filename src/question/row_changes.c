/*
 * row_changes.c
 *		What has happened to a table's rows since the active snapshot.
 *
 * The catalog does not always tell whether a snapshot still finds a table's
 * rows.  A table with a new file may or may not have kept its old row versions,
 * and another extension can move rows with plain DELETE and INSERT.  So we scan
 * the table itself, and look at which transactions wrote its row versions.
 * VACUUM leaves the versions that we need alone while our snapshot lives.
 *
 * A scan stops at the first version that decides the question, but may have to
 * read the whole table.  Callers therefore ask only when they have a reason.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/pg_am.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "compat.h"
#include "question/row_changes.h"

/* The first row that the snapshot sees in a table, our own rows aside. */
typedef enum FirstRow
{
	NO_ROW,
	OLD_ROW,	/* it was written before the snapshot */
	FROZEN_ROW, /* it was written later, but frozen for all snapshots to see */
	CANNOT_TELL /* we cannot read the table's storage */
} FirstRow;

/* Is the version in the slot one that find_version() is looking for? */
typedef bool (*VersionFilter)(Relation rel, TupleTableSlot *slot,
							  const void *argument);

/*
 * Can we scan the relation and read the headers of its rows?  It must be a
 * heap, and a standby has no file for an unlogged table.
 */
static bool
is_readable_heap(Relation rel)
{
	return rel->rd_rel->relam == HEAP_TABLE_AM_OID &&
		   (RelationIsPermanent(rel) || !RecoveryInProgress());
}

/* The header of the heap tuple in a slot, which has its transaction IDs. */
static HeapTupleHeader
header_of(TupleTableSlot *slot)
{
	return ExecFetchSlotHeapTuple(slot, false, NULL)->t_data;
}

/*
 * Scan a heap under a snapshot for a version that "wanted" accepts, and return
 * whether there is one.  Unless "writer" is NULL, it is set to the transaction
 * that inserted the first such version, even if that version is frozen.
 */
static bool
find_version(Relation rel, Snapshot snapshot, VersionFilter wanted,
			 const void *argument, TransactionId *writer)
{
	TupleTableSlot *slot = table_slot_create(rel, NULL);
	TableScanDesc scan =
		table_beginscan_strat(rel, snapshot, 0, NULL, true, false);
	bool found = false;

	Assert(is_readable_heap(rel));
	while (!found && table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		CHECK_FOR_INTERRUPTS();
		found = wanted(rel, slot, argument);
	}
	if (found && writer != NULL)
		*writer = HeapTupleHeaderGetRawXmin(header_of(slot));
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return found;
}

/* A VersionFilter: did another transaction insert this version? */
static bool
is_not_ours(Relation rel pg_attribute_unused(), TupleTableSlot *slot,
			const void *argument pg_attribute_unused())
{
	return !TransactionIdIsCurrentTransactionId(
		HeapTupleHeaderGetRawXmin(header_of(slot)));
}

/*
 * Find out how old the first row is that the snapshot sees.  Freezing a row
 * makes it visible to all, but leaves its writer's ID in place.  So a visible
 * row whose writer the snapshot misses must have been written frozen.
 */
static FirstRow
first_row(Relation rel)
{
	TransactionId writer = InvalidTransactionId;

	if (!is_readable_heap(rel))
		return CANNOT_TELL;
	if (!find_version(rel, GetActiveSnapshot(), is_not_ours, NULL, &writer))
		return NO_ROW;
	return XidInMVCCSnapshot(writer, GetActiveSnapshot()) ? FROZEN_ROW
														  : OLD_ROW;
}

bool
eod_kept_its_rows(Relation rel, const FormData_pg_class *then, bool alone)
{
	FirstRow first;

	if (then->relfilenode == rel->rd_rel->relfilenode)
		return true;

	/*
	 * A table that has a new file was either copied, as by VACUUM FULL, CLUSTER
	 * or SET TABLESPACE, or written anew, as by TRUNCATE or ALTER TABLE.  A
	 * copy has all the row versions that our snapshot needs.  In a table that
	 * was written anew, no row is older than that command.  So one old row
	 * proves a copy.
	 *
	 * REFRESH writes all rows of a materialized view frozen, so the snapshot
	 * sees its new content whole.  That is a true state if nothing else is read
	 * with it.
	 */
	first = first_row(rel);
	return first == OLD_ROW || (first == FROZEN_ROW && alone &&
								rel->rd_rel->relkind == RELKIND_MATVIEW);
}

bool
eod_looks_empty(Relation rel)
{
	return rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ||
		   first_row(rel) == NO_ROW;
}

List *
eod_table_droppers(void)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	SysScanDesc scan = systable_beginscan(catalog, InvalidOid, false,
										  GetActiveSnapshot(), 0, NULL);
	List *droppers = NIL;
	HeapTuple row;

	/* Look for the tables that the snapshot sees and the present does not. */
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

/* A VersionFilter: did one of a list of transactions insert this version? */
static bool
was_written_by(Relation rel pg_attribute_unused(), TupleTableSlot *slot,
			   const void *writers)
{
	return list_member_oid(writers, HeapTupleHeaderGetRawXmin(header_of(slot)));
}

bool
eod_has_rows_of(Relation rel, const List *writers)
{
	return writers != NIL && rel->rd_rel->relkind == RELKIND_RELATION &&
		   is_readable_heap(rel) &&
		   find_version(rel, SnapshotAny, was_written_by, writers, NULL);
}

/*
 * A VersionFilter: has this version been deleted since the snapshot?  It must
 * be dead at present.  And either the snapshot sees it, or its inserter has
 * committed after the snapshot.
 */
static bool
was_deleted_since(Relation rel, TupleTableSlot *slot,
				  const void *argument pg_attribute_unused())
{
	TransactionId writer;

	if (table_tuple_satisfies_snapshot(rel, slot, SnapshotSelf))
		return false;
	writer = HeapTupleHeaderGetXmin(header_of(slot));
	return table_tuple_satisfies_snapshot(rel, slot, GetActiveSnapshot()) ||
		   (XidInMVCCSnapshot(writer, GetActiveSnapshot()) &&
			TransactionIdDidCommit(writer));
}

bool
eod_has_lost_rows(Oid table)
{
	Relation rel = try_relation_open(table, AccessShareLock);
	bool lost;

	if (rel == NULL)
		return false;
	lost = rel->rd_rel->relkind == RELKIND_RELATION && is_readable_heap(rel) &&
		   find_version(rel, SnapshotAny, was_deleted_since, NULL, NULL);
	relation_close(rel, AccessShareLock);
	return lost;
}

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
