/*
 * validation.c
 *		eod_validate_constraint(): check all rows, while writers go on.
 *
 * One round of a validation has three steps, of which none blocks a writer:
 *
 * 1. Take a new snapshot, and wait for the writers that are under way.
 * 2. Check the rows that the snapshot sees.  A conflict there is an error.
 * 3. Review the rows that those writers wrote (enforce/review.c).
 *
 * If the review leaves a doubt, we begin another round, whose snapshot sees the
 * rows in question.  "Validation" in enforce/guard.c shows why no two rows can
 * be in conflict after a round that passes.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "api/constraint_arguments.h"
#include "api/trigger.h"
#include "api/validation.h"
#include "compat.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/review.h"
#include "enforce/validity.h"
#include "question/sources.h"

PG_FUNCTION_INFO_V1(eod_validate_constraint);

void
eod_require_stored_rows(const EodStoredRows *rows, const char *name, Oid table)
{
	eod_require_no_conflict(rows);
	if (rows->total > 0 && rows->checked == 0)
		ereport(
			WARNING,
			errmsg(
				"the verdict is vacuous: no two rows of \"%s\" were compared",
				name),
			errdetail(
				"The filter or a NULL in the embedding left out every row of \"%s\".",
				get_rel_name(table)));
}

/*
 * Return the constraint as a question on its table, or NULL if it is none that
 * the caller could ask of all rows.  A question is answered several times
 * sooner than an audit, and its error has advice.  But it would run a filter or
 * an expression as the caller, and not as the table's owner.
 */
static const EodDependency *
question_of(EodJob *job, const EodConstraint *constraint)
{
	if (!eod_is_plain(constraint) || !eod_may_select_table(constraint->table) ||
		!eod_may_use_schema(get_rel_namespace(constraint->table)) ||
		eod_has_row_security(constraint->table))
		return NULL;
	return eod_dependency_of(
		constraint,
		eod_relation_open(job, constraint->table, EOD_ALL_COMMITTED));
}

/* Make one round of a validation, and return whether it was the last. */
static bool
validate_once(const List *leaves, Relation rel, const char *name,
			  const EodDependency *question)
{
	EodJob *job = eod_job_begin();
	bool passed;
	EodCut cut;

	CommandCounterIncrement();
	if (question != NULL)
		eod_recheck_sources(job, question->relation);
	else
		eod_job_use_snapshot(job, GetLatestSnapshot());
	cut = eod_make_cut(leaves);

	if (question != NULL)
		eod_require(job, question, 0, name);
	else if (leaves != NIL)
	{
		EodStoredRows rows = eod_check_visible_rows(leaves);

		eod_require_stored_rows(&rows, RelationGetRelationName(rel),
								RelationGetRelid(rel));
	}

	/* A scan may have had to take another snapshot than that of the cut. */
	passed =
		GetActiveSnapshot() == cut.snapshot && eod_review(job, leaves, &cut);
	UnregisterSnapshot(cut.afterwards);
	eod_job_end(job);
	return passed;
}

void
eod_validate_trigger(Relation rel, const Trigger *trigger,
					 const EodDependency *question)
{
	EodJob *job = eod_job_begin();
	const EodConstraint *constraint = eod_constraint_at(rel, trigger->tgoid);
	EodAncestry ancestry = eod_ancestry(constraint, trigger);
	List *leaves =
		eod_lock_leaves((EodTriggerPlace){constraint->table, trigger->tgoid},
						ShareUpdateExclusiveLock);

	if (question == NULL)
		question = question_of(job, constraint);

	/* A writer that is under way may be the one who mends the last fault. */
	eod_wait_for_writers(leaves);
	while (!validate_once(leaves, rel, trigger->tgname, question))
	{
		ereport(DEBUG1, errmsg_internal("eod's validation begins again"));
		CHECK_FOR_INTERRUPTS();
	}

	/* A partition's rows say nothing of the other partitions. */
	if (ancestry.root == constraint->table &&
		eod_is_enabled(constraint->table, trigger))
		eod_mark_valid(constraint, ancestry);
	eod_job_end(job);
}

/* Check all rows against a constraint, and mark it valid. */
Datum
eod_validate_constraint(PG_FUNCTION_ARGS)
{
	const char *name =
		NameStr(*DatumGetName(eod_get_required(fcinfo, 1, "name")));
	EodJob *job = eod_job_begin();
	Relation rel = eod_open_own_table(fcinfo, ShareUpdateExclusiveLock);
	const Trigger *trigger =
		eod_find_trigger(rel, get_func_namespace(fcinfo->flinfo->fn_oid), name);
	const EodConstraint *constraint =
		trigger != NULL ? eod_trigger_constraint(rel, trigger) : NULL;
	Oid table = RelationGetRelid(rel);

	if (constraint == NULL)
	{
		eod_report_missing_constraint(ERROR, table, name);
		pg_unreachable();
	}
	if (trigger->tgisclone)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("constraint \"%s\" of partition \"%s\" is its parent's",
					   name, RelationGetRelationName(rel)),
				errhint("Validate it on %s.",
						eod_qualified_name(
							eod_ancestry(constraint, trigger).root)));

	/* This lock keeps a trigger from being disabled, and a leaf from coming. */
	find_all_inheritors(table, ShareUpdateExclusiveLock, NULL);
	eod_require_enforceable(rel, trigger, table);
	if (!eod_is_enabled(table, trigger))
		eod_report_disabled_constraint(ERROR, table, trigger);

	eod_validate_trigger(rel, trigger, NULL);
	relation_close(rel, NoLock);
	eod_job_end(job);
	PG_RETURN_VOID();
}
