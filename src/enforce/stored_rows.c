/*
 * stored_rows.c
 *		Check rows that came under a constraint without firing its trigger.
 *
 * That happens when a partition is attached, when a generated column gets
 * another expression, and when a constraint is added through a view.  The new
 * rows must agree with each other, and with those of all related leaves, that
 * is, the leaves that can have rows of the same groups.
 *
 * A few rows beside a large table are checked by walks.  Many are checked by an
 * audit of all related leaves, and so are a few once their walks have taken as
 * long as that would.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "executor/executor.h"
#include "storage/bufmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/audit.h"
#include "enforce/definition.h"
#include "enforce/session.h"
#include "enforce/stored_rows.h"

/*
 * The new rows count as few if all related leaves together have more than so
 * many times their blocks.
 */
#define FEW_ROWS_RATIO 32

/*
 * The leaves with new rows that are beneath the same top (see EodAncestry) for
 * the same constraint.  One audit can check them all.
 */
typedef struct Batch
{
	EodAncestry ancestry; /* is_new is set if it is for any of the leaves */
	List *leaves;		  /* an EodTriggerPlace for each */
	uint64 blocks;		  /* their total size */
} Batch;

/* Add a leaf to its batch for one constraint, which is begun if need be. */
static List *
add_to_batch(List *batches, Relation leaf, const Trigger *trigger,
			 EodAncestry ancestry)
{
	EodTriggerPlace *place = palloc(sizeof(EodTriggerPlace));
	Batch *batch = NULL;
	ListCell *cell;

	foreach (cell, batches)
		if (((Batch *) lfirst(cell))->ancestry.top.trigger ==
			ancestry.top.trigger)
			batch = lfirst(cell);
	if (batch == NULL)
		batches = lappend(batches, batch = palloc0(sizeof(Batch)));

	*place = (EodTriggerPlace){RelationGetRelid(leaf), trigger->tgoid};
	ancestry.is_new |= batch->ancestry.is_new;
	batch->ancestry = ancestry;
	batch->leaves = lappend(batch->leaves, place);
	batch->blocks += RelationGetNumberOfBlocks(leaf);
	return batches;
}

/* Add a leaf to one batch for each of its constraints that is wanted. */
static List *
add_leaf(List *batches, Relation leaf, Oid schema, EodTriggerTest wanted,
		 const void *argument)
{
	ListCell *cell;

	foreach (cell, eod_triggers_of(leaf, schema))
	{
		const Trigger *trigger = lfirst(cell);
		const EodConstraint *constraint =
			wanted(leaf, trigger, argument)
				? eod_trigger_constraint(leaf, trigger)
				: NULL;

		if (constraint != NULL)
			batches = add_to_batch(batches, leaf, trigger,
								   eod_ancestry(constraint, trigger));
	}
	return batches;
}

/*
 * Walk from each row of a leaf, or from only one, until there is a conflict or
 * the walks have read leaves more than *reads_left times.  Their reads are
 * subtracted from that.
 *
 * The executor state is not freed, since a conflict's values are in it.  It
 * goes with the current memory context.
 */
static void
walk_from_rows(EodStoredRows *result, EodGuard *guard, Relation leaf,
			   const ItemPointerData *only, int64 *reads_left)
{
	EState *state = CreateExecutorState();
	ExprContext *econtext = GetPerTupleExprContext(state);
	ExprState *conditions =
		ExecPrepareQual(eod_constraint_conditions(guard->constraint), state);
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	ItemPointerData first =
		only != NULL ? *only : (ItemPointerData){{0, 0}, FirstOffsetNumber};
	ItemPointerData last =
		only != NULL ? *only
					 : (ItemPointerData){{PG_UINT16_MAX, PG_UINT16_MAX - 1},
										 MaxOffsetNumber};
	TableScanDesc scan =
		eod_table_beginscan_tidrange(leaf, snapshot, &first, &last);
	TupleTableSlot *row = table_slot_create(leaf, NULL);

	econtext->ecxt_scantuple = row;
	while (result->guard == NULL && guard->context->leaf_reads <= *reads_left &&
		   table_scan_getnextslot_tidrange(scan, ForwardScanDirection, row))
	{
		MemoryContext old;

		CHECK_FOR_INTERRUPTS();
		ResetExprContext(econtext);
		result->total++;
		if (!ExecQual(conditions, econtext))
			continue;
		result->checked++;
		old = MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);
		if (eod_guard_check(guard, leaf, row, &result->conflict))
			result->guard = guard;
		MemoryContextSwitchTo(old);
	}
	*reads_left -= guard->context->leaf_reads;
	ExecDropSingleTupleTableSlot(row);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
}

/*
 * Walk from each row of a batch's leaves, or from only one, as the owner of
 * each leaf.  Returns false if the walks used up "reads_left" before they had
 * an answer.  Does nothing if the result has a conflict already.
 */
static bool
walk_from_batch(EodStoredRows *result, const Batch *batch,
				const EodRowVersion *only, int64 reads_left)
{
	for (int i = 0; i < list_length(batch->leaves) && result->guard == NULL &&
					reads_left >= 0;
		 i++)
	{
		const EodTriggerPlace *place = list_nth(batch->leaves, i);
		MemoryContext memory;
		MemoryContext old;
		Relation leaf;

		if (only != NULL && only->table != place->table)
			continue;
		memory = AllocSetContextCreate(CurrentMemoryContext, "eod leaf",
									   ALLOCSET_DEFAULT_SIZES);
		old = MemoryContextSwitchTo(memory);
		leaf = relation_open(place->table, NoLock);
		eod_become_owner(leaf);
		walk_from_rows(
			result, eod_guard(leaf, eod_trigger_at(leaf, place->trigger), true),
			leaf, only != NULL ? &only->ctid : NULL, &reads_left);
		relation_close(leaf, NoLock);
		MemoryContextSwitchTo(old);

		/* The caller needs the guard and the values to report a conflict. */
		if (result->guard == NULL)
			MemoryContextDelete(memory);
	}
	return result->guard != NULL || reads_left >= 0;
}

/* The total size of some locked leaves, given by their EodTriggerPlaces. */
static uint64
count_blocks(const List *leaves)
{
	uint64 blocks = 0;
	ListCell *cell;

	foreach (cell, leaves)
	{
		Relation leaf =
			relation_open(((EodTriggerPlace *) lfirst(cell))->table, NoLock);

		if (leaf->rd_rel->relkind == RELKIND_RELATION)
			blocks += RelationGetNumberOfBlocks(leaf);
		relation_close(leaf, NoLock);
	}
	return blocks;
}

/*
 * Lock and list all leaves that can have rows of the batch's groups.  If other
 * transactions do not know of one of the batch's leaves yet, their walks would
 * miss its rows, so we lock out all writers.
 */
static List *
lock_related_leaves(const Batch *batch)
{
	List *leaves = eod_lock_leaves(
		batch->ancestry.top,
		batch->ancestry.is_new ? ShareRowExclusiveLock : AccessShareLock);
	List *tables = NIL;
	ListCell *cell;

	/* A partition that is being detached counts only for rows of its own. */
	foreach (cell, leaves)
		tables = lappend_oid(tables, ((EodTriggerPlace *) lfirst(cell))->table);
	foreach (cell, batch->leaves)
		if (!list_member_oid(tables, ((EodTriggerPlace *) lfirst(cell))->table))
			leaves = lappend(leaves, lfirst(cell));
	return leaves;
}

/* Check one batch, by walks or by an audit, and note any conflict. */
static void
check_batch(EodStoredRows *result, const Batch *batch)
{
	List *leaves = lock_related_leaves(batch);
	uint64 blocks = count_blocks(leaves);
	EodAudit audit;

	/* Walk from a few rows, but for no longer than an audit would take. */
	if (batch->blocks * FEW_ROWS_RATIO < blocks &&
		walk_from_batch(result, batch, NULL,
						(int64) blocks * EOD_LEAF_READS_PER_BLOCK))
		return;

	audit = eod_audit(leaves, EOD_AUDIT_AS_OWNERS);
	result->total += audit.total;
	result->checked += audit.checked;
	if (eod_audit_passed(&audit))
		return;

	/*
	 * An audit that fails decides nothing: its suspects may be uncommitted, or
	 * not among the new rows.  Walks from the suspects mostly find the conflict
	 * at once.  If they do not, we must walk from every new row.
	 */
	for (int i = 1; i >= 0; i--)
		walk_from_batch(result, batch, &audit.suspects[i], PG_INT64_MAX);
	walk_from_batch(result, batch, NULL, PG_INT64_MAX);
}

EodStoredRows
eod_check_stored_rows(Oid table, Oid schema, EodTriggerTest wanted,
					  const void *argument)
{
	EodStoredRows result = {0};
	List *batches = NIL;
	ListCell *cell;
	EodSession session;

	/*
	 * Make the command's own changes visible, and batch the leaves with rows.
	 */
	CommandCounterIncrement();
	foreach (cell, find_all_inheritors(table, AccessShareLock, NULL))
	{
		Relation rel = relation_open(lfirst_oid(cell), NoLock);

		if (rel->rd_rel->relkind == RELKIND_RELATION &&
			RelationGetNumberOfBlocks(rel) > 0)
			batches = add_leaf(batches, rel, schema, wanted, argument);
		relation_close(rel, NoLock);
	}

	session = eod_restrict_session();
	for (int i = 0; i < list_length(batches) && result.guard == NULL; i++)
		check_batch(&result, list_nth(batches, i));
	eod_restore_session(session);
	return result;
}

/*
 * Give a row that the active snapshot sees in one of some leaves its values,
 * and return the guard that has computed them.
 */
static const EodGuard *
fill_in_values(EodRowVersion *row, const List *leaves)
{
	Relation leaf = relation_open(row->table, NoLock);
	TupleTableSlot *slot = table_slot_create(leaf, NULL);
	const EodTriggerPlace *place = linitial(leaves);
	const EodGuard *guard;

	for (int i = 1; place->table != row->table; i++)
		place = list_nth(leaves, i);
	eod_become_owner(leaf);
	guard = eod_guard(leaf, eod_trigger_at(leaf, place->trigger), true);
	if (!table_tuple_fetch_row_version(leaf, &row->ctid, GetActiveSnapshot(),
									   slot))
		elog(ERROR, "could not fetch a row of relation %u again", row->table);
	row->values = eod_written_values(guard->context, slot);
	ExecDropSingleTupleTableSlot(slot);
	relation_close(leaf, NoLock);
	return guard;
}

/* Among the rows of one snapshot, an audit's suspects are a true conflict. */
EodStoredRows
eod_check_visible_rows(const List *leaves)
{
	EodSession session = eod_restrict_session();
	EodAudit audit = eod_audit(leaves, EOD_AUDIT_VISIBLE);
	EodStoredRows result = {.total = audit.total, .checked = audit.checked};
	EodRowVersion *rows = audit.suspects;

	if (!eod_audit_passed(&audit))
	{
		fill_in_values(&rows[0], leaves);
		result.guard = fill_in_values(&rows[1], leaves);
		result.conflict =
			(EodConflict){eod_conflict_between(result.guard->context,
											   rows[0].values, rows[1].values),
						  {rows[0], rows[1]},
						  RegisterSnapshot(GetActiveSnapshot())};
		if (result.conflict.violation == EOD_NO_VIOLATION)
			elog(ERROR, "an audit and a walk disagree about two rows");
	}
	eod_restore_session(session);
	return result;
}
