/*
 * trigger.c
 *		eod_enforce(), the trigger function of a constraint, and its error.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "commands/trigger.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "enforce/guard.h"
#include "report/describe.h"
#include "scan/fetch.h"

PG_FUNCTION_INFO_V1(eod_enforce);

static const EodGuard *
get_guard(FunctionCallInfo fcinfo)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	FmgrInfo *function = fcinfo->flinfo;

	if (CALLED_AS_TRIGGER(fcinfo) && function->fn_extra == NULL)
	{
		MemoryContext old = MemoryContextSwitchTo(function->fn_mcxt);

		function->fn_extra = eod_guard(data->tg_relation, data->tg_trigger);
		MemoryContextSwitchTo(old);
	}
	if (function->fn_extra == NULL)
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
			errmsg(
				"eod_enforce() is only for triggers made by eod_add_constraint()"));
	return function->fn_extra;
}

/*
 * The rows are shown only if the writer could select them from the table that
 * has the constraint.  That goes for its own row too, which a trigger or a
 * default may have filled in.
 */
static char *
describe_conflict(const EodGuard *guard, const EodConflict *conflict)
{
	const EodDependency *dependency = guard->dependency;
	EodJob *job = eod_job_begin();
	EodRelation *relation =
		eod_relation_describe(table_open(guard->table, NoLock));
	EodSet shown = eod_relation_primary_key(relation);
	EodFetcher *fetcher;
	char *rows[2];

	for (int i = 0; i < guard->terms.count; i++)
		eod_set_add(
			shown.words,
			eod_relation_find_column(
				relation, eod_column_name(dependency->relation,
										  guard->terms.terms[i].column)));
	if (relation->row_security ||
		!eod_set_is_subset(shown.words, relation->readable.words,
						   EOD_SET_WORDS))
		return "The rows are not shown, because you may not be allowed to read them.";

	fetcher = eod_fetcher_begin(job, relation, &shown, 0);
	for (int i = 0; i < 2; i++)
		rows[i] =
			eod_describe_tuple(fetcher,
							   eod_fetch_at(fetcher, conflict->rows[i].table,
											conflict->rows[i].ctid),
							   &shown);
	return eod_describe_violation(dependency, conflict->violation, rows[0],
								  rows[1]);
}

static void
report_conflict(const EodGuard *guard, const char *name,
				const EodConflict *conflict)
{
	char *detail = describe_conflict(guard, conflict);
	char *dependency = eod_describe_dependency(guard->dependency);
	char *table = get_rel_name(guard->table);

	ereport(
		ERROR, errcode(ERRCODE_CHECK_VIOLATION),
		errmsg("new row for relation \"%s\" violates constraint \"%s\" (%s)",
			   table, name, dependency),
		errdetail("%s", detail), eod_errtable(guard->table, name));
}

Datum
eod_enforce(PG_FUNCTION_ARGS)
{
	const EodGuard *guard = get_guard(fcinfo);
	const TriggerData *data = (TriggerData *) fcinfo->context;
	bool update = TRIGGER_FIRED_BY_UPDATE(data->tg_event);
	TupleTableSlot *row = update ? data->tg_newslot : data->tg_trigslot;
	List *tables;
	EodConflict conflict;

	if (update && eod_guard_unchanged(guard, data->tg_trigslot, row))
		return PointerGetDatum(NULL);

	tables = eod_guard_lock(guard, row);
	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());
	if (eod_guard_check(guard, tables, data->tg_relation, row, &conflict))
		report_conflict(guard, data->tg_trigger->tgname, &conflict);
	PopActiveSnapshot();
	return PointerGetDatum(NULL);
}
