/*
 * trigger.c
 *		The functions of a constraint's trigger and of the event triggers, and
 *		their error.
 *
 * The checks themselves are in enforce/, which only returns the two rows that
 * are in conflict.  Here we call it, and put such a conflict into words, with
 * as much of the rows as the user may read.
 */
#include "postgres.h"

#include "access/relation.h"
#include "commands/event_trigger.h"
#include "commands/trigger.h"
#include "utils/lsyscache.h"

#include "api/trigger.h"
#include "enforce/alter.h"
#include "report/describe.h"
#include "report/text_order.h"
#include "scan/fetch.h"

PG_FUNCTION_INFO_V1(eod_enforce);
PG_FUNCTION_INFO_V1(eod_check_altered_table);

/*
 * Get the guard for this trigger, which is made at its first call and kept in
 * fn_extra.  Raises an error if the trigger is not one of our constraints.
 */
static EodGuard *
get_guard(FunctionCallInfo fcinfo)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	FmgrInfo *function = fcinfo->flinfo;

	if (CALLED_AS_TRIGGER(fcinfo) && function->fn_extra == NULL)
	{
		MemoryContext old = MemoryContextSwitchTo(function->fn_mcxt);

		function->fn_extra =
			eod_guard(data->tg_relation, data->tg_trigger, false);
		MemoryContextSwitchTo(old);
	}
	if (function->fn_extra == NULL)
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
			errmsg(
				"eod_enforce() is only for triggers made by eod_add_constraint()"),
			errhint(
				"That function says why it refuses a column or a rule, such as one with FROM."));
	return function->fn_extra;
}

/*
 * Return a note if a swap comes from numbers that are compared as text, and
 * otherwise "".  This looks at the terms from "from" to before "to".
 */
static const char *
note_on_text(const EodConstraint *constraint, const EodConflict *conflict,
			 int from, int to)
{
	EodValuePair pairs[INDEX_MAX_KEYS];

	if (conflict->violation != EOD_SWAP)
		return "";
	for (int i = from; i < to; i++)
	{
		const EodSortTerm *term = &constraint->terms[i];

		pairs[i] =
			(EodValuePair){.name = eod_value_sql(constraint, term->value, NULL),
						   .type = exprType((Node *) term->value),
						   .collation = term->collation};
		for (int row = 0; row < 2; row++)
			pairs[i].values[row] =
				(NullableDatum){conflict->rows[row].values->datums[i],
								conflict->rows[row].values->nulls[i]};
	}
	return eod_text_order_note(pairs + from, to - from);
}

/*
 * Write the detail of the error for a conflict.  The caller must raise that
 * error, since it is the abort that releases the job, the snapshot and the
 * relation that we leave open.
 *
 * The rows are shown only if the writer could select them from the table that
 * has the constraint.  That goes for its own row too, which a trigger or a
 * default may have filled in.  For an expression we show the columns that it
 * uses.
 */
static char *
describe_conflict(const EodGuard *guard, const EodConflict *conflict,
				  const char *lhs, const char *rhs)
{
	const EodConstraint *constraint = guard->constraint;
	EodJob *job = eod_job_begin();
	EodRelation *relation =
		eod_relation_describe(relation_open(guard->table, AccessShareLock));
	EodSet shown = eod_relation_primary_key(relation);
	int column = -1;
	EodFetcher *fetcher;
	char *rows[2];

	/* A partition may number its columns otherwise, so go by their names. */
	while ((column = bms_next_member(guard->columns, column)) >= 0)
	{
		int place = eod_relation_find_column(
			relation,
			get_attname(constraint->table, (AttrNumber) column, false));

		if (place < 0)
			return "The rows are in a partition that is being detached.";
		eod_set_add(shown.words, place);
	}
	if (relation->row_security ||
		!eod_set_is_subset(shown.words, relation->readable.words,
						   EOD_SET_WORDS))
		return "The rows are not shown, because you may not be allowed to read them.";

	/* The statement's own snapshot may not see both rows. */
	eod_job_use_snapshot(job, conflict->snapshot);
	fetcher = eod_fetcher_begin(job, relation, &shown, false, 0);
	for (int i = 0; i < 2; i++)
		rows[i] =
			eod_describe_tuple(fetcher,
							   eod_fetch_at(fetcher, conflict->rows[i].table,
											conflict->rows[i].ctid),
							   &shown);
	if (conflict->violation == EOD_STEP)
		return psprintf(
			"Row %s follows %s. %s", rows[1], rows[0],
			eod_describe_excess(&guard->context->bounds,
								eod_measure_between(guard->context,
													conflict->rows[0].values,
													conflict->rows[1].values)));
	return psprintf(
		"%s%s%s",
		eod_describe_violation(conflict->violation, lhs, rhs, rows[0], rows[1]),
		note_on_text(constraint, conflict, constraint->lhs, constraint->rhs),
		note_on_text(constraint, conflict, constraint->rhs,
					 constraint->nterms));
}

/* Raise 23514 for a conflict, which is of a written row or of stored ones. */
static void
report_conflict(const EodGuard *guard, const EodConflict *conflict,
				bool is_written)
{
	const EodConstraint *constraint = guard->constraint;
	const char *rate = constraint->rule->text;
	char *groups = eod_format_sort_terms(constraint, 0, constraint->lhs);
	char *lhs =
		eod_format_sort_terms(constraint, constraint->lhs, constraint->rhs);
	char *rhs =
		eod_format_sort_terms(constraint, constraint->rhs, constraint->nterms);
	bool doubts_old_row =
		is_written && (conflict->rows[0].is_old || conflict->rows[1].is_old) &&
		!eod_guard_is_valid(guard);
	char *detail = describe_conflict(guard, conflict, lhs, rhs);

	ereport(
		ERROR, errcode(ERRCODE_CHECK_VIOLATION),
		errmsg("%s relation \"%s\" violates constraint \"%s\" (%s%s%s)",
			   is_written ? "new row for" : "a row of",
			   get_rel_name(guard->table), guard->name,
			   eod_describe_lists(lhs, rhs, groups),
			   rate != NULL ? " with " : "", rate != NULL ? rate : ""),
		errdetail("%s", detail),
		doubts_old_row
			? errhint(
				  "The constraint has not been validated, so the old row may be the wrong one.")
			: 0,
		eod_errtable(guard->table, guard->name));
}

/*
 * Check a row that was inserted or updated; this is each constraint's trigger
 * function.  An update that changes nothing that the constraint looks at passes
 * unchecked.
 */
Datum
eod_enforce(PG_FUNCTION_ARGS)
{
	EodGuard *guard = get_guard(fcinfo);
	const TriggerData *data = (TriggerData *) fcinfo->context;
	bool update = TRIGGER_FIRED_BY_UPDATE(data->tg_event);
	TupleTableSlot *row = update ? data->tg_newslot : data->tg_trigslot;
	EodConflict conflict;

	if (update && eod_guard_unchanged(guard, data->tg_trigslot, row))
		return PointerGetDatum(NULL);
	if (eod_guard_check(guard, data->tg_relation, row, &conflict))
		report_conflict(guard, &conflict, true);
	return PointerGetDatum(NULL);
}

void
eod_require_no_conflict(const EodStoredRows *rows)
{
	if (rows->guard != NULL)
		report_conflict(rows->guard, &rows->conflict, false);
}

/*
 * Serve both event triggers.  Before a command we take locks, and after it we
 * check the rows that it has brought under a constraint; see enforce/alter.h.
 */
Datum
eod_check_altered_table(PG_FUNCTION_ARGS)
{
	const EventTriggerData *data = (EventTriggerData *) fcinfo->context;
	Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
	EodStoredRows rows = {0};

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
			errmsg("eod_check_altered_table() is only for its event triggers"));
	if (strcmp(data->event, "ddl_command_start") == 0)
		eod_before_command(data->parsetree, schema);
	else
		rows = eod_after_command(data->parsetree, schema);
	eod_require_no_conflict(&rows);
	PG_RETURN_VOID();
}
