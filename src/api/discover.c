/*
 * discover.c
 *		eod_discover().
 */
#include "postgres.h"

#include <math.h>

#include "funcapi.h"
#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/results.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "search/discover.h"

PG_FUNCTION_INFO_V1(eod_discover);

#define MAX_DEPENDENCIES 1000000

enum
{
	ARG_RELATION,
	ARG_COLUMNS,
	ARG_PARTITION_BY,
	ARG_OP,
	ARG_MAX_LHS,
	ARG_MIN_COVERAGE,
	ARG_CANDIDATES
};

typedef struct Call
{
	FunctionCallInfo fcinfo;
	EodJob *job;
	EodDependency reading; /* its lhs has all the columns, and it has no rhs */
	EodScope scope;
	float8 min_coverage;
	EodTerm *terms; /* for each column of the relation that is used */
	int64 rows_total;
} Call;

/* Each once, ascending and in table order, however they were written. */
static void
get_columns(Call *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	const EodRelation *relation = call->reading.relation;
	EodTerms named = eod_resolve_ordered(
		relation, eod_get_list(fcinfo, ARG_COLUMNS), "columns");
	EodTerms *all = &call->reading.lhs;
	EodSet used = {{0}};

	call->terms = palloc(relation->ncolumns * sizeof(EodTerm));
	eod_set_foreach (column, relation->readable.words, EOD_SET_WORDS)
	{
		call->terms[column] = eod_plain_term(relation, column);
		if (PG_ARGISNULL(ARG_COLUMNS) &&
			eod_column_has_ordering(relation, column) &&
			!eod_set_has(call->reading.embedding.words, column))
			eod_set_add(used.words, column);
	}
	eod_add_terms(&used, named);
	for (int i = named.count - 1; i >= 0; i--)
		call->terms[named.terms[i].column].collation = named.terms[i].collation;

	all->terms = palloc(relation->ncolumns * sizeof(EodTerm));
	eod_set_foreach (column, used.words, EOD_SET_WORDS)
		all->terms[all->count++] = call->terms[column];
}

static void
get_arguments(Call *call)
{
	FunctionCallInfo fcinfo = call->fcinfo;
	EodRelation *relation =
		eod_get_relation(call->job, fcinfo, EOD_AS_OF_STATEMENT);
	EodScope *scope = &call->scope;
	int ncolumns;

	call->reading.relation = relation;
	call->reading.partition = eod_resolve_ordered(
		relation, eod_get_list(fcinfo, ARG_PARTITION_BY), "partition_by");
	eod_add_terms(&call->reading.embedding, call->reading.partition);
	get_columns(call);
	ncolumns = call->reading.lhs.count;

	scope->op = eod_get_op(fcinfo, ARG_OP);
	scope->max_lhs =
		DatumGetInt32(eod_get_required(fcinfo, ARG_MAX_LHS, "max_lhs"));
	eod_check_at_least(scope->max_lhs, 1, "max_lhs");
	scope->max_lhs = Min(scope->max_lhs, ncolumns - 1);
	call->min_coverage =
		eod_get_fraction(fcinfo, ARG_MIN_COVERAGE, "min_coverage");
	scope->candidates = eod_get_candidates(fcinfo, ARG_CANDIDATES, relation);

	if (eod_count_dependencies(scope->op, ncolumns, scope->max_lhs) >
		MAX_DEPENDENCIES)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"%d columns with max_lhs %d make more than %d dependencies to try",
				ncolumns, scope->max_lhs, MAX_DEPENDENCIES),
			errhint("Name fewer columns, or lower max_lhs."));
}

static float8
coverage(const Call *call, int64 rows)
{
	return (float8) rows / (float8) call->rows_total;
}

/* The fewest rows whose coverage, as it is computed, is enough. */
static int64
rows_to_keep(const Call *call)
{
	int64 rows = (int64) floor(call->min_coverage * (float8) call->rows_total);

	for (rows = Max(rows - 1, 1); coverage(call, rows) < call->min_coverage;)
		rows++;
	return rows;
}

static EodWideRows
read_table(Call *call)
{
	int ncolumns = call->reading.lhs.count;
	EodRequest request = {.candidates = call->scope.candidates,
						  .any_group_order = true,
						  .groups_only = true};
	EodColumn *columns = palloc(ncolumns * sizeof(EodColumn));
	const EodScan *scan;

	eod_add_terms(&request.candidates, call->reading.lhs);
	scan = eod_scan(call->job, &call->reading, &request);
	eod_warn_of_unchecked_rows(&call->reading, &scan->counts);
	call->rows_total = scan->counts.total;
	call->scope.min_kept = rows_to_keep(call);
	for (int i = 0; i < ncolumns; i++)
	{
		const EodKey *key =
			&scan->plan->format->keys[call->reading.partition.count + i];

		columns[i] = (EodColumn){
			.column = key->column, .word = key->word, .nwords = key->nwords};
	}
	return (EodWideRows){scan->rows, ncolumns, columns};
}

static Datum
format_sides(const Call *call, const EodSide *sides, int count)
{
	EodTerms list = {count, palloc(count * sizeof(EodTerm))};

	for (int i = 0; i < count; i++)
	{
		list.terms[i] = call->terms[sides[i].column];
		list.terms[i].descending = sides[i].descending;
	}
	return CStringGetTextDatum(eod_format_terms(call->reading.relation, list));
}

static void
return_finding(void *arg, const EodFinding *finding)
{
	const Call *call = arg;
	EodJob *scratch = eod_job_begin_scratch(call->job);
	Datum values[] = {
		format_sides(call, finding->lhs, finding->length),
		format_sides(call, &finding->rhs, 1),
		eod_name_array(call->reading.relation, finding->embedding.added.words),
		Int64GetDatum(finding->embedding.kept),
		Float8GetDatum(coverage(call, finding->embedding.kept))};
	bool nulls[lengthof(values)] = {0};

	eod_return_next(call->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

Datum
eod_discover(PG_FUNCTION_ARGS)
{
	Call call = {.fcinfo = fcinfo, .job = eod_job_begin()};

	get_arguments(&call);
	eod_begin_rows(fcinfo);
	eod_warn_of_row_security(call.reading.relation);
	if (call.scope.max_lhs > 0)
	{
		EodWideRows wide = read_table(&call);

		eod_report_search_end(eod_discover_in(call.job, &wide, &call.scope,
											  return_finding, &call));
	}
	eod_job_end(call.job);
	return (Datum) 0;
}
