/*
 * audit.c
 *		Check all rows of some leaves at once, by sorting them.
 *
 * A walk takes as long as sorting some dozens of rows.  So when many rows are
 * to be checked, we sort all versions that are not dead (see guard.c), settled
 * or not.  If no two neighbours are in conflict then no two versions are, and a
 * walk from any of them would have passed.  Otherwise the audit decides
 * nothing, and leaves it to walks to say whose conflict it is, or to wait.  A
 * validation audits only the rows that its snapshot sees.
 *
 * The rows go through the same collector and sort as those of a question.  The
 * row id of each is its address, by which a suspect can be found again.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "executor/executor.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/audit.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/session.h"
#include "keys/collector.h"
#include "order/address.h"

/* One open leaf, with the constraint's expressions compiled for its columns. */
typedef struct Reader
{
	Relation table;
	const EodConstraint *constraint;
	EState *state;
	ExprState *conditions; /* what a row must meet to count */
	List *values;		   /* an ExprState for each term */
	TupleTableSlot *slot;  /* the row on which the expressions run */
	Oid user;			   /* the user and security context to restore */
	int security;
} Reader;

/* The arguments of eod_audit(), and its result so far. */
typedef struct Auditor
{
	EodJob *job;
	const List *leaves;
	EodAuditMode mode;
	EodAudit result;
} Auditor;

/*
 * Open the leaf with this number in the auditor's list.  If the audit runs as
 * the owners, the current user is the leaf's owner until end_reader().
 */
static Reader
begin_reader(const Auditor *auditor, int leaf)
{
	const EodTriggerPlace *place = list_nth(auditor->leaves, leaf);
	Reader reader = {.table = table_open(place->table, NoLock),
					 .state = CreateExecutorState()};
	const Trigger *trigger = eod_trigger_at(reader.table, place->trigger);
	MemoryContext old = MemoryContextSwitchTo(reader.state->es_query_cxt);

	Assert(CheckRelationLockedByMe(reader.table, AccessShareLock, true));
	GetUserIdAndSecContext(&reader.user, &reader.security);
	if (auditor->mode != EOD_AUDIT_AS_WRITER)
		eod_become_owner(reader.table);
	reader.constraint = eod_constraint_at(reader.table, place->trigger);
	eod_require_enforceable(reader.table, trigger,
							eod_ancestry(reader.constraint, trigger).root);
	reader.conditions = ExecPrepareQual(
		eod_constraint_conditions(reader.constraint), reader.state);
	for (int i = 0; i < reader.constraint->nterms; i++)
		reader.values = lappend(
			reader.values,
			ExecPrepareExpr(reader.constraint->terms[i].value, reader.state));
	reader.slot = table_slot_create(reader.table, NULL);
	GetPerTupleExprContext(reader.state)->ecxt_scantuple = reader.slot;
	MemoryContextSwitchTo(old);
	return reader;
}

/* Close the leaf, keeping its lock, and become the earlier user again. */
static void
end_reader(Reader *reader)
{
	ExecDropSingleTupleTableSlot(reader->slot);
	FreeExecutorState(reader->state);
	table_close(reader->table, NoLock);
	SetUserIdAndSecContext(reader->user, reader->security);
}

/* Compute the value of one term for the row in the reader's slot. */
static Datum
compute(const Reader *reader, int term, bool *null)
{
	return ExecEvalExprSwitchContext(list_nth(reader->values, term),
									 GetPerTupleExprContext(reader->state),
									 null);
}

/*
 * Give the collector each version in a leaf that the audit takes and that meets
 * the constraint's conditions.
 */
static void
collect_leaf(Auditor *auditor, int leaf, EodCollector *collector)
{
	Reader reader = begin_reader(auditor, leaf);
	EodTermValues values;
	int places[INDEX_MAX_KEYS];
	EodInputRow input = {
		.values = values.datums, .nulls = values.nulls, .places = places};
	bool takes_visible = auditor->mode == EOD_AUDIT_VISIBLE;
	SnapshotData versions = {0};
	TableScanDesc scan;

	for (int i = 0; i < INDEX_MAX_KEYS; i++)
		places[i] = i;

	/* This snapshot also sees the rows of transactions that are running. */
	InitNonVacuumableSnapshot(versions, GlobalVisTestFor(reader.table));
	scan = table_beginscan_strat(
		reader.table, takes_visible ? GetActiveSnapshot() : &versions, 0, NULL,
		true, true);
	while (table_scan_getnextslot(scan, ForwardScanDirection, reader.slot))
	{
		CHECK_FOR_INTERRUPTS();
		ResetPerTupleExprContext(reader.state);
		if (!takes_visible && eod_is_dead(reader.table, reader.slot))
			continue;
		auditor->result.total++;
		if (!ExecQual(reader.conditions, GetPerTupleExprContext(reader.state)))
			continue;
		auditor->result.checked++;
		for (int i = 0; i < reader.constraint->nterms; i++)
			values.datums[i] = compute(&reader, i, &values.nulls[i]);
		input.id = eod_id_of_address(leaf, &reader.slot->tts_tid);
		eod_collector_put(collector, &input);
	}
	table_endscan(scan);
	end_reader(&reader);
}

/* The table and ctid that a row id stands for.  The values are left out. */
static EodRowVersion
version_of(const Auditor *auditor, EodWord id)
{
	return (EodRowVersion){.table = ((EodTriggerPlace *) list_nth(
										 auditor->leaves, eod_leaf_of_id(id)))
										->table,
						   .ctid = eod_ctid_of_id(id)};
}

/*
 * Read a row again, and return a copy of its value for one term.  The break
 * finder calls this for a rate on values whose keys are ranks, which give no
 * steps.  The audit's snapshot keeps VACUUM from removing the row.
 */
static Datum
fetch_value(void *auditor, EodWord id, int term)
{
	Reader reader = begin_reader(auditor, eod_leaf_of_id(id));
	ItemPointerData ctid = eod_ctid_of_id(id);
	const TypeCacheEntry *type = lookup_type_cache(
		exprType((Node *) reader.constraint->terms[term].value), 0);
	Datum value;
	bool null;

	if (!table_tuple_fetch_row_version(reader.table, &ctid, SnapshotAny,
									   reader.slot))
		elog(ERROR, "could not fetch a row of relation %u again",
			 RelationGetRelid(reader.table));
	value =
		datumCopy(compute(&reader, term, &null), type->typbyval, type->typlen);
	end_reader(&reader);
	return value;
}

/* The format of the sorted rows: a key for each term, and then a row id. */
static EodRowFormat *
format_of(const EodConstraint *constraint)
{
	EodKeySpec keys[INDEX_MAX_KEYS];

	for (int i = 0; i < constraint->nterms; i++)
	{
		const EodSortTerm *term = &constraint->terms[i];

		keys[i] = (EodKeySpec){.column = i,
							   .type = exprType((Node *) term->value),
							   .collation = term->collation,
							   .descending = term->descending,
							   .unordered = i < constraint->lhs,
							   .nulls = term->nulls};
	}
	return eod_row_format(
		keys, (EodFormatSpec){.ngroup = constraint->lhs,
							  .nx = constraint->rhs - constraint->lhs,
							  .ny = constraint->nterms - constraint->rhs,
							  .has_id = true});
}

/* Note the two rows at the first break of the sorted rows, if there is one. */
static void
find_suspects(Auditor *auditor, const EodSeries *series, const EodRule *rule)
{
	EodBreakFinder finder = eod_break_finder(series, rule);
	EodMarks breaks = eod_find_breaks(&series->rows, &finder);
	EodMarkCursor cursor = eod_mark_cursor(auditor->job, &breaks);
	int64 at = eod_next_marked(&cursor, 0);

	for (int i = 0; at != EOD_NO_MARK && i < 2; i++)
		auditor->result.suspects[i] =
			version_of(auditor, eod_id_at(&series->rows, at - 1 + i));
}

EodAudit
eod_audit(const List *leaves, EodAuditMode mode)
{
	EodJob *job = eod_job_begin();
	Auditor auditor = {.job = eod_subjob_begin_quiet(job, job->budget),
					   .leaves = leaves,
					   .mode = mode};
	const EodTriggerPlace *first = linitial(leaves);
	Relation table = table_open(first->table, NoLock);
	const EodConstraint *constraint = eod_constraint_at(table, first->trigger);
	EodCollector *collector =
		eod_collector_begin(eod_subjob_begin(auditor.job, job->budget / 4 * 3),
							format_of(constraint));
	EodSeries series = {.source = {fetch_value, &auditor}};

	table_close(table, NoLock);

	/* Like a walk, take a new snapshot, whatever the isolation level. */
	if (mode != EOD_AUDIT_VISIBLE)
		eod_job_use_snapshot(job, GetLatestSnapshot());
	for (int i = 0; i < list_length(leaves); i++)
		collect_leaf(&auditor, i, collector);
	series.rows = eod_collector_rows(collector, constraint->rule->op);
	series.format = collector->format;
	find_suspects(&auditor, &series, constraint->rule);
	eod_job_end(job);
	return auditor.result;
}
