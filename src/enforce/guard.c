/*
 * guard.c
 *		Check one written row against the rest of its table.
 *
 * Invariant: no two committed rows are in conflict, that is, a violation that
 * the op forbids.  Writers take no lock for that.  One waits only for a
 * transaction that is inserting or deleting a row in conflict with its own.  A
 * constraint that is added NOT VALID gains the invariant later, as the section
 * "Validation" shows.
 *
 * A row here is a version together with those that follow it by updates that
 * change no compared value.  It is ours if our transaction wrote it or brought
 * it under the constraint.  Each row is checked before its transaction commits.
 *
 * Take a group's rows in the order of X and Y.  All rests on one fact: if two
 * rows are in conflict, then any row between them is in conflict with one of
 * the two.  That is about values, so it stays true of a row that is long gone.
 *
 * It is true of a rate too, because steps add up, and so do the distances by
 * which the bounds are multiplied.  It is not true of a plain bound on the
 * step, where a row between may even be what keeps two others in order.  Under
 * a strict rate, two equal rows are in conflict, and a walk takes any but its
 * own to be below it.
 *
 * The walk
 * --------
 * A row is in its indexes before it is checked.  The check takes a new
 * snapshot, whatever the isolation level, and walks outward on both sides.
 * Each row version that it meets is one of these:
 *
 * - Dead: deleted before the snapshot or by ourselves, or rolled back.  It is
 *   passed over.
 * - Settled: the snapshot sees it, and nobody has begun to delete or update it.
 *   A conflict with it is an error.  Otherwise the walk ends on this side.
 * - Unsettled: any other.  On a conflict we wait for its writer, if that is
 *   still running, and start again.  Otherwise the walk goes on.
 *
 * A version that was inserted or deleted since the snapshot is unsettled even
 * if it is dead by the time we look.  An update that changes no compared value
 * is not checked, and its new version may enter the index behind our scan.  The
 * old version then stands for it, and our snapshot keeps VACUUM away from that.
 * So a walk meets every row that was there when it began, up to where it ends.
 *
 * Why no violation commits
 * ------------------------
 * Call two rows a bad pair if they are in conflict, the last walks of both
 * passed, and neither was dead for the walk that began later.  Two conflicting
 * rows that were committed and live together would be one.  Take a bad pair
 * with the fewest rows between, counting all that were ever written, and let A
 * be the one whose walk began later.  The other, B, was in the index by then,
 * so that walk must have ended short of it, at a settled row S.  S is not in
 * conflict with A, so it is with B.
 *
 * 1. S has been checked, by us or before it was committed.  B was not dead for
 *    that walk, or it would have been for A's.  Nor was S dead for B's walk, or
 *    A's would have found it being deleted, at least by B's transaction; this
 *    is why a walk never ends at such a row.  So S and B are a closer bad pair,
 *    which cannot be.
 *
 * 2. S is ours, and is still to be checked.  Its walk comes later than A's, but
 *    before we commit.  So S and B are a closer bad pair, unless B is dead by
 *    then.  And then A is never committed beside B.
 *
 * 3. As in 2, but we delete S before its check.  That check then finds the
 *    settled rows nearest to where S was, and walks again from those that are
 *    ours.  Let T be the one on A's side; a row with S's values counts.  If T
 *    is A, its earlier walk was not the last.  If T is in conflict with A, the
 *    two are a closer pair.  Otherwise T takes the place of S, in 2 if it is
 *    ours and in 1 if it is not.
 *
 * Rolling back to a savepoint cannot undo what a walk relied on and leave the
 * row: PostgreSQL runs again the checks that were made since the savepoint.  It
 * would forget those of a partition that is detached, so we refuse that while
 * any are pending (alter.c).
 *
 * Partitions
 * ----------
 * A walk goes through the leaves that can have rows of the group, as they are
 * when it begins.  It passes over a leaf that has no blocks, and over one whose
 * bounds put all its rows beyond a settled row that it has found: there it
 * would have met nothing before its end.  So two writers in different
 * partitions are like any two.  The walk that begins later reads all that lies
 * between its row and the nearest settled ones, in whichever leaves.  See
 * partition_tree.c for its locks.
 *
 * Others do not know of a leaf that our transaction has created or attached.
 * Before we check a row there, we lock out the writers of all leaves.
 *
 * A partition is left out from when its DETACH CONCURRENTLY begins, as queries
 * leave it out.  Its rows are then like dead ones: if a walk leaves it out, so
 * does each that begins later, unless that is from a row of the partition
 * itself.
 *
 * Large writes
 * ------------
 * An audit (audit.c) that passes is a walk from each of our rows at once.  It
 * stands for all the checks that are due, until we write again.
 *
 * Validation
 * ----------
 * A constraint that is added NOT VALID starts with old rows, which were never
 * checked.  Count them as having passed walks before all others.  The argument
 * above still leads from a bad pair to a closer one, but may now end at a pair
 * of old rows.  So a row that was checked against a bad old row can be in
 * conflict with one further away, and can in turn hide a conflict from later
 * walks.  That may go on long after the old row is deleted, and among rows that
 * no snapshot ever sees together.  So no number of snapshots can validate.
 *
 * A validation takes a snapshot, which we call its "cut".  Forget the rows that
 * were dead at the cut, and those that are rolled back: no walk that begins
 * after the cut ends at one.  The transactions that are writing to the table at
 * the cut are its "early writers", and the validation waits for them.  Say that
 * B "replaces" S if an early writer wrote B and deleted S.  The validation
 * checks the rows that its snapshot sees, and reviews all rows of the early
 * writers (review.c).  That establishes two facts:
 *
 * a. In a bad pair whose walks both began before the cut, one row replaces the
 *    other.
 * b. Let B replace S, and the two be a bad pair.  If the walk of a row A began
 *    after the cut and ended at S, and A is in conflict with B, then one of A
 *    and B replaces the other.
 *
 * Suppose that two committed rows are in conflict all the same.  They are a bad
 * pair in which neither replaces the other.  By (a), the later walk of such a
 * pair began after the cut, so the argument above leads to a closer one.  Go on
 * to the first pair in which one row does replace the other.  Say that we came
 * there from A and B, because A's walk ended at S.  S does not replace B: if
 * the writer of S had committed, B would have been dead for A's walk, and if
 * it were A's own, A would replace B.  So B replaces S, contrary to (b).
 *
 * Until it is validated, a constraint excuses a conflict that is no newer than
 * two old rows; see is_old_fault().  Those two are a bad pair themselves, so
 * this never happens after the cut of a validation that passes.
 *
 * test/specs/ has each of these cases.
 */
#include "postgres.h"

#include "access/tableam.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "enforce/audit.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/guard.h"
#include "enforce/validity.h"

/*
 * A guard first considers an audit when its walks have read this many leaves.
 */
#define READS_BEFORE_AUDIT 1000

EodGuard *
eod_guard(Relation rel, const Trigger *trigger, bool privileged)
{
	const EodConstraint *constraint = eod_trigger_constraint(rel, trigger);
	EodGuard *guard = palloc0(sizeof(EodGuard));
	EodAncestry ancestry;

	if (constraint == NULL)
		return NULL;
	ancestry = eod_ancestry(constraint, trigger);
	eod_require_enforceable(rel, trigger, ancestry.root);
	guard->constraint = constraint;
	guard->name = pstrdup(trigger->tgname);
	guard->table = ancestry.root;
	guard->columns = eod_constraint_columns(constraint, true);
	guard->context = eod_walk_context(constraint, rel, ancestry, privileged);
	guard->last_vacancy.command = guard->audited = InvalidCommandId;

	/*
	 * Decide whether this guard may ever replace its walks by an audit.  A
	 * privileged caller (stored_rows.c) makes its own.  Ours would read only
	 * the written leaf, so that must have whole groups.  And an audit reads all
	 * rows, not only those of the index, so we use it only if no condition is
	 * left for a walk to test.
	 */
	guard->next_audit = !privileged &&
								ancestry.top.table == RelationGetRelid(rel) &&
								guard->context->written->index.unmet == NIL
							? READS_BEFORE_AUDIT
							: PG_INT64_MAX;
	return guard;
}

bool
eod_guard_is_valid(const EodGuard *guard)
{
	return eod_is_valid(guard->constraint, guard->context->ancestry);
}

bool
eod_guard_unchanged(const EodGuard *guard, TupleTableSlot *old,
					TupleTableSlot *new)
{
	int column = -1;
	ListCell *cell;

	/* An update that fills in a NULL brings the row under the constraint. */
	foreach (cell, guard->constraint->embedding)
		if (IsA(lfirst(cell), Var) &&
			slot_attisnull(old, lfirst_node(Var, cell)->varattno))
			return false;

	/* Compare bytes, since an expression can tell equal values apart. */
	while ((column = bms_next_member(guard->columns, column)) >= 0)
	{
		Form_pg_attribute attribute =
			TupleDescAttr(new->tts_tupleDescriptor, column - 1);
		bool was_null;
		bool is_null;
		Datum before = slot_getattr(old, column, &was_null);
		Datum after = slot_getattr(new, column, &is_null);

		if (was_null != is_null ||
			(!is_null && !datum_image_eq(before, after, attribute->attbyval,
										 attribute->attlen)))
			return false;
	}
	return true;
}

/* Name the constraint in an error that ends a wait, such as a deadlock. */
static void
explain_wait(void *name)
{
	errcontext("while constraint \"%s\" waited for a conflicting row",
			   (char *) name);
}

/*
 * Wait for the transaction that blocked a walk, if there is one.
 *
 * An INSERT with ON CONFLICT may withdraw its row long before its transaction
 * ends.  So for such a row we wait only until the insertion is decided, as the
 * check of an exclusion constraint does.
 */
static void
wait_for_writer(const EodGuard *guard, const EodWalk *walk)
{
	ErrorContextCallback callback = {error_context_stack, explain_wait,
									 (void *) guard->name};

	Assert(walk->blocked);
	error_context_stack = &callback;
	if (walk->speculative_token != 0)
		SpeculativeInsertionWait(walk->writer, walk->speculative_token);
	else if (TransactionIdIsValid(walk->writer))
		XactLockTableWait(walk->writer, NULL, NULL, XLTW_None);
	error_context_stack = callback.previous;
}

/*
 * Walk from some values, and again after each wait, until a walk is not
 * blocked.  "own" is the row that has those values, or NULL for a vacancy.
 *
 * The snapshot of the last walk is left active, and the caller must pop it.
 */
static EodWalk
walk_from(const EodGuard *guard, const EodTermValues *values,
		  const EodRowVersion *own)
{
	for (;;)
	{
		EodWalk walk = {.values = values, .own = own, .vacant = own == NULL};

		eod_begin_walk(guard->context);
		eod_walk(guard->context, &walk);
		if (!walk.blocked)
			return walk;
		PopActiveSnapshot();
		wait_for_writer(guard, &walk);
	}
}

/*
 * Did the table have a row with these values before our transaction wrote to
 * it?  That is also so of a row that we have moved to another partition, or
 * updated without a change to the value of any term.
 */
static bool
was_there(const EodGuard *guard, const EodRowVersion *row)
{
	EodWalk walk = {.values = row->values, .vacant = true, .seeks_twin = true};

	if (row->is_old)
		return true;

	/* A change to the catalog may block the walk. */
	do
	{
		walk.blocked = false;
		eod_begin_walk(guard->context);
		eod_walk(guard->context, &walk);
		PopActiveSnapshot();
	} while (walk.blocked);
	return walk.has_twin;
}

/*
 * Is a conflict between two rows one that a constraint which is not valid yet
 * must let be?  Two equal rows may both stand for the same old one.
 */
static bool
is_old_fault(const EodGuard *guard, const EodRowVersion *a,
			 const EodRowVersion *b)
{
	return !eod_guard_is_valid(guard) &&
		   eod_compare_values(guard->context, a->values, b->values, 0,
							  guard->constraint->nterms) != 0 &&
		   was_there(guard, a) && was_there(guard, b);
}

/*
 * Check a live row of ours against the nearest settled row on each side.
 * Returns true, and fills in *conflict, if it is in conflict with one.
 */
static bool
check_row(const EodGuard *guard, const EodRowVersion *row,
		  EodConflict *conflict)
{
	EodWalk walk = walk_from(guard, row->values, row);
	EodViolation violation = EOD_NO_VIOLATION;

	for (int side = EOD_BELOW; side <= EOD_ABOVE && !violation; side++)
	{
		const EodRowVersion *other = &walk.nearest[side];

		if (OidIsValid(other->table))
			violation = eod_conflict_between(guard->context, other->values,
											 row->values);
		if (violation && is_old_fault(guard, row, other))
			violation = EOD_NO_VIOLATION;
		if (violation)
			*conflict = (EodConflict){violation,
									  {side == EOD_BELOW ? *other : *row,
									   side == EOD_BELOW ? *row : *other},
									  RegisterSnapshot(GetActiveSnapshot())};
	}
	PopActiveSnapshot();
	return violation != EOD_NO_VIOLATION;
}

/*
 * Do these values lie between the same two settled rows as the last vacancy?
 * Until we write again, one check serves all such places.
 *
 * That matters when our transaction updates many rows again before they are
 * checked.  This leaves a long stretch of dead rows, and the walk from each
 * would step over all the rest.
 */
static bool
is_in_last_vacancy(const EodGuard *guard, const EodTermValues *values)
{
	const EodVacancy *vacancy = &guard->last_vacancy;
	const EodTermValues *below = vacancy->ends[EOD_BELOW];
	const EodTermValues *above = vacancy->ends[EOD_ABOVE];
	int ngroup = eod_group_terms(guard->constraint);
	int nterms = guard->constraint->nterms;

	return vacancy->command == GetCurrentCommandId(false) &&
		   eod_compare_values(guard->context, values, vacancy->values, 0,
							  ngroup) == 0 &&
		   (below == NULL || eod_compare_values(guard->context, below, values,
												ngroup, nterms) < 0) &&
		   (above == NULL || eod_compare_values(guard->context, values, above,
												ngroup, nterms) < 0);
}

/* Keep the ends of a vacant walk, for is_in_last_vacancy(). */
static void
remember_vacancy(EodGuard *guard, const EodWalk *walk)
{
	EodVacancy *vacancy = &guard->last_vacancy;
	MemoryContext old;

	if (vacancy->memory == NULL)
		vacancy->memory = AllocSetContextCreate(
			GetMemoryChunkContext(guard), "eod vacancy", ALLOCSET_SMALL_SIZES);
	MemoryContextReset(vacancy->memory);
	old = MemoryContextSwitchTo(vacancy->memory);
	vacancy->command = GetCurrentCommandId(false);
	vacancy->values = eod_copy_values(guard->context, walk->values);
	for (int side = EOD_BELOW; side <= EOD_ABOVE; side++)
		vacancy->ends[side] =
			OidIsValid(walk->nearest[side].table)
				? eod_copy_values(guard->context, walk->nearest[side].values)
				: NULL;
	MemoryContextSwitchTo(old);
}

/*
 * Check the place of a row that we deleted before its check, which is case 3 of
 * the argument above.  The walk from an earlier row of ours may have ended at
 * the deleted one.  So walk again from the nearest settled row on each side, if
 * that may be ours.
 */
static bool
check_vacancy(EodGuard *guard, const EodTermValues *values,
			  EodConflict *conflict)
{
	EodWalk walk;

	if (is_in_last_vacancy(guard, values))
		return false;
	walk = walk_from(guard, values, NULL);
	PopActiveSnapshot();
	for (int side = EOD_BELOW; side <= EOD_ABOVE; side++)
		if (walk.nearest[side].ours &&
			check_row(guard, &walk.nearest[side], conflict))
			return true;
	remember_vacancy(guard, &walk);
	return false;
}

/*
 * Audit the written leaf if that has become worth it, and otherwise note when
 * to consider it again.
 *
 * We cannot know how many checks are still to come.  So an audit waits until
 * the walks have taken twice as long as it would, and is tried once.
 */
static void
consider_audit(EodGuard *guard, Relation rel)
{
	EodAudit audit;

	guard->next_audit =
		(int64) RelationGetNumberOfBlocks(rel) * 2 * EOD_LEAF_READS_PER_BLOCK;
	if (guard->context->leaf_reads < guard->next_audit)
		return;
	guard->next_audit = PG_INT64_MAX;

	/* A write must not fail because the audit's temporary file is too big. */
	if (temp_file_limit >= 0)
		return;
	audit = eod_audit(list_make1(&guard->context->ancestry.top),
					  EOD_AUDIT_AS_WRITER);
	if (eod_audit_passed(&audit))
		guard->audited = GetCurrentCommandId(false);
}

bool
eod_guard_check(EodGuard *guard, Relation rel, TupleTableSlot *row,
				EodConflict *conflict)
{
	EodRowVersion version = {.table = RelationGetRelid(rel),
							 .ctid = row->tts_tid};

	/*
	 * Let the walk's snapshot see all that we have written.  The command ID
	 * advances only if we did write, so while it stays the same, an audit or a
	 * checked vacancy still holds.
	 */
	CommandCounterIncrement();
	if (guard->context->leaf_reads >= guard->next_audit)
		consider_audit(guard, rel);
	if (guard->audited == GetCurrentCommandId(false))
		return false;

	/* Our transaction may have deleted or updated the row since it wrote it. */
	version.values = eod_written_values(guard->context, row);
	if (table_tuple_satisfies_snapshot(rel, row, SnapshotSelf))
		return check_row(guard, &version, conflict);
	return check_vacancy(guard, version.values, conflict);
}
