/*
 * validate.c
 *		eod_validate(), eod_holds() and eod_embeddings().
 *
 * Each asks scan/verdict.c for the status, and reads no more of the relation
 * than that takes.  If the dependency holds only with more columns in its
 * embedding, eod_validate() and eod_embeddings() go on to let search/ find the
 * best such columns among the rows that were read.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/results.h"
#include "report/caveats.h"
#include "report/describe.h"

PG_FUNCTION_INFO_V1(eod_validate);
PG_FUNCTION_INFO_V1(eod_holds);
PG_FUNCTION_INFO_V1(eod_embeddings);

/* How eod_validate() looks for an embedding.  The last two are the paper's. */
typedef enum Method
{
	METHOD_OPTIMAL,
	METHOD_VALIDEOD,
	METHOD_NAIVE
} Method;

/* The columns of eod_result. */
enum
{
	RESULT_STATUS,
	RESULT_HOLDS,
	RESULT_EMBEDDING,
	RESULT_ADDED,
	RESULT_ROWS_TOTAL,
	RESULT_ROWS_CHECKED,
	RESULT_ROWS_KEPT,
	RESULT_OPTIMAL,
	RESULT_VIOLATION,
	RESULT_WITNESS,
	RESULT_COLUMNS
};

/* These are indexed by Method and by EodStatus. */
static const char *const method_names[] = {"optimal", "valideod", "naive"};
static const char *const status_names[] = {"valid", "valid with", "not valid"};

/* Parse argument n as the name of a method, in any case. */
static Method
get_method(FunctionCallInfo fcinfo, int n)
{
	const char *name =
		TextDatumGetCString(eod_get_required(fcinfo, n, "method"));

	for (size_t i = 0; i < lengthof(method_names); i++)
		if (pg_strcasecmp(name, method_names[i]) == 0)
			return (Method) i;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("unknown method \"%s\"", name),
			errhint("Use 'optimal', 'valideod' or 'naive'."));
}

/* Refuse too many candidates for the method that tries all their subsets. */
static void
check_naive_candidates(const EodDependency *dependency, EodSet candidates)
{
	int count;

	eod_set_remove_all(candidates.words, dependency->embedding.words,
					   EOD_SET_WORDS);
	count = eod_set_size(candidates.words, EOD_SET_WORDS);
	if (count > EOD_MAX_NAIVE_CANDIDATES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("method 'naive' takes at most %d candidates, not %d",
					   EOD_MAX_NAIVE_CANDIDATES, count),
				errhint("Narrow candidates, or use another method."));
}

/*
 * Search for the embeddings that keep the most rows, and tell the user if the
 * search was cut short.  The status must be EOD_VALID_WITH.
 */
static EodBest
best_embeddings(const EodVerdict *verdict, int max_results)
{
	EodBest best = eod_search_best(&verdict->scan->rows,
								   verdict->candidates.words, max_results, 0);

	eod_report_search_end(best.end);
	return best;
}

/*
 * Fill in the embedding that a method finds, and return whether it is proven
 * optimal.  The paper's methods are run even under EOD_NOT_VALID, and find out
 * for themselves that there is none.
 */
static bool
search(const EodVerdict *verdict, Method method, EodEmbedding *embedding)
{
	EodBest best;

	*embedding = (EodEmbedding){.kept = verdict->counts.checked};
	if (verdict->status == EOD_VALID)
		return true;
	if (method == METHOD_NAIVE)
		eod_search_naive(&verdict->scan->rows, verdict->candidates.words,
						 embedding);
	else if (method == METHOD_VALIDEOD)
		eod_search_valideod(&verdict->scan->rows, embedding);
	else if (verdict->status == EOD_VALID_WITH)
	{
		best = best_embeddings(verdict, 1);
		*embedding = best.embeddings[0];
		return best.end == EOD_SEARCH_COMPLETE;
	}
	return false;
}

/* Make a text[] of the given and the added columns, and then the conditions. */
static Datum
whole_embedding(const EodDependency *dependency, const EodEmbedding *embedding)
{
	EodSet columns = dependency->embedding;

	eod_set_add_all(columns.words, embedding->added.words, EOD_SET_WORDS);
	return eod_embedding_array(dependency->relation, columns.words,
							   dependency->conditions);
}

/* Return the status, any embedding, and a witness if it fails. */
Datum
eod_validate(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	const EodRelation *relation = dependency->relation;
	Method method = get_method(fcinfo, EOD_QUESTION_ARGS);
	EodRequest request = {.candidates = eod_get_candidates(
							  fcinfo, EOD_QUESTION_ARGS + 1, relation),
						  .shown = eod_witness_columns(dependency),
						  .counts_total = true};
	Datum values[RESULT_COLUMNS] = {0};
	bool nulls[RESULT_COLUMNS] = {0};
	EodVerdict verdict;
	EodEmbedding embedding;
	Datum result;

	if (method == METHOD_NAIVE)
		check_naive_candidates(dependency, request.candidates);
	eod_warn_of_row_security(relation);
	verdict = eod_reach_verdict(job, dependency, request,
								method == METHOD_NAIVE ? EOD_SCAN_ALWAYS
													   : EOD_STOP_WHEN_CERTAIN);

	/* Fill in the status, and the embedding unless there is none. */
	values[RESULT_STATUS] = CStringGetTextDatum(status_names[verdict.status]);
	values[RESULT_HOLDS] = BoolGetDatum(verdict.status == EOD_VALID);
	values[RESULT_OPTIMAL] = BoolGetDatum(search(&verdict, method, &embedding));
	if (verdict.status == EOD_NOT_VALID)
		for (int i = RESULT_EMBEDDING; i <= RESULT_OPTIMAL; i++)
			nulls[i] = true;
	else
	{
		eod_warn_of_embedding(dependency, &verdict, &embedding);
		values[RESULT_EMBEDDING] = whole_embedding(dependency, &embedding);
		values[RESULT_ADDED] = eod_name_array(relation, embedding.added.words);
		values[RESULT_ROWS_TOTAL] =
			Int64GetDatum(eod_rows_total(&verdict.counts));
		values[RESULT_ROWS_CHECKED] = Int64GetDatum(verdict.counts.checked);
		values[RESULT_ROWS_KEPT] = Int64GetDatum(embedding.kept);
	}

	/* Show a violation of the dependency as it was asked, if there is one. */
	if (verdict.status == EOD_VALID)
		nulls[RESULT_VIOLATION] = nulls[RESULT_WITNESS] = true;
	else
	{
		eod_notice_idle_embedding(dependency, &verdict.counts);
		values[RESULT_VIOLATION] =
			CStringGetTextDatum(eod_violation_name(verdict.witness.violation));
		values[RESULT_WITNESS] =
			eod_witness_json(verdict.scan, &verdict.witness);
	}

	/* The result must outlast the job. */
	MemoryContextSwitchTo(job->caller);
	result = eod_return_row(fcinfo, RESULT_COLUMNS, values, nulls);
	eod_job_end(job);
	return result;
}

/* Return whether an op or a rule holds with the embedding as it is given. */
Datum
eod_holds(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_STATEMENT);
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .any_group_order = true};
	EodVerdict verdict;

	eod_warn_of_row_security(dependency->relation);
	verdict = eod_reach_verdict(job, dependency, request, EOD_YES_OR_NO);
	if (verdict.status == EOD_VALID)
		eod_warn_of_unchecked_rows(dependency, &verdict.counts);
	else
		eod_notice_idle_embedding(dependency, &verdict.counts);
	eod_job_end(job);
	PG_RETURN_BOOL(verdict.status == EOD_VALID);
}

/* Make a row of eod_embeddings() for each embedding that was found. */
static void
return_embeddings(FunctionCallInfo fcinfo, EodJob *job,
				  const EodDependency *dependency, EodBest best)
{
	for (int i = 0; i < best.count; i++)
	{
		const EodEmbedding *embedding = &best.embeddings[i];
		EodJob *scratch = eod_job_begin_scratch(job);
		Datum values[] = {
			eod_name_array(dependency->relation, embedding->added.words),
			whole_embedding(dependency, embedding),
			Int64GetDatum(embedding->kept)};
		bool nulls[lengthof(values)] = {0};

		eod_return_next(fcinfo, values, nulls);
		eod_job_end_scratch(scratch);
	}
}

/*
 * List the embeddings under which the dependency holds, best first.  If it
 * holds as it is given, that is the only row.
 */
Datum
eod_embeddings(PG_FUNCTION_ARGS)
{
	const int limit_arg = EOD_QUESTION_ARGS + 1;
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question(job, fcinfo, EOD_AS_OF_STATEMENT);
	EodRequest request = {.candidates = eod_get_candidates(
							  fcinfo, EOD_QUESTION_ARGS, dependency->relation),
						  .shown = eod_witness_columns(dependency)};
	int max_results =
		PG_ARGISNULL(limit_arg) ? PG_INT32_MAX : PG_GETARG_INT32(limit_arg);
	EodEmbedding as_given = {0};
	EodBest best = {.count = 1, .embeddings = &as_given};
	EodVerdict verdict;

	eod_check_at_least(max_results, 1, "max_results");
	eod_begin_rows(fcinfo);
	eod_warn_of_row_security(dependency->relation);
	verdict =
		eod_reach_verdict(job, dependency, request, EOD_STOP_WHEN_CERTAIN);

	as_given.kept = verdict.counts.checked;
	if (verdict.status == EOD_VALID_WITH)
		best = best_embeddings(&verdict, max_results);
	if (verdict.status != EOD_NOT_VALID)
	{
		eod_warn_of_embedding(dependency, &verdict, best.embeddings);
		return_embeddings(fcinfo, job, dependency, best);
	}
	eod_job_end(job);
	return (Datum) 0;
}
