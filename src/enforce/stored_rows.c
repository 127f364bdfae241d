/*
 * stored_rows.c
 *		Check rows that came under a constraint without firing its trigger.
 *
 * As in an index build, expressions run as the table's owner, and cannot change
 * the session of whoever gave the command.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "executor/executor.h"
#include "utils/guc.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/stored_rows.h"

/* A conflict's values are in memory that only the caller's context frees. */
static bool
find_conflict(EodGuard *guard, Relation leaf, EodStoredRows *counts,
			  EodConflict *conflict)
{
	EState *state = CreateExecutorState();
	ExprContext *context = GetPerTupleExprContext(state);
	ExprState *conditions =
		ExecPrepareQual(eod_constraint_conditions(guard->constraint), state);
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	TableScanDesc scan = table_beginscan(leaf, snapshot, 0, NULL);
	TupleTableSlot *row = table_slot_create(leaf, NULL);
	bool found = false;

	context->ecxt_scantuple = row;
	while (!found && table_scan_getnextslot(scan, ForwardScanDirection, row))
	{
		MemoryContext old;

		CHECK_FOR_INTERRUPTS();
		ResetExprContext(context);
		counts->total++;
		if (!ExecQual(conditions, context))
			continue;
		counts->checked++;
		old = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
		found = eod_guard_check(guard, leaf, row, conflict);
		MemoryContextSwitchTo(old);
	}
	ExecDropSingleTupleTableSlot(row);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
	if (!found)
		FreeExecutorState(state);
	return found;
}

EodGuard *
eod_check_stored_rows(Relation leaf, const Trigger *trigger,
					  EodStoredRows *counts, EodConflict *conflict)
{
	Oid user;
	int security;
	int settings;
	EodGuard *guard;
	bool found;

	GetUserIdAndSecContext(&user, &security);
	SetUserIdAndSecContext(leaf->rd_rel->relowner,
						   security | SECURITY_RESTRICTED_OPERATION);
	settings = NewGUCNestLevel();
	eod_restrict_search_path();

	guard = eod_guard(leaf, trigger, true);
	found = guard != NULL && find_conflict(guard, leaf, counts, conflict);

	AtEOXact_GUC(false, settings);
	SetUserIdAndSecContext(user, security);
	return found ? guard : NULL;
}
