/*
 * check.c
 *		eod_check(), which answers any question with one row.
 *
 * A statement may run a thousand stored rules, and one that no longer fits its
 * table must not abort the others.  So a check runs in a subtransaction and a
 * memory context of its own.  An error about the question or the data becomes
 * the result, and its locks, files and memory go with the subtransaction.  Any
 * other error says nothing about the rule, and is raised as usual.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "api/breaks.h"
#include "order/groups.h"
#include "question/resolve.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/text_width.h"

PG_FUNCTION_INFO_V1(eod_check);

/* An eod_check_result.  Each of its pointers may be NULL. */
typedef struct Answer
{
	const char *status;
	bool has_counts;
	int64 rows_checked;
	int64 breaks;
	int64 failing_groups;
	const char *message;
	Pointer listed; /* jsonb */
} Answer;

/* Resolve new_rows, a list that has conditions and nothing else. */
static List *
resolve_new_rows(const EodRelation *relation, const char *list)
{
	List *conditions = NIL;
	EodTerms columns =
		eod_resolve_with_conditions(relation, list, "new_rows", &conditions);

	if (conditions == NIL || columns.count > 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg(
				"new_rows must be NULL, or only conditions such as 'id > 1000' and 'is_new IS TRUE'"));
	return conditions;
}

/* Add a field to a JSON object.  A jsonb of 0 stands for null. */
static void
append_field(StringInfo json, const char *name, Datum jsonb)
{
	appendStringInfo(json, ", \"%s\": ", name);
	if (jsonb == 0)
		appendStringInfoString(json, "null");
	else
		JsonbToCString(json, &DatumGetJsonbP(jsonb)->root, 0);
}

/* Add a break as a JSON object.  As in to_jsonb(), NaN is a string. */
static void
append_break(StringInfo json, EodShownBreak shown)
{
	appendStringInfo(json, "{\"violation\": \"%s\"", shown.violation);
	append_field(json, "group_values", shown.group_values);
	append_field(json, "previous_row", shown.previous_row);
	append_field(json, "this_row", shown.this_row);
	if (shown.step == NULL)
		append_field(json, "step", 0);
	else
		appendStringInfo(
			json,
			numeric_is_nan(shown.step) || numeric_is_inf(shown.step)
				? ", \"step\": \"%s\""
				: ", \"step\": %s",
			DatumGetCString(
				DirectFunctionCall1(numeric_out, NumericGetDatum(shown.step))));
	appendStringInfoChar(json, '}');
}

/* Write the first breaks of a listing as a JSON array. */
static char *
list_breaks(EodListing *listing, int64 limit)
{
	StringInfo json = makeStringInfo();
	EodJob *scratch = eod_job_begin_scratch(listing->verdict.scan->rows.job);
	EodMarkCursor cursor = eod_mark_cursor(scratch, &listing->verdict.breaks);
	int64 count = 0;

	appendStringInfoChar(json, '[');
	eod_foreach_marked (at, &cursor)
	{
		if (count == limit)
			break;
		if (count++ > 0)
			appendStringInfoChar(json, ',');
		append_break(json, eod_show_break(listing, &cursor.mark, at));
		eod_job_reset_scratch(scratch);
	}
	appendStringInfoChar(json, ']');
	eod_job_end_scratch(scratch);
	return json->data;
}

/* Count a group if it has a break; this is an EodGroupVisitor. */
static void
count_failing_group(void *count, const EodGroup *group)
{
	*(int64 *) count += group->breaks > 0;
}

/* Say how many breaks there are, and where. */
static char *
why_it_fails(const EodDependency *dependency, const Answer *answer)
{
	return psprintf(
		"Dependency %s has %s in %s\"%s\".",
		eod_describe_dependency(dependency),
		eod_text_count(answer->breaks,
					   dependency->new_rows != NIL ? "new break" : "break"),
		dependency->partition.count > 0
			? psprintf("%s of ",
					   eod_text_count(answer->failing_groups, "group"))
			: "",
		dependency->relation->name);
}

/* Say why no row had anything to be compared with. */
static const char *
why_it_is_empty(const EodDependency *dependency, const EodCounts *counts)
{
	const char *reason;

	if (dependency->new_rows != NIL)
		return counts->checked == 0
				   ? "There is no new row to check."
				   : "No new row has another in its group to be compared with.";
	reason = eod_why_vacuous(dependency, counts);
	return reason != NULL ? reason : "The table has no rows.";
}

/* Check the question in the arguments.  The answer is in the current context.
 */
static Answer
check(FunctionCallInfo fcinfo)
{
	EodJob *job = eod_job_begin();
	EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT);
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .shown = eod_witness_columns(dependency)};
	int64 max_listed = PG_ARGISNULL(EOD_QUESTION_ARGS + 1)
						   ? PG_INT64_MAX
						   : PG_GETARG_INT32(EOD_QUESTION_ARGS + 1);
	const char *listed = NULL;
	EodListing *listing;
	EodVerdict *verdict;
	Answer answer;

	eod_check_at_least(max_listed, 0, "max_listed");
	if (!PG_ARGISNULL(EOD_QUESTION_ARGS))
		dependency->new_rows = resolve_new_rows(
			dependency->relation, eod_get_list(fcinfo, EOD_QUESTION_ARGS));
	eod_require_all_rows(dependency->relation);

	listing = eod_open_listing(job, dependency, &request, EOD_FIND_BREAKS);
	verdict = &listing->verdict;

	/* With new_rows, the rows that were left out may be old, or unread. */
	if (dependency->new_rows == NIL)
		eod_warn_of_rows_left_out(dependency, &verdict->counts);

	answer = (Answer){.status = "pass",
					  .has_counts = true,
					  .rows_checked = verdict->counts.checked,
					  .breaks = verdict->breaks.count};
	if (answer.breaks > 0)
	{
		eod_visit_groups(&verdict->scan->rows, &verdict->breaks,
						 &verdict->breaks, count_failing_group,
						 &answer.failing_groups);
		answer.status = "fail";
		answer.message = why_it_fails(dependency, &answer);
		listed = list_breaks(listing, max_listed);
	}
	else if (!eod_was_compared(dependency, &verdict->counts))
	{
		answer.status = "empty";
		answer.message = why_it_is_empty(dependency, &verdict->counts);
	}

	MemoryContextSwitchTo(job->caller);
	if (answer.message != NULL)
		answer.message = pstrdup(answer.message);
	if (listed != NULL)
		answer.listed = DatumGetPointer(
			DirectFunctionCall1(jsonb_in, CStringGetDatum(listed)));
	eod_job_end(job);
	return answer;
}

/*
 * Is an error about the question or the data?  The classes with routines are
 * for the functions that a view may call.  PL/pgSQL never catches a failed
 * ASSERT either.
 */
static bool
is_about_question(int sqlstate)
{
	switch (ERRCODE_TO_CATEGORY(sqlstate))
	{
		case ERRCODE_FEATURE_NOT_SUPPORTED:
		case ERRCODE_CARDINALITY_VIOLATION:
		case ERRCODE_DATA_EXCEPTION:
		case ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION:
		case ERRCODE_SQL_ROUTINE_EXCEPTION:
		case ERRCODE_EXTERNAL_ROUTINE_EXCEPTION:
		case ERRCODE_EXTERNAL_ROUTINE_INVOCATION_EXCEPTION:
		case ERRCODE_INVALID_SCHEMA_NAME:
		case ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION:
		case ERRCODE_PROGRAM_LIMIT_EXCEEDED:
		case ERRCODE_PLPGSQL_ERROR:
			return sqlstate != ERRCODE_ASSERT_FAILURE;
		default:
			return sqlstate == ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;
	}
}

/* Make one sentence of an error, with the first of its detail. */
static char *
why_it_cannot_run(const ErrorData *error)
{
	const char *detail =
		error->detail != NULL && strchr(error->detail, '\n') == NULL
			? psprintf("%s ", error->detail)
			: "";
	const char *end = strstr(detail, ". ");

	if (end == NULL)
		return psprintf("The check cannot run: %s.", error->message);
	return psprintf("The check cannot run: %s (%.*s).", error->message,
					(int) (end - detail), detail);
}

/* Do as check() does, but answer an error about the question with its text. */
static void
try_check(FunctionCallInfo fcinfo, Answer *answer)
{
	MemoryContext memory = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(memory);
	PG_TRY();
	{
		*answer = check(fcinfo);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(memory);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(memory);
	CurrentResourceOwner = owner;

	if (error != NULL && !is_about_question(error->sqlerrcode))
		ReThrowError(error);
	if (error != NULL)
		*answer =
			(Answer){.status = "error", .message = why_it_cannot_run(error)};
}

/* Return an answer as the function's result. */
static Datum
return_answer(FunctionCallInfo fcinfo, const Answer *answer)
{
	Datum values[] = {
		CStringGetTextDatum(answer->status),
		Int64GetDatum(answer->rows_checked),
		Int64GetDatum(answer->breaks),
		Int64GetDatum(answer->failing_groups),
		answer->message != NULL ? CStringGetTextDatum(answer->message) : 0,
		PointerGetDatum(answer->listed)};
	bool nulls[] = {false,
					!answer->has_counts,
					!answer->has_counts,
					!answer->has_counts,
					answer->message == NULL,
					answer->listed == NULL};

	return eod_return_row(fcinfo, lengthof(values), values, nulls);
}

/* Say in one row whether a rule holds, on all rows or on the new ones. */
Datum
eod_check(PG_FUNCTION_ARGS)
{
	MemoryContext memory = AllocSetContextCreate(
		CurrentMemoryContext, "eod check", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(memory);
	Answer answer = {0};
	Datum result;

	try_check(fcinfo, &answer);
	MemoryContextSwitchTo(caller);
	result = return_answer(fcinfo, &answer);
	MemoryContextDelete(memory);
	return result;
}
